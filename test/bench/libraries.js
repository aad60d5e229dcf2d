// Runs one cell for each of many libraries with no tolerance, and says whether it is stable and shows a change.
// Usage: npm run bench:libraries. It installs them into .kernels/libraries, and needs Graphviz's dot.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const RERUNS = 5;
const at = (name) => fileURLToPath(new URL(name, import.meta.url));
const venv = process.env.LIBRARIES_VENV ?? at("../../.kernels/libraries");
if (!existsSync(venv)) execFileSync("python3", ["-m", "venv", venv]);
execFileSync(`${venv}/bin/pip`, ["install", "--quiet", "--requirement", at("libraries-requirements.txt")]);

const [, ...cells] = readFileSync(at("libraries.txt"), "utf8").split(/^# %% /m);
const names = cells.map((cell) => cell.split("\n", 1)[0]);

/** The names of the cells that are stable, and of those that then fail when V changes. */
function measure() {
  const cwd = mkdtempSync(path.join(tmpdir(), "libraries-"));
  const write = (name, text) => writeFileSync(path.join(cwd, name), text);
  const setup = "import os; V = int(os.environ['V'])";
  write("golden.toml", `kernel = "${venv}/share/jupyter/kernels/python3"\ntimeout = 120\nsetup = "${setup}"\n`);
  for (const [index, name] of names.entries())
    write(`${name}.input`, `# %% expect="ok"${cells[index].slice(name.length)}`);
  const withStatus = (status, value, ...flags) => {
    const args = [at("../../bin/golden.js"), "run", "--reporter", "json", ...flags];
    const env = { ...process.env, V: value };
    const { stdout } = spawnSync(process.execPath, args, { cwd, env, encoding: "utf8", maxBuffer: 2 ** 30 });
    const cases = JSON.parse(stdout).cases.filter((each) => each.status === status);
    return cases.map((each) => path.basename(each.path, ".input"));
  };
  let stable = withStatus("passed", "3", "--update");
  if (stable.length < names.length) throw new Error(`not every cell runs; see ${cwd}`);
  for (let run = 0; run < RERUNS; run++) stable = withStatus("passed", "3", ...stable.map((name) => `${name}.input`));
  const caught = withStatus("failed", "4", ...stable.map((name) => `${name}.input`));
  rmSync(cwd, { recursive: true });
  return { stable, caught };
}

const { stable, caught } = measure();
const verdicts = {
  right: caught,
  "misses the change": stable.filter((name) => !caught.includes(name)),
  varies: names.filter((name) => !stable.includes(name)),
};
console.log("| verdict | cells |\n| --- | --- |");
for (const [verdict, some] of Object.entries(verdicts))
  console.log(`| ${verdict} | ${some.length}: ${some.sort().join(", ")} |`);
