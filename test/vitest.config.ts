import { availableParallelism } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** These take minutes, so only a run of all tests has them, or one that names them. */
const SLOW =
  `against approval bisect bisect-environment bisect-sources blind check checks evidence explore faults figures files fix
  init isolation kernel-releases lab leftovers missed-changes notebooks ordinary ownership pace pairs portable
  probes record remote scrubs selection serve servers shrink stability starting trials variants workflow`.split(/\s+/);
const hasSlow =
  process.env.GOLDEN_TEST_ALL ||
  process.argv.some((word) => SLOW.some((name) => word.includes(name)) && !path.isAbsolute(word));

export default defineConfig({
  test: {
    root: fileURLToPath(new URL("..", import.meta.url)),
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    exclude: hasSlow ? [] : SLOW.map((name) => `test/{e2e,tools/check}/${name}.test.ts`),
    // Only a guard against a hang: no test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 120_000,
    // A quarter of a test's time is waiting.
    maxWorkers: availableParallelism() + 1,
  },
});
