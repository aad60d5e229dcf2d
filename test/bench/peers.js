// golden against its peers on the same generated work, in turns. Usage: npm run bench -- [ROUNDS]
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { folderWith, GOLDEN, MACHINE, measure, median, pythonWith, ROOT, target, WORK } from "./measure.js";

const rounds = Number(process.argv[2] ?? 5);

const python = pythonWith("kernel", "ipykernel");
const [nbvalPython, xdistPython] = [pythonWith("nbval", "nbval"), pythonWith("xdist", "nbval", "pytest-xdist")];
// Every tool starts this one kernel, by this kernelspec. It is ipykernel's own, but for the full path of Python.
const spec = JSON.parse(readFileSync(path.join(python, "../../share/jupyter/kernels/python3/kernel.json"), "utf8"));
folderWith("jupyter/kernels/bench", { "kernel.json": JSON.stringify({ ...spec, argv: spec.argv.with(0, python) }) });
const env = { JUPYTER_PATH: path.join(WORK, "jupyter"), HOME: WORK };

/** Each case as a notebook and as an .input: small steps that print and compute by turns. */
async function generate(cases, steps) {
  const files = { "golden.toml": 'kernel = "bench"\n' };
  for (let index = 0; index < cases; index++) {
    const cells = Array.from({ length: steps }, (_, step) => {
      const [sum, execution_count] = [`${index} + ${step}`, step + 1];
      const result = {
        output_type: "execute_result",
        execution_count,
        metadata: {},
        data: { "text/plain": `${index + step}` },
      };
      const print = { output_type: "stream", name: "stdout", text: `${index + step}\n` };
      const [source, output] = step % 2 ? [sum, result] : [`print(${sum})`, print];
      return { cell_type: "code", id: `c${step}`, metadata: {}, execution_count, source, outputs: [output] };
    });
    const metadata = { kernelspec: { name: "bench", display_name: "Python 3", language: "python" } };
    files[`case${index}.ipynb`] = JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata, cells });
    files[`case${index}.input`] = cells.map(({ source }) => `# %%\n${source}\n`).join("");
  }
  const cwd = folderWith(`${cases}x${steps}`, files);
  await measure([...GOLDEN, "run", "--update"], { cwd, env });
  return { cwd, notebooks: Object.keys(files).filter((name) => name.endsWith(".ipynb")) };
}

async function race(cases, steps, names) {
  const { cwd, notebooks } = await generate(cases, steps);
  const nbval = (own, ...args) => [own, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--nbval", ...args];
  const bare = [process.execPath, path.join(ROOT, "test/bench/bare.js"), python, ...notebooks];
  const tools = {
    "golden, process": [[...GOLDEN, "run"], cases],
    "golden, fork": [[...GOLDEN, "run", "--isolation", "fork"], cases],
    "golden, none": [[...GOLDEN, "run", "--isolation", "none"], cases],
    "bare client": [bare, cases],
    "bare client, with round trips": [["env", "ROUND_TRIP=1", ...bare], cases],
    nbval: [nbval(nbvalPython), cases * steps],
    "nbval with xdist": [nbval(xdistPython, "-n", `${availableParallelism()}`, "--dist", "loadscope"), cases * steps],
  };
  const runs = Object.fromEntries((names ?? Object.keys(tools)).map((name) => [name, []]));
  // Round 0 warms the caches and weighs the whole process tree; it is not timed.
  for (let round = 0; round <= rounds; round++) {
    for (const name of Object.keys(runs)) {
      const [command, passes] = tools[name];
      runs[name].push(await measure(command, { cwd, env, proof: `${passes} passed`, wholeTree: round === 0 }));
    }
  }
  const times = Object.fromEntries(
    Object.entries(runs).map(([name, [, ...timed]]) => [name, median(timed.map(({ seconds }) => seconds))]),
  );
  console.log(
    `\n| ${cases} x ${steps} steps | median | range | against golden | own CPU | own memory | all processes |\n${"| --- ".repeat(7)}|`,
  );
  for (const [name, [warmUp, ...timed]] of Object.entries(runs)) {
    const range = [Math.min, Math.max]
      .map((pick) => pick(...timed.map(({ seconds }) => seconds)).toFixed(2))
      .join(" to ");
    const memory = [Math.max(...timed.map(({ own }) => own)), warmUp.tree].map((size) => `${size.toFixed(0)} MB`);
    console.log(
      `| ${[name, `${times[name].toFixed(2)} s`, range, (times[name] / times["golden, process"]).toFixed(2), `${median(timed.map(({ cpu }) => cpu)).toFixed(2)} s`, ...memory].join(" | ")} |`,
    );
  }
  console.log();
  return { ...times, ownCpu: median(runs["golden, process"].slice(1).map(({ cpu }) => cpu)) };
}

console.log(`${MACHINE}; medians of ${rounds} rounds`);
const many = await race(20, 10);
const long = await race(1, 1000, ["golden, process", "bare client", "bare client, with round trips", "nbval"]);
target(
  "20 x 10, process against the bare client, at most 1.15",
  many["golden, process"] / many["bare client"],
  (ratio) => ratio <= 1.15,
);
target(
  "20 x 10, nbval with xdist against process, at least 1.8",
  many["nbval with xdist"] / many["golden, process"],
  (ratio) => ratio >= 1.8,
);
target(
  "20 x 10, nbval with xdist against fork, at least 3.5",
  many["nbval with xdist"] / many["golden, fork"],
  (ratio) => ratio >= 3.5,
);
target(
  "1 x 1000, nbval against process, at least 1.15",
  long.nbval / long["golden, process"],
  (ratio) => ratio >= 1.15,
);
target("1 x 1000, golden's own CPU, at most 1 s", long.ownCpu, (seconds) => seconds <= 1);
