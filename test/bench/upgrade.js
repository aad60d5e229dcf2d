// Approves many kinds of figure on one matplotlib, and runs them on another: as they are, and with one thing changed.
// Usage: npm run bench:upgrade. It exits with 1 if a change passes, or if a figure that is the same does not.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { folderWith, GOLDEN, pythonWith, WORK } from "./measure.js";

const [OLD, NEW] = ["3.10.8", "3.11.2"];
const cells = readFileSync(new URL("figures.txt", import.meta.url), "utf8")
  .split(/^# %% /m)
  .slice(1);
const names = cells.map((cell) => cell.split("\n", 1)[0]);

const SETUP = `
import os, warnings, numpy as np, pandas as pd, seaborn as sns, matplotlib.pyplot as plt
warnings.simplefilter("ignore")
pick = lambda name, usual, other: other if os.environ["CHANGED"] == name else usual
D, T, S = pick("datum", 3, 4), pick("text", "accuracy 0.97", "accuracy 0.12"), pick("style", 1, 2)
C, MAP = pick("colour", ("r", "viridis"), ("g", "magma"))
R = np.random.default_rng(1).random((9, 20))
X, Y = np.meshgrid(np.arange(-4.0, 5), np.arange(-4.0, 5))
Z = np.cos(X / 2) * np.sin(Y / 3)
F = pd.DataFrame({"a": [1, D, 2, 5, 6, 7], "b": [2, 1, 4, 3, 6, 5], "kind": list("xxxyyy")})
`;

// What a cell gives besides its picture would show some changes by itself.
const steps = cells.map((cell) => `# %% ${cell.replace("\n", ' expect="ok"\n').trimEnd()};\n`);
const half = steps.length >> 1;
const cwd = folderWith("figures", {
  "golden.toml": `figures = "content"\ntimeout = 120\nsetup = '''${SETUP}'''\n`,
  "one.input": steps.slice(0, half).join(""),
  "two.input": steps.slice(half).join(""),
});

function run(version, changed, ...flags) {
  const python = pythonWith(
    `matplotlib-${version}`,
    "ipykernel",
    "pandas",
    "seaborn",
    "scipy",
    `matplotlib==${version}`,
  );
  const args = [
    GOLDEN[1],
    "run",
    "--kernel-cmd",
    `${python} -m ipykernel_launcher -f {connection_file}`,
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

run(OLD, "nothing", "--update");
const same = run(NEW, "nothing");
const wronglyFailed = [...same.failed].filter((name) => !same.notUnderstood.has(name));
console.log(`${names.length} kinds of figure, from matplotlib ${OLD} to ${NEW}`);
console.log(
  `unchanged: ${names.length - same.failed.size} redrawn; not understood: ${[...same.notUnderstood].join(", ")}`,
);
for (const { title, field, before, after } of same.changes.filter(({ title }) => wronglyFailed.includes(title))) {
  if (field !== "figure.shows") {
    if (!field?.includes("image/")) console.log(`  FAILED: ${title}, in ${field}`);
    continue;
  }
  const [olds, news] = [before, after].map((text) => text.split("\n"));
  const at = olds.findIndex((line, index) => line !== news[index]);
  console.log(`  FAILED: ${title}\n    - ${olds[at]?.trim()}\n    + ${news[at]?.trim()}`);
}
process.exitCode = Number(wronglyFailed.length > 0);

for (const changed of ["datum", "text", "colour", "style"]) {
  const { failed, described } = run(NEW, changed);
  const missed = names.filter((name) => !failed.has(name));
  console.log(
    `another ${changed}: ${failed.size} fail, ${described.size} by their description${missed.length > 0 ? `; MISSED: ${missed.join(", ")}` : ""}`,
  );
  process.exitCode ||= Number(missed.length > 0);
}
