// Runs all of golden/, and the suites that `init --full` writes for ipykernel and bash_kernel, many times while every core
// is kept busy, and counts the cases that do not pass. If the arguments name a path, only that path is run.
// Usage: npm run soak -- [ROUNDS] [arguments for golden run]
import { spawn, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const bin = path.join(root, "bin/golden.js");
const [rounds = "50", ...args] = process.argv.slice(2);
const work = mkdtempSync(path.join(tmpdir(), "soak-"));

/** Writes and approves a kernel's suite, and gives its folder. A step that `init` must skip would escape the soak. */
function generatedSuite(kernel) {
  const cwd = path.join(work, kernel);
  mkdirSync(path.join(cwd, ".git"), { recursive: true });
  const spec = path.join(root, ".kernels/venv/share/jupyter/kernels", kernel);
  for (const words of [
    ["init", "--full", "--kernel", spec],
    ["run", "--update"],
  ]) {
    const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...words], { cwd, encoding: "utf8" });
    if (status !== 0) throw new Error(`golden ${words.join(" ")} failed:\n${stdout}${stderr}`);
    for (const line of stdout.match(/^ +skipped .*/gm) ?? []) console.log(`${kernel}: ${line.trim()}`);
  }
  return path.join(cwd, "golden");
}

const hasPaths = args.some((word) => existsSync(path.resolve(root, word)));
const suites = hasPaths ? [] : ["golden", ...["python3", "bash"].map(generatedSuite)];
const spin = `while (process.ppid === ${process.pid}) for (let n = 0; n < 1e8; n++);`;
const hogs = Array.from({ length: availableParallelism() }, () => spawn(process.execPath, ["-e", spin]));

let [cases, differences] = [0, 0];
for (let round = 1; round <= Number(rounds); round++) {
  const outputs = path.join(work, "outputs");
  const run = [bin, "run", ...suites, "--require-kernels", "--out-dir", outputs, ...args];
  const { status, stdout } = spawnSync(process.execPath, run, { cwd: root, encoding: "utf8" });
  const summary = /^\d+ \w+.* in .*$/m.exec(stdout)?.[0] ?? "no summary";
  const count = (pattern) => [...summary.matchAll(pattern)].reduce((sum, [, n]) => sum + Number(n), 0);
  cases += count(/(\d+) (?:passed|failed|new|error)/g);
  console.log(`round ${round}: ${summary}`);
  if (status === 0) continue;
  differences += count(/(\d+) (?:failed|new|error)/g) || 1;
  cpSync(outputs, path.join(work, `round-${round}`), { recursive: true });
  console.log(stdout);
}
for (const hog of hogs) hog.kill();
console.log(`${differences} differences in ${cases} cases over ${rounds} rounds, with ${hogs.length} cores kept busy`);
if (differences === 0) rmSync(work, { recursive: true });
else console.log(`The outputs of the rounds that differed are in ${work}`);
process.exitCode = differences === 0 ? 0 : 1;
