// Writes a suite for each kernel with `init --full`, approves it, and runs it five times.
// Usage: npm run bench:suites -- KERNEL..., with the kernels on Jupyter's search path.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import path from "node:path";
import { folderWith, GOLDEN, MACHINE, median, ROOT } from "./measure.js";

console.log(`${MACHINE}\n\n| kernel | steps | skipped | green runs | seconds a run |\n| --- | --- | --- | --- | --- |`);
for (const name of process.argv.slice(2)) {
  const cwd = folderWith(path.join(name, ".git"), {}).replace(/.\.git$/, "");
  // tslab knows `console` only from the types that it finds above its folder.
  symlinkSync(path.join(ROOT, ".kernels/tslab/node_modules"), path.join(cwd, "node_modules"));
  const golden = (...args) => {
    const began = performance.now();
    const { status, stdout, stderr } = spawnSync(GOLDEN[0], [GOLDEN[1], ...args], { cwd, encoding: "utf8" });
    if (status !== 0 || /will fail|warning/.test(stdout))
      console.error(`${name}: ${args.join(" ")}\n${stdout}${status === 1 ? "" : stderr}`);
    return { stdout, isGreen: status === 0, seconds: (performance.now() - began) / 1000 };
  };
  const { stdout } = golden("init", "--full", "--kernel", name);
  console.error(stdout.match(/^ +skipped .*/gm)?.join("\n") ?? "");
  const runs = golden("run", "--update").isGreen ? Array.from({ length: 5 }, () => golden("run")) : [];
  const steps = [...stdout.matchAll(/with (\d+) step/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  const cells = [name, steps, stdout.match(/^ +skipped /gm)?.length ?? 0, runs.filter(({ isGreen }) => isGreen).length];
  console.log(`| ${[...cells, median(runs.map(({ seconds }) => seconds))?.toFixed(0)].join(" | ")} |`);
}
