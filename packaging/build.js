// Writes dist/ as a bundle: Node takes about a millisecond to load a module, and a run needs two hundred of ours.
// Dependencies stay in node_modules, and a command's code is still loaded only when it runs.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = new URL("../dist/", import.meta.url);

const COMMON = {
  absWorkingDir: root,
  outbase: "src",
  outdir: "dist",
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  metafile: true,
};

const builds = await Promise.all([
  build({
    ...COMMON,
    // What is imported or started by its path.
    entryPoints: ["index", "cli/main", "jupyter/kernel/reaper", "case/scrub/worker"].map((name) => `src/${name}.ts`),
    // As deep as src/base/installed.ts, which finds the package from where it stands.
    chunkNames: "chunks/[name]-[hash]",
    splitting: true,
  }),
  // Every case on the echo kernel pays for its start, so that kernel is a single file.
  build({ ...COMMON, entryPoints: ["src/tools/serve/echo-main.ts"] }),
  // This runs in a JupyterLite site's page.
  build({ ...COMMON, entryPoints: ["src/jupyter/kernel/browser/page-script.ts"], platform: "browser", format: "iife" }),
]);
const outputs = Object.assign({}, ...builds.map(({ metafile }) => metafile.outputs));

for (const file of readdirSync(dist, { recursive: true })) {
  const isStale = file.endsWith(".js") && !Object.hasOwn(outputs, `dist/${file.replaceAll("\\", "/")}`);
  if (isStale) rmSync(new URL(file, dist));
}

// Only Windows needs koffi. Its binaries go into dist/, so that a tarball or wheel that is built on any system has them.
// This takes koffi 2, whose package holds the binaries of all systems; koffi 3 installs only those of the builder's.
const koffi = new URL("../node_modules/koffi/", import.meta.url);
cpSync(new URL("LICENSE.txt", koffi), new URL("koffi/LICENSE.txt", dist));
for (const system of ["win32_x64", "win32_arm64", "win32_ia32"]) {
  cpSync(new URL(`build/koffi/${system}/koffi.node`, koffi), new URL(`koffi/${system}.node`, dist));
}
