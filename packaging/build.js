// Writes dist/ as a bundle: Node takes about a millisecond to load a module, and a run needs two hundred of ours.
// Dependencies stay in node_modules, and a command's code is still loaded only when it runs.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = new URL("../dist/", import.meta.url);

const { metafile } = await build({
  absWorkingDir: root,
  // What is imported or started by its path.
  entryPoints: ["index", "cli/main", "tools/serve/echo-main", "jupyter/kernel/reaper", "case/scrub/worker"].map(
    (name) => `src/${name}.ts`,
  ),
  outdir: "dist",
  // As deep as src/base/installed.ts, which finds the package from where it stands.
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  metafile: true,
});

for (const file of readdirSync(dist, { recursive: true })) {
  const isStale = file.endsWith(".js") && !Object.hasOwn(metafile.outputs, `dist/${file.replaceAll("\\", "/")}`);
  if (isStale) rmSync(new URL(file, dist));
}

// Only Windows needs koffi. Its binaries go into dist/, so that a tarball or wheel that is built on any system has them.
// This takes koffi 2, whose package holds the binaries of all systems; koffi 3 installs only those of the builder's.
const koffi = new URL("../node_modules/koffi/", import.meta.url);
cpSync(new URL("LICENSE.txt", koffi), new URL("koffi/LICENSE.txt", dist));
for (const system of ["win32_x64", "win32_arm64", "win32_ia32"]) {
  cpSync(new URL(`build/koffi/${system}/koffi.node`, koffi), new URL(`koffi/${system}.node`, dist));
}
