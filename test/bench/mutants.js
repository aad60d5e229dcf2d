// Changes one line at a time in the request handlers of two kernels, and counts what each suite catches.
// Usage: npm run bench:mutants -- [MUTANTS_OF_EACH_KERNEL] [SEED] [KERNEL]. It lists the survivors.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { folderWith, GOLDEN, MACHINE, pythonWith, ROOT, WORK } from "./measure.js";

const [count = 50, seed = 1] = process.argv.slice(2).map(Number);

/** By file: the functions that a request passes through. */
const KERNELS = {
  bash_kernel: {
    module: "bash_kernel",
    handlers: {
      "kernel.py": "do_.*|process_output|_send_.*|_expect_prompt|_start_bash",
      "display.py": "(?!_?build).*",
    },
  },
  ipykernel: {
    module: "ipykernel_launcher",
    handlers: {
      "kernelbase.py":
        "(?!connect|usage).*_request|dispatch_shell|process_control|_publish_(status|execute_input)|_send_abort_reply|_abort_queues|getpass|raw_input|kernel_info",
      "ipkernel.py":
        "do_(execute|complete|inspect|history|shutdown|is_complete)|_experimental_do_complete|finish_metadata|_(forward|restore)_input",
      "zmqshell.py": "publish|clear_output|_showtraceback|set_next_input|payloadpage_page|ask_exit",
      "displayhook.py": "start_displayhook|write_.*|finish_displayhook",
    },
  },
};

const python = pythonWith("mutants", "ipykernel", "bash_kernel", "coverage");
const peer = pythonWith("kernel-test", "jupyter_kernel_test");
const output = (...args) => execFileSync(python, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
const definition = readFileSync(path.join(ROOT, "test/kernels/ipykernel_definition.py"), "utf8");

/** A copy of the installed package, which comes first on the kernel's path, and the suites that are to guard it. */
function setUp(name, { module }) {
  const lib = path.join(folderWith(`${name}-lib`, {}), name);
  cpSync(output("-c", `import ${name}; print(${name}.__path__[0], end="")`), lib, { recursive: true });
  const spec = { argv: [python, "-m", module, "-f", "{connection_file}"], display_name: name, language: "any" };
  folderWith(`jupyter/kernels/${name}`, { "kernel.json": JSON.stringify(spec) });
  const cwd = folderWith(name, {
    "definition.py": definition,
    coveragerc: `[run]\nsource = ${lib}\nparallel = true\n`,
  });
  const env = {
    ...process.env,
    PYTHONPATH: path.dirname(lib),
    JUPYTER_PATH: path.join(WORK, "jupyter"),
    GOLDEN_CACHE_DIR: path.join(WORK, "cache"),
    KERNEL_UNDER_TEST: name,
  };
  const run = ([program, ...args], more = {}, timeout = undefined) =>
    spawnSync(program, args, { cwd, env: { ...env, ...more }, encoding: "utf8", timeout });
  // jupyter_kernel_test waits for good on some changes, which catches them too.
  const passes = (command, more) => run(command, more, 120_000).status === 0;
  const mustPass = (command) => {
    const { status, stdout, stderr } = run(command);
    if (status !== 0) throw new Error(`${command.join(" ")} fails on ${name} as it is:\n${stdout}${stderr}`);
  };
  mustPass([...GOLDEN, "init", "--full", "--kernel", name]);
  mustPass([...GOLDEN, "run", "--update"]);
  writeFileSync(path.join(cwd, "golden/golden.toml"), "start_timeout = 15\n", { flag: "a" });

  const cases = readdirSync(path.join(cwd, "golden")).filter((file) => file.endsWith(".input"));
  const suites = {
    "`init --full`": {
      parts: cases.map((file) => `golden/${file}`),
      command: [...GOLDEN, "run", "--bail", "--timeout", "10"],
    },
  };
  if (name === "ipykernel")
    suites.jupyter_kernel_test = { parts: ["definition"], command: [peer, "-m", "unittest", "--failfast"] };
  return { lib, cwd, passes, mustPass, suites };
}

/** The lines that one part of a suite runs, each as "file:line". They are not known if its kernel never ends by itself. */
function linesRunBy(command, { cwd, passes }, tries = 3) {
  const data = path.join(folderWith(`coverage-${performance.now()}`, {}), "data");
  if (!passes(command, { COVERAGE_PROCESS_START: path.join(cwd, "coveragerc"), COVERAGE_FILE: data }))
    console.error(`${command.at(-1)} does not pass under coverage`);
  const script = [
    "import coverage, glob, os, sys",
    "for name in glob.glob(sys.argv[1] + '.*'):",
    "  data = coverage.CoverageData(name); data.read()",
    "  for file in data.measured_files(): print(*(f'{os.path.basename(file)}:{line}' for line in data.lines(file)))",
  ];
  const lines = output("-c", script.join("\n"), data).trim();
  if (lines) return new Set(lines.split(/\s+/));
  // A kernel writes its coverage as it ends. bash_kernel now and then fails to end, and so does ipykernel during a cell.
  return tries > 1 ? linesRunBy(command, { cwd, passes }, tries - 1) : undefined;
}

const percent = (part, whole) => `${part} of ${whole} (${Math.round((100 * part) / whole)}%)`;
console.log(
  `${MACHINE}, seed ${seed}\n\n| kernel | suite | changes caught | handlers' lines run |\n| --- | --- | --- | --- |`,
);

for (const [name, kernel] of Object.entries(KERNELS).filter(([name]) => name === (process.argv[4] ?? name))) {
  const bench = setUp(name, kernel);
  const files = Object.entries(kernel.handlers).map(([file, functions]) => ({
    file,
    ...JSON.parse(output(path.join(ROOT, "test/bench/mutants.py"), path.join(bench.lib, file), functions)),
  }));
  const statements = files.flatMap(({ file, statements }) => statements.map((line) => `${file}:${line}`));
  const all = files.flatMap(({ file, mutants }) => mutants.map((mutant) => ({ file, ...mutant })));
  const sample = fc.noBias(fc.shuffledSubarray(all, { minLength: count, maxLength: count }));
  const [mutants] = fc.sample(sample, { seed, numRuns: 1 });

  for (const [suite, { parts, command }] of Object.entries(bench.suites)) {
    bench.mustPass([...command, ...parts]);
    const covered = new Map(parts.map((part) => [part, linesRunBy([...command, part], bench)]));
    const reaching = (place) => parts.filter((part) => covered.get(part)?.has(place) ?? true);
    const caught = mutants.filter(({ file, line, statement, text }) => {
      // A part that never runs the line cannot see the change.
      const some = reaching(`${file}:${statement}`);
      const source = readFileSync(path.join(bench.lib, file), "utf8");
      const lines = source.split("\n");
      writeFileSync(path.join(bench.lib, file), lines.with(line - 1, text).join("\n"));
      // Python would take a cached file of the same size and second for this one.
      const isCaught = some.length > 0 && !bench.passes([...command, ...some], { PYTHONDONTWRITEBYTECODE: "1" });
      writeFileSync(path.join(bench.lib, file), source);
      const note = some.length > 0 ? "survives" : "is not reached by";
      if (!isCaught)
        console.error(`${name}/${file}:${line} ${note} ${suite}\n  - ${lines[line - 1].trim()}\n  + ${text.trim()}`);
      return isCaught;
    });
    const reached = statements.filter((place) => parts.some((part) => covered.get(part)?.has(place)));
    console.log(
      `| ${name} | ${suite} | ${percent(caught.length, count)} | ${percent(reached.length, statements.length)} |`,
    );
  }
}
