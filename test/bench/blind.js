// Searches for changes that golden would miss. docs/measurements.md has the method, and blind/main.ts the flags.
// The search calls golden's TypeScript sources, so this file bundles it first.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

// The bundle stands as deep as src/base/installed.ts, which finds the package from its own place.
const bundle = new URL(`../../.cache/blind/main.js`, import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL("blind/main.ts", import.meta.url))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
await import(bundle);
