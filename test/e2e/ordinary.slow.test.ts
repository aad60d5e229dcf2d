// Notebooks as people have them, with no word for golden in them.
import { expect, test } from "vitest";
import { faulty, settingsOf, VENV, withKernel } from "../support/kernels.ts";
import { markdown, notebook, on } from "../support/notebooks.ts";
import { ECHO, printed, project } from "../support/project.ts";

const python = withKernel("python3");
const INSTALLED = { env: { JUPYTER_PATH: `${VENV}/share/jupyter` } };
const casesOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args)).stdout).cases;
const HEADER = "# ---\n# jupyter:\n#   kernelspec:\n#     name: echo\n# ---\n\n";

test("a notebook with no code is skipped, unless it was approved with some", async () => {
  const p = project({
    "golden.toml": ECHO,
    "a.ipynb": notebook(["x"]),
    "index.ipynb": notebook([markdown("# A"), ""]),
  });
  expect((await p.exits(0, "run", "-u", "*.ipynb")).stdout).toContain("1 skipped: a notebook with no code");
  p.write({ "a.ipynb": p.read("index.ipynb") });
  expect((await p.exits(2, "run")).stdout).toContain("it has no code, though it has an .expected");
});

python("exit() passes in the last cell, and is the fault of its own cell before others", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "last.ipynb": notebook(["1", "print('bye'); exit()"]),
    "more.ipynb": notebook(["quit()", "2"]),
  });
  const [last, more] = await casesOf(p, 1, "*.ipynb", "-u", "--repeat", "3");
  expect([last.status, printed(p.json("last.ipynb.expected").steps[1])]).toEqual(["passed", "bye\n"]);
  expect(more.faults).toMatchObject([{ cell: 1, message: expect.stringContaining("asked the kernel to exit") }]);
  // A kernel that is on its way out would answer a probe in only some runs.
  expect([last.warnings, p.json("last.ipynb.expected").environment]).toEqual([undefined, undefined]);
});

test("a last step that asks for the kernel's exit keeps the output that its reply has overtaken", async () => {
  const p = project({ "golden.toml": faulty(), "a.input": "leaves" });
  await p.exits(0, "run", "-u", { env: { NO_BUSY: "execute" } });
  expect(p.json("a.expected").steps.map(printed)).toEqual(["bye\n"]);
});

withKernel("python3", "ir")("a notebook's language chooses its kernel, or the advice", async () => {
  const p = project({
    "conda.ipynb": notebook(["1"], on("conda-env-birds-py", "python")),
    "julia.ipynb": notebook(["1"], { language_info: { name: "julia" } }),
    "r.ipynb": notebook(["cat(runif(1))"], { language_info: { name: "R" }, golden: { seed: 1 } }),
  });
  const [conda, julia, r] = await casesOf(p, 125, "-u", "*.ipynb", INSTALLED);
  expect(conda.reason).toContain("the notebook names it; try --kernel python3");
  expect(julia.reason).toContain("only its language, julia, and no kernel for that language is installed");
  expect([r.kernel.name, printed(p.json("r.ipynb.expected").steps[0])]).toEqual(["ir", "0.2655087"]);
});

python("what a notebook says to other tools is honoured", async () => {
  const nbmake = { mock: { epochs: 2, name: "it's" }, post_cell_execute: ["assert epochs == 2", "seen = True"] };
  const p = project({
    "golden.toml": settingsOf("python3"),
    "a.ipynb": notebook([
      { source: "epochs = 10", metadata: { nbmake } },
      'assert (epochs, name, seen) == (2, "it\'s", True)',
      "#| echo: false\n#| eval: false\n1 / 0",
      "#|eval:False\n1 / 0",
      "#| error: true\n1 / 0",
      {
        source: "import os; raise OSError(os.urandom(2))",
        metadata: { tags: ["nbval-ignore-output", "raises-exception"] },
      },
    ]),
    "b.ipynb": notebook(["1 / 0", "import time; time.sleep(60)"], { execution: { timeout: 3, allow_errors: true } }),
    "c.ipynb": notebook([{ cell_type: "raw", source: "---\nskip_exec: true\n---" }, "1 / 0"]),
    "d.ipynb": notebook([{ source: "1", metadata: { nbmake: { post_cell_execute: ["assert False"] } } }]),
  });
  const [a, b, c, d] = await casesOf(p, 1, "-u", "*.ipynb");
  expect([a.status, a.variations, c.status]).toEqual(["passed", undefined, "skipped"]);
  expect(b.faults).toMatchObject([{ cell: 2, message: expect.stringContaining("timed out after 3 s") }]);
  expect(d.faults).toMatchObject([{ title: "nbmake's post_cell_execute" }]);
});

test("a Jupytext script is a case as a notebook is", async () => {
  const p = project({
    "a.py": `${HEADER}# %% deepnote_cell_type="code" inputHidden=false\n# %time x\n`,
    "typo.py": `${HEADER}# %% timeuot=3\nx\n`,
    "helper.py": "x = 1\n",
  });
  expect((await p.exits(2, "run", "typo.py")).stdout).toContain('"timeout"');
  expect((await p.exits(2, "run", "helper.py")).stderr).toContain("not a Jupytext script");
  await p.approveAll("a.py");
  expect(printed(p.json("a.py.expected").steps[0])).toBe("%time x");
  expect((await casesOf(p, 0)).map(({ path }) => path)).toEqual(["a.py"]);

  p.write({ "golden.toml": ECHO, "a.input": "y" });
  expect((await p.exits(2, "run", "a.input", "--variant", "py")).stdout).toContain("which is that of a.py");
});

test("a later nbformat's cell types, and prose with no source, do not stop the code", async () => {
  const later = JSON.parse(notebook([{ cell_type: "diagram", source: "a" }, markdown(""), "x"], {}, 99));
  later.cells[1].source = undefined;
  const p = project({ "golden.toml": ECHO, "a.ipynb": JSON.stringify(later) });
  const [{ warnings }] = await casesOf(p, 0, "-u", "a.ipynb");
  expect(warnings).toMatchObject([{ cell: 1, message: 'its type, "diagram", is not run' }]);
});

python("--fix seeds before it scrubs, and the seed leaves no trace", async () => {
  const draws = "import random, numpy as np\nprint('loss', random.random(), np.random.rand())";
  const p = project({
    "golden.toml": settingsOf("python3"),
    "n.ipynb": notebook([
      "import sys; print('numpy' in sys.modules)",
      draws,
      "import time; a, b = np.random.default_rng(), np.random.default_rng()\nprint('score', a.random(), 'took', time.perf_counter(), 's')",
      "print(a.random() != b.random(), np.random.default_rng(5).integers(1000))",
    ]),
    "a.input": draws,
  });
  const [input, { fixes }] = await casesOf(p, 0, "a.input", "n.ipynb", "--fix", "-u", "--repeat", "2");
  expect([input.fixes[0].options, fixes.length, p.json("n.ipynb").metadata.golden]).toEqual(["seed=0", 2, { seed: 0 }]);
  expect(p.json("n.ipynb.expected").steps.map(printed)).toEqual([
    "False\n",
    "loss 0.8444218515250481 0.5488135039273248\n",
    expect.stringMatching(/^score 0\.\d+ took <n> s\n$/),
    "True 670\n",
  ]);
  await p.exits(0, "run", "--isolation", "fork");
});

test("a seed that the kernel cannot take is a warning", async () => {
  const p = project({ "golden.toml": `${ECHO}seed = 1`, "a.input": "x" });
  expect((await p.exits(0, "run", "-u")).stdout).toContain("seed works only in IPython and IRkernel");
});
