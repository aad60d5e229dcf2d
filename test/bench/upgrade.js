// Approves many kinds of figure on one matplotlib, and runs them on another: as they are, and with one thing changed.
// Then figure_search.py searches for properties that a description misses. It exits with 1 if a change passes, if a
// figure that is the same does not, or if a property is unexplained.
// Usage: npm run bench:upgrade [-- oldest | previous | search [--kind NAME]...]
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { folderWith, GOLDEN, pythonWith, WORK } from "./measure.js";

const [OLDEST, OLD, NEW] = ["3.8.4", "3.10.8", "3.11.2"];
const MOST_FAILING_FROM_OLDEST = 4;
const cells = readFileSync(new URL("figures.txt", import.meta.url), "utf8")
  .split(/^# %% /m)
  .slice(1);
const names = cells.map((cell) => cell.split("\n", 1)[0]);

// Without the magic, matplotlib 3.8 shows the first figure of a case one cell late.
const SETUP = `%matplotlib inline\nimport seaborn as sns\n${readFileSync(new URL("figures-setup.py", import.meta.url), "utf8")}`;

// What a cell gives besides its picture would show some changes by itself.
const steps = cells.map((cell) => `# %% ${cell.replace("\n", ' expect="ok"\n').trimEnd()};\n`);
const half = steps.length >> 1;
const cwd = folderWith("figures", {
  "golden.toml": `figures = "content"\ntimeout = 120\nsetup = '''${SETUP}'''\n`,
  "one.input": steps.slice(0, half).join(""),
  "two.input": steps.slice(half).join(""),
});

const pythonFor = (version) =>
  pythonWith(`matplotlib-${version}`, "ipykernel", "pandas", "seaborn", "scipy", `matplotlib==${version}`);

function run(version, changed, ...flags) {
  const args = [
    GOLDEN[1],
    "run",
    "--kernel-cmd",
    `${pythonFor(version)} -m ipykernel_launcher -f {connection_file}`,
    "--reporter",
    "json",
    ...flags,
  ];
  const env = { ...process.env, CHANGED: changed, GOLDEN_CACHE_DIR: WORK };
  const { cases } = JSON.parse(spawnSync(GOLDEN[0], args, { cwd, env, encoding: "utf8", maxBuffer: 2 ** 30 }).stdout);
  const faults = cases.flatMap((each) => [...each.faults, ...(each.variations ?? [])]);
  if (faults.length > 0) throw new Error(JSON.stringify(faults));
  const recorded = cases.flatMap(({ transcript }) => JSON.parse(transcript).steps);
  const changes = cases.flatMap((each) => each.changes);
  const titlesOf = (some) => new Set(some.map(({ title }) => title));
  return {
    changes,
    failed: titlesOf(changes),
    described: titlesOf(changes.filter(({ field }) => field === "figure.shows")),
    notUnderstood: titlesOf(recorded.filter((step) => JSON.stringify(step.iopub).includes("not understood:"))),
  };
}

/** Approves the figures on a release, runs them unchanged on the newest, and gives those that are not redrawn. */
function upgradeFrom(version) {
  run(version, "nothing", "--update");
  const same = run(NEW, "nothing");
  const wronglyFailed = [...same.failed].filter((name) => !same.notUnderstood.has(name));
  console.log(`${names.length} kinds of figure, from matplotlib ${version} to ${NEW}`);
  console.log(
    `unchanged: ${names.length - same.failed.size} redrawn; not understood: ${[...same.notUnderstood].join(", ")}`,
  );
  for (const { title, field, before, after, note } of same.changes) {
    if (!wronglyFailed.includes(title)) continue;
    if (field === "figure.shows") {
      const [olds, news] = [before, after].map((text) => text.split("\n"));
      const at = olds.findIndex((line, index) => line !== news[index]);
      console.log(`  FAILED: ${title}\n    - ${olds[at]?.trim()}\n    + ${news[at]?.trim()}`);
    } else if (!same.described.has(title)) console.log(`  FAILED: ${title}, in ${field}: ${note}`);
  }
  return { failed: same.failed, wronglyFailed };
}

const PARTS = {
  oldest: () => upgradeFrom(OLDEST).failed.size <= MOST_FAILING_FROM_OLDEST,
  previous() {
    let isMet = upgradeFrom(OLD).wronglyFailed.length === 0;
    for (const changed of ["datum", "text", "colour", "style"]) {
      const { failed, described } = run(NEW, changed);
      const missed = names.filter((name) => !failed.has(name));
      console.log(
        `another ${changed}: ${failed.size} fail, ${described.size} by their description${missed.length > 0 ? `; MISSED: ${missed.join(", ")}` : ""}`,
      );
      isMet &&= missed.length === 0;
    }
    return isMet;
  },
  search() {
    const script = fileURLToPath(new URL("figure_search.py", import.meta.url));
    return spawnSync(pythonFor(NEW), [script, ...searchFlags], { stdio: "inherit" }).status === 0;
  },
};

const [part, ...searchFlags] = process.argv.slice(2);
if (part && !PARTS[part]) throw new Error(`the parts are ${Object.keys(PARTS).join(", ")}`);
for (const isMet of part ? [PARTS[part]] : Object.values(PARTS)) if (!isMet()) process.exitCode = 1;
