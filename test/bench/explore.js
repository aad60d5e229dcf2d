// Explores each kernel, and has each fault confirmed by its own jupyter_client script.
// Usage: npm run bench:explore -- SECONDS SEED KERNEL..., with the kernels on Jupyter's search path.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import path from "node:path";
import { folderWith, GOLDEN, ROOT } from "./measure.js";

const [seconds, seed, ...names] = process.argv.slice(2);
const python = path.join(ROOT, ".kernels/venv/bin/python");

for (const name of names) {
  const cwd = folderWith(name, {});
  // tslab knows `console` only from the types that it finds above its folder.
  symlinkSync(path.join(ROOT, ".kernels/tslab/node_modules"), path.join(cwd, "node_modules"));
  const args = [
    "explore",
    "--kernel",
    name,
    "--out",
    "found",
    "--seed",
    seed,
    "--max-time",
    seconds,
    "--reporter",
    "json",
  ];
  const { stdout, stderr } = spawnSync(GOLDEN[0], [GOLDEN[1], ...args], { cwd, encoding: "utf8" });
  if (!stdout) throw new Error(stderr);
  const { faults, requests } = JSON.parse(stdout);
  console.log(`${name}: ${faults.length} faults in ${requests} requests`);
  for (const { title, script, state, repeats } of faults) {
    const run = spawnSync(python, ["-c", script], { cwd, encoding: "utf8", maxBuffer: 2 ** 28 });
    const isConfirmed = run.stderr.includes("The fault showed.");
    console.log(
      `  ${isConfirmed ? "confirmed" : "NOT CONFIRMED"} (${state}${repeats > 1 ? ", a race" : ""}): ${title}`,
    );
    if (!isConfirmed)
      console.error(
        `${script.slice(script.indexOf("def shows_it"))}${run.stdout.slice(-1500)}${run.stderr.slice(-1000)}`,
      );
    process.exitCode ||= Number(!isConfirmed);
  }
}
