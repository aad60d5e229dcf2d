import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: fileURLToPath(new URL("..", import.meta.url)),
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    // Only a guard against a hang: no test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 120_000,
    maxWorkers: "100%",
  },
});
