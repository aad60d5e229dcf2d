#!/usr/bin/env node
import { existsSync } from "node:fs";
import module from "node:module";

const main = new URL("../dist/cli/main.js", import.meta.url);
if (existsSync(main)) {
  // From Node 22.8.
  module.enableCompileCache?.();
  await (await import(main.href)).main(process.argv);
} else {
  console.error(`golden: it was installed from source and not built, as happens with --ignore-scripts, bun and pnpm.
Let npm build a package of it, and install that file in place of the git URL:

  npm pack --allow-git=all --ignore-scripts=false GIT_URL
  pnpm add --save-dev ./jupyter-golden-*.tgz    # or "bun add --dev", or "npm install --save-dev"

In a clone, run "npm ci && npm run build".`);
  process.exitCode = 2;
}
