// Runs all of golden/ many times while every core is kept busy, and counts the cases that do not pass.
// Usage: npm run soak -- [ROUNDS] [arguments for golden run]
import { spawn, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const [rounds = "50", ...args] = process.argv.slice(2);
const work = mkdtempSync(path.join(tmpdir(), "soak-"));
const spin = `while (process.ppid === ${process.pid}) for (let n = 0; n < 1e8; n++);`;
const hogs = Array.from({ length: availableParallelism() }, () => spawn(process.execPath, ["-e", spin]));

let [cases, differences] = [0, 0];
for (let round = 1; round <= Number(rounds); round++) {
  const outputs = path.join(work, "outputs");
  const run = ["bin/golden.js", "run", "--require-kernels", "--out-dir", outputs, ...args];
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
