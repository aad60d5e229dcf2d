// golden against its peers on the same generated work, in turns.
// Usage: npm run bench -- [ROUNDS] [WORK...], where a work is notebooks, many, long or deno.
// With EARLIER set to the bin/golden.js of another release, each work is run by that release too.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { EARLIER, folderWith, GOLDEN, MACHINE, measure, median, pythonWith, ROOT, WORK } from "./measure.js";

const [rounds = "5", ...chosen] = process.argv.slice(2);

const python = pythonWith("kernel", "ipykernel", "pandas", "matplotlib");
const nbvalPython = pythonWith("nbval", "nbval");
const xdistPython = pythonWith("xdist", "nbval", "pytest-xdist");
const nbmakePython = pythonWith("nbmake", "nbmake", "pytest-xdist");
// Every tool starts this one kernel, by this kernelspec. It is ipykernel's own, but for the full path of Python.
const spec = JSON.parse(readFileSync(path.join(python, "../../share/jupyter/kernels/python3/kernel.json"), "utf8"));
folderWith("jupyter/kernels/bench", { "kernel.json": JSON.stringify({ ...spec, argv: spec.argv.with(0, python) }) });
const env = { JUPYTER_PATH: path.join(WORK, "jupyter"), HOME: WORK };

const SAVE = `import nbclient, nbformat, sys
for name in sys.argv[1:]:
    nbformat.write(nbclient.execute(nbformat.read(name, 4)), name)`;

/** Approves the cases, and gives the commands that run them. The earlier release approves a copy, in its own format. */
async function approvedByEach(cwd, paths, proof) {
  const releases = { golden: [GOLDEN, cwd], ...(EARLIER && { "earlier golden": [EARLIER, `${cwd}-earlier`] }) };
  if (EARLIER) cpSync(cwd, `${cwd}-earlier`, { recursive: true });
  const tools = {};
  for (const [name, [golden, folder]] of Object.entries(releases)) {
    await measure([...golden, "run", "--update", ...paths], { cwd: folder, env });
    tools[name] = { command: [...golden, "run"], cwd: folder, proof };
    tools[`${name}, fork`] = { command: [...golden, "run", "--isolation", "fork"], cwd: folder, proof };
  }
  return tools;
}

/** Notebooks with their outputs saved, as nbval needs them, and approved by golden. */
async function generate(name, count, codeOf, settings = "") {
  const files = { "golden.toml": settings };
  const metadata = { kernelspec: { name: "bench", display_name: "Python 3", language: "python" } };
  const names = Array.from({ length: count }, (_, index) => `case${index}.ipynb`);
  for (const [index, file] of names.entries()) {
    const empty = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
    const cells = codeOf(index).map((source, at) => ({ ...empty, id: `c${at}`, source }));
    files[file] = JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata, cells });
  }
  const cwd = folderWith(name, files);
  execFileSync(nbmakePython, ["-c", SAVE, ...names], { cwd, env: { ...process.env, ...env }, stdio: "pipe" });
  const golden = await approvedByEach(cwd, ["*.ipynb"], `${count} passed`);

  const pytest = (own, ...args) => [own, "-m", "pytest", "-q", "-p", "no:cacheprovider", ...args];
  const workers = ["-n", `${availableParallelism()}`];
  const [cases, cells] = [count, count * codeOf(0).length].map((passes) => ({ cwd, proof: `${passes} passed` }));
  return {
    ...golden,
    "bare client": { command: [process.execPath, path.join(ROOT, "test/bench/bare.js"), python, ...names], ...cases },
    nbval: { command: pytest(nbvalPython, "--nbval"), ...cells },
    "nbval with xdist": { command: pytest(xdistPython, "--nbval", ...workers, "--dist", "loadscope"), ...cells },
    "nbmake with xdist": { command: pytest(nbmakePython, "--nbmake", ...workers), ...cases },
  };
}

const sums = (steps) => (index) =>
  Array.from({ length: steps }, (_, step) => (step % 2 ? `${index} + ${step}` : `print(${index} + ${step})`));

const PRELOAD = 'preload = ["numpy", "pandas", "matplotlib.pyplot"]';

const analysis = (index) => [
  "import numpy as np, pandas as pd, matplotlib.pyplot as plt",
  `frame = pd.DataFrame(np.random.default_rng(${index}).normal(size=(200, 3)), columns=list("abc"))\nframe.head()`,
  "frame.describe()",
  "print(frame.groupby(frame.a > 0).b.mean())",
  "frame.cumsum().plot()\nplt.show()",
  "plt.scatter(frame.a, frame.b)\nplt.show()",
];

function onDeno() {
  const argv = [path.join(ROOT, "node_modules/deno/deno"), "jupyter", "--kernel", "--conn", "{connection_file}"];
  const steps = sums(200)(0).map((code) => `// %%\n${code.replace("print", "console.log")}\n`);
  const settings = `kernel = "deno"\n[kernels.deno]\nargv = ${JSON.stringify(argv)}\n`;
  const cwd = folderWith("deno", { "golden.toml": settings, "a.input": steps.join("") });
  return approvedByEach(cwd, [], "1 passed");
}

const only = (tools, ...names) =>
  Object.fromEntries(Object.entries(tools).filter(([name]) => names.includes(name.replace("earlier ", ""))));
const PARALLEL = ["golden", "golden, fork", "nbval with xdist", "nbmake with xdist"];

const WORKS = {
  notebooks: async () => ["12 notebooks", only(await generate("notebooks", 12, analysis, PRELOAD), ...PARALLEL)],
  many: async () => ["20 x 10 steps", only(await generate("many", 20, sums(10)), ...PARALLEL, "bare client")],
  long: async () => ["1 x 1,000 steps", only(await generate("long", 1, sums(1000)), "golden", "nbval", "bare client")],
  deno: async () => ["1 x 200 steps on Deno", only(await onDeno(), "golden")],
};

async function race(title, tools) {
  const runs = Object.fromEntries(Object.keys(tools).map((name) => [name, []]));
  // Round 0 warms the caches and weighs the whole process tree; it is not timed.
  for (let round = 0; round <= Number(rounds); round++) {
    for (const [name, { command, cwd, proof }] of Object.entries(tools))
      runs[name].push(await measure(command, { cwd, env, proof, wholeTree: round === 0 }));
  }
  const secondsOf = (name) => runs[name].slice(1).map(({ seconds }) => seconds);
  console.log(`\n| ${title} | median | range | against golden | memory |\n${"| --- ".repeat(5)}|`);
  for (const [name, [warmUp]] of Object.entries(runs)) {
    const times = secondsOf(name);
    const range = [Math.min, Math.max].map((pick) => pick(...times).toFixed(2)).join(" to ");
    const ratio = (median(times) / median(secondsOf("golden"))).toFixed(2);
    console.log(
      `| ${[name, `${median(times).toFixed(2)} s`, range, ratio, `${warmUp.tree.toFixed(0)} MB`].join(" | ")} |`,
    );
  }
}

console.log(`${MACHINE}; medians of ${rounds} rounds`);
for (const name of chosen.length > 0 ? chosen : Object.keys(WORKS)) await race(...(await WORKS[name]()));
