import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// The files named `*.slow.test.ts` take minutes. They run when all tests are asked for, or when the command names them.
const namesFiles = process.argv.some((word) => word.endsWith(".test.ts"));
const hasSlow = Boolean(process.env.GOLDEN_TEST_ALL) || namesFiles;

export default defineConfig({
  test: {
    root: fileURLToPath(new URL("..", import.meta.url)),
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    exclude: hasSlow ? [] : ["**/*.slow.test.ts"],
    // Only a guard against a hang: no test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 120_000,
    // A quarter of a test's time is waiting.
    maxWorkers: availableParallelism() + 1,
  },
});
