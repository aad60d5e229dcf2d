// golden against its peers on the same generated work, in turns. Usage: npm run bench -- [ROUNDS]
import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import path from "node:path";
import { folderWith, GOLDEN, MACHINE, measure, median, ROOT, target, WORK } from "./measure.js";

const rounds = Number(process.argv[2] ?? 5);
const venv = path.join(ROOT, ".kernels/bench");
const python = path.join(venv, "bin/python");
const packages = ["ipykernel", "nbval", "pytest-xdist", "pytest-notebook==0.11.0"];
execFileSync("python3", ["-m", "venv", venv]);
execFileSync(python, [
  "-m",
  "pip",
  "install",
  "--quiet",
  "--constraint",
  path.join(ROOT, "test/kernels/requirements.txt"),
  ...packages,
]);
const env = { VIRTUAL_ENV: venv, PATH: `${venv}/bin:${process.env.PATH}`, HOME: WORK };

/** Each case as a notebook and as an .input: small steps that print and compute by turns. */
async function generate(cases, steps) {
  const files = { "golden.toml": 'kernel = "python3"\n' };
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
    const metadata = { kernelspec: { name: "python3", display_name: "Python 3", language: "python" } };
    files[`case${index}.ipynb`] = JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata, cells });
    files[`case${index}.input`] = cells.map(({ source }) => `# %%\n${source}\n`).join("");
  }
  files["pytest.ini"] = "[pytest]\nnb_diff_ignore =\n  /metadata/language_info\n";
  const cwd = folderWith(`${cases}x${steps}`, files);
  await measure([...GOLDEN, "run", "--update"], { cwd, env });
  return { cwd, notebooks: Object.keys(files).filter((name) => name.endsWith(".ipynb")) };
}

async function race(cases, steps, names) {
  const { cwd, notebooks } = await generate(cases, steps);
  const pytest = (...args) => [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", ...args];
  const nbval = ["--nbval", "-p", "no:nb_regression"];
  const tools = {
    "golden, process": [[...GOLDEN, "run"], cases],
    "golden, fork": [[...GOLDEN, "run", "--isolation", "fork"], cases],
    "golden, none": [[...GOLDEN, "run", "--isolation", "none"], cases],
    "bare client": [[process.execPath, path.join(ROOT, "test/bench/bare.js"), python, ...notebooks], cases],
    nbval: [pytest(...nbval, "-p", "no:xdist"), cases * steps],
    "nbval with xdist": [pytest(...nbval, "-n", `${availableParallelism()}`, "--dist", "loadscope"), cases * steps],
    "pytest-notebook": [pytest("--nb-test-files", "-p", "no:nbval", "-p", "no:xdist"), cases],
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
    `\n| ${cases} x ${steps} steps | median | range | against golden | own memory | all processes |\n${"| --- ".repeat(6)}|`,
  );
  for (const [name, [warmUp, ...timed]] of Object.entries(runs)) {
    const range = [Math.min, Math.max]
      .map((pick) => pick(...timed.map(({ seconds }) => seconds)).toFixed(2))
      .join(" to ");
    const memory = [Math.max(...timed.map(({ own }) => own)), warmUp.tree].map((size) => `${size.toFixed(0)} MB`);
    console.log(
      `| ${[name, `${times[name].toFixed(2)} s`, range, (times[name] / times["golden, process"]).toFixed(2), ...memory].join(" | ")} |`,
    );
  }
  console.log();
  return times;
}

console.log(`${MACHINE}; medians of ${rounds} rounds`);
const many = await race(20, 10);
const long = await race(1, 1000, ["golden, process", "bare client", "nbval", "pytest-notebook"]);
target(
  "20 x 10, process against the bare client, at most 1.1",
  many["golden, process"] / many["bare client"],
  (ratio) => ratio <= 1.1,
);
target(
  "20 x 10, nbval with xdist against process, at least 1.5",
  many["nbval with xdist"] / many["golden, process"],
  (ratio) => ratio >= 1.5,
);
target(
  "20 x 10, nbval with xdist against fork, at least 4",
  many["nbval with xdist"] / many["golden, fork"],
  (ratio) => ratio >= 4,
);
target("1 x 1000, nbval against process, at least 1", long.nbval / long["golden, process"], (ratio) => ratio >= 1);
