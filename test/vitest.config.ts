import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

// The files named `*.slow.test.ts` take minutes. They run when all tests are asked for, or when the command names them.
const namesFiles = process.argv.some((word) => word.endsWith(".test.ts"));
const hasSlow = Boolean(process.env.GOLDEN_TEST_ALL) || namesFiles;

/** Starts the slow files first, so that the quick files fill the end of the run and no core waits for a last slow file. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => /\.slow\.test\.ts$|releases\.test\.ts$/.test(moduleId);
    return (await super.sort(files)).sort((a, b) => Number(isSlow(b)) - Number(isSlow(a)));
  }
}

export default defineConfig({
  test: {
    root: fileURLToPath(new URL("..", import.meta.url)),
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    exclude: hasSlow ? [] : ["**/*.slow.test.ts"],
    sequence: { sequencer: SlowFirst },
    // Only a guard against a hang: no test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 120_000,
    // A test waits for about a third of its time, so more workers than cores keep the cores busy.
    maxWorkers: availableParallelism() + (hasSlow ? 2 : 1),
  },
});
