// Writes the suite of `init --full` for ipykernel on Python 3.11, approves it, and runs it on later Pythons as variants.
// Usage: npm run bench:matrix. It needs micromamba, to get those Pythons from conda-forge.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { folderWith, GOLDEN, MACHINE, ROOT, target } from "./measure.js";

const [APPROVED, ...OTHERS] = ["3.11", "3.12", "3.13", "3.14"];

/** The folder of ipykernel's kernelspec, in an environment that has nothing else. */
function ipykernelOn(version) {
  const prefix = path.join(ROOT, ".kernels/bench", `python-${version}`);
  const spec = path.join(prefix, "share/jupyter/kernels/python3");
  if (existsSync(spec)) return spec;
  execFileSync("micromamba", [
    "create",
    "--yes",
    "--quiet",
    "-p",
    prefix,
    "-c",
    "conda-forge",
    `python=${version}`,
    "pip",
  ]);
  const constraints = path.join(ROOT, "test/kernels/requirements.txt");
  execFileSync(`${prefix}/bin/python`, ["-m", "pip", "install", "--quiet", "--constraint", constraints, "ipykernel"]);
  return spec;
}

const cwd = path.dirname(folderWith("project/.git", {}));

function golden(version, ...args) {
  const command = [GOLDEN[1], ...args, "--kernel", ipykernelOn(version)];
  const { status, stdout, stderr } = spawnSync(GOLDEN[0], command, { cwd, encoding: "utf8", maxBuffer: 1e9 });
  if (status > 1) throw new Error(`${args.join(" ")} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

golden(APPROVED, "init", "--full");
golden(APPROVED, "run", "--update");
console.log(`${MACHINE}\n`);
for (const version of OTHERS) {
  const { cases } = JSON.parse(golden(version, "run", "--variant", version, "--reporter", "json"));
  const steps = new Map();
  for (const { path: file, changes, faults } of cases) {
    for (const { step, title, field, message } of [...changes, ...faults])
      steps.set(`${file} ${step}`, `${file}: ${title} (${field ?? message})`);
  }
  target(`steps that differ on Python ${version}, at most 5`, steps.size, (count) => count <= 5);
  for (const line of steps.values()) console.log(`        ${line}`);
  if (process.argv.includes("--diff"))
    spawnSync(GOLDEN[0], [GOLDEN[1], "diff", "--variant", version], { cwd, stdio: "inherit" });
  execFileSync(GOLDEN[0], [GOLDEN[1], "approve", "--variant", version], { cwd });
}
const variants = readdirSync(path.join(cwd, "golden")).filter((name) => /\.3\.\d+\.expected$/.test(name));
const lines = variants.map((name) => readFileSync(path.join(cwd, "golden", name), "utf8").split("\n").length - 1);
const total = lines.reduce((sum, count) => sum + count, 0);
target(`lines in the ${variants.length} variant files, under 1500`, total, (count) => count < 1500);
