import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/windows/*.wine.ts"], testTimeout: 600_000, fileParallelism: false },
});
