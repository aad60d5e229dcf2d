// Runs one cell for each of many libraries with no tolerance, in each format, and prints the table in docs/rules.md.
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

/** The names of the cells that are stable in a format, and of those that then fail when V changes. */
function measure(format) {
  const cwd = mkdtempSync(path.join(tmpdir(), "libraries-"));
  const write = (name, text) => writeFileSync(path.join(cwd, name), text);
  const setup = "import os; V = int(os.environ['V'])";
  write("golden.toml", `kernel = "${venv}/share/jupyter/kernels/python3"\ntimeout = 120\nsetup = "${setup}"\n`);
  for (const [index, name] of names.entries()) {
    write(`${name}.input`, `# %% expect="ok"${cells[index].slice(name.length)}`);
    // A case is recorded in the format of its .expected.
    write(`${name}.expected`, `{"golden": ${format}, "steps": []}`);
  }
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

const results = [1, 2].map(measure);
const verdict = (name, { stable, caught }) => {
  if (!stable.includes(name)) return "varies";
  return caught.includes(name) ? "right" : "misses the change";
};
const rows = new Map();
for (const name of names) {
  const verdicts = results.map((result) => verdict(name, result)).join(" | ");
  rows.set(verdicts, [...(rows.get(verdicts) ?? []), name]);
}
console.log("| cells | format 1 | format 2 |\n| --- | --- | --- |");
for (const [verdicts, some] of rows) console.log(`| ${some.length}: ${some.sort().join(", ")} | ${verdicts} |`);
