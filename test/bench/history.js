// Counts the real bugs of kernels that the suite of `init --full` catches. docs/measurements.md has the method.
// Usage: npm run bench:history -- [--proofs] [--golden CHECKOUT] [--jobs N] [HALF | KERNEL | BUG]...
// It needs `npm run kernels` for uv, and micromamba and Java.
import { readFileSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import glob from "fast-glob";
import { digest, HALVES, readBugs } from "./history/bugs.js";
import { CACHE, nameOfSide } from "./history/install.js";
import { findSign } from "./history/project.js";
import { MACHINE, ROOT } from "./measure.js";

const { values: options, positionals: words } = parseArgs({
  allowPositionals: true,
  options: {
    proofs: { type: "boolean" },
    golden: { type: "string", default: ROOT },
    jobs: { type: "string", default: "1" },
  },
});

/** The bugs that the words name. A half narrows the kernels and bugs that are named beside it. */
function select(bugs) {
  const halves = words.filter((word) => HALVES.includes(word));
  const names = words.filter((word) => !HALVES.includes(word));
  const unknown = names.find((name) => !bugs.some(({ id, kernel }) => name === id || name === kernel));
  if (unknown) throw new Error(`${unknown} is no half, kernel or bug in test/bench/history/`);
  return bugs
    .filter(({ half }) => halves.length === 0 || halves.includes(half))
    .filter(({ id, kernel }) => names.length === 0 || names.includes(id) || names.includes(kernel));
}

/** A suite's results are kept for as long as the build and the samples that made them stay the same. */
function digestOfBuild(checkout) {
  const { files } = JSON.parse(readFileSync(path.join(checkout, "package.json"), "utf8"));
  const patterns = files.filter((name) => name !== "docs").flatMap((name) => [name, `${name}/**`]);
  const shipped = glob.sync(patterns, { cwd: checkout, absolute: true, suppressErrors: true }).sort();
  return digest(shipped.map((file) => digest(readFileSync(file))).join());
}

function prove(bug) {
  const folder = path.join(CACHE, "proofs", `${bug.id}-${digest(bug.good + bug.proof)}`);
  return findSign({ checkout: ROOT, folder, kernel: bug.kernel, good: bug.good, jobs: "1" }, bug, bug.proof);
}

const checkout = path.resolve(options.golden);
const suites = path.join(CACHE, "suites", digestOfBuild(checkout));

function trySuite(bug) {
  const folder = path.join(suites, nameOfSide(bug.good));
  return findSign({ checkout, folder, kernel: bug.kernel, good: bug.good, jobs: options.jobs }, bug);
}

function judge(bug) {
  if (bug.dropped) return { verdict: "dropped", detail: bug.dropped };
  try {
    if (!prove(bug)) return { verdict: "error", detail: "its proof does not show its sign" };
    if (options.proofs) return { verdict: "proven", detail: bug.description };
    const place = trySuite(bug);
    return place ? { verdict: "caught", detail: place } : { verdict: "missed", detail: bug.description };
  } catch (error) {
    return { verdict: "error", detail: error.message };
  }
}

console.log(`${MACHINE}\nThe suites and their results are in ${suites}\n`);
const judged = select(readBugs()).map((bug) => {
  const { verdict, detail } = judge(bug);
  console.log(`${verdict.padEnd(8)}${bug.half.padEnd(9)}${bug.id.padEnd(24)}${detail}`);
  return { half: bug.half, verdict };
});

console.log();
for (const half of HALVES) {
  const count = (verdict) => judged.filter((each) => each.half === half && each.verdict === verdict).length;
  const [caught, all] = [count("caught"), count("caught") + count("missed") + count("error")];
  if (all > 0 && !options.proofs)
    console.log(`${half}: ${caught} of ${all} caught (${Math.round((100 * caught) / all)}%)`);
}
if (judged.some(({ verdict }) => verdict === "error")) process.exitCode = 1;
