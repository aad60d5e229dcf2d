// Explores each kernel, and has each fault confirmed by its own jupyter_client script.
// Usage: npm run bench:explore -- SECONDS SEED KERNEL..., with the kernels on Jupyter's search path.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import path from "node:path";
import { folderWith, GOLDEN, ROOT } from "./measure.js";

const [seconds, seed, ...names] = process.argv.slice(2);
const listed = spawnSync(GOLDEN[0], [GOLDEN[1], "kernels"], { encoding: "utf8" }).stdout;

/** A script is run as the kernel's maintainer would: in the kernel's own environment, if it has one with jupyter_client. */
function programsFor(name) {
  const own = `${new RegExp(`^${name} .* (\\S+)/share/jupyter/`, "m").exec(listed)?.[1]}/bin`;
  const hasClient = spawnSync(`${own}/python`, ["-c", "import jupyter_client"]).status === 0;
  const python = hasClient ? `${own}/python` : path.join(ROOT, ".kernels/venv/bin/python");
  return { python, env: { ...process.env, PATH: `${own}:${process.env.PATH}` } };
}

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
  const { python, env } = programsFor(name);
  for (const { title, script, state, repeats } of faults) {
    const run = spawnSync(python, ["-c", script], { cwd, env, encoding: "utf8", maxBuffer: 2 ** 28 });
    const isConfirmed = run.stderr.includes("The fault showed.");
    console.log(
      `  ${isConfirmed ? "confirmed" : "NOT CONFIRMED"} (${state}${repeats > 1 ? ", a race" : ""}): ${title}`,
    );
    if (!isConfirmed)
      console.error(
        `${script.slice(script.indexOf("def shows_it"), script.indexOf("for attempt"))}${run.stdout.slice(-500)}${run.stderr.slice(-300)}`,
      );
    process.exitCode ||= Number(!isConfirmed);
  }
}
