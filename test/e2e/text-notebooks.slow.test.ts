import { expect, test } from "vitest";
import { VENV, withKernel } from "../support/kernels.ts";
import { fenced, myst, mystCell, notebook, quartoCell, ran, tagged } from "../support/notebooks.ts";
import { ECHO, eventually, project } from "../support/project.ts";

const python = withKernel("python3");
const IN_VENV = { env: { VIRTUAL_ENV: VENV } };
const listed = async (p, ...args) => (await p.exits(0, "run", "--list", ...args)).stdout.split("\n").filter(Boolean);
const casesOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args, IN_VENV)).stdout).cases;

test("a search takes the text notebooks that it would take as .ipynb files, and each pair once", async () => {
  const page = myst([mystCell("a")]);
  const p = project({
    "golden.toml": ECHO,
    "a.input": "a",
    "README.md": "# Read me\n",
    "page.md": myst([mystCell("own")]),
    "pair.md": page,
    "pair.ipynb": notebook(["a"]),
    "stale.md": page,
    "stale.ipynb": notebook(["b"]),
    "_build/page.md": page,
    "_build/copy.ipynb": notebook(["a"]),
    "site/_quarto.yml": "project:\n  render: ['*.qmd', '!drafts/']",
    "site/report.qmd": quartoCell("a"),
    "site/_part.qmd": quartoCell("a"),
    "site/drafts/idea.qmd": quartoCell("a"),
    "site/knitr.qmd": fenced("{r}", "a"),
  });
  const all = ["a.input", "page.md", "pair.ipynb", "site/report.qmd", "stale.ipynb", "stale.md"];
  expect(await listed(p, "--against", "nothing")).toEqual(all);
  expect(await listed(p, "--against", "nothing", "_build")).toEqual(["_build/copy.ipynb"]);
  expect(await listed(p)).toEqual(["a.input"]);
  expect(await listed(p, "*.md")).toEqual(["page.md", "pair.md", "stale.md"]);
  expect(await listed(p, "README.md", "page.md")).toEqual(["page.md"]);
  expect((await p.exits(2, "run", "site/knitr.qmd")).stderr).toContain("its engine is knitr");

  p.write({ "golden.toml": `${ECHO}notebooks = ["p*", "site/*.qmd"]` });
  expect(await listed(p)).toEqual(["a.input", "pair.ipynb", "site/report.qmd"]);
  await p.approveAll("page.md");
  expect(await listed(p)).toContain("page.md");
  p.write({ "moved.md": p.read("page.md") });
  p.remove("page.md");
  expect((await p.run("run")).stdout).toContain("mv page.md.expected moved.md.expected");
});

python("a broken text notebook fails at its line under every reference, and is fixed in its source", async () => {
  const noisy = "import random, time\nprint(random.random())\nprint('took', time.time_ns() % 999983, 'ticks')";
  const p = project({
    "a.md": myst(["# Title\n", mystCell("1 / 0")]),
    "b.qmd": `# Title\n\n${quartoCell("#| label: timed\n%%time\nojs_define(x=1)")}${quartoCell("1 / 0")}`,
  });
  for (const flags of [
    ["--against", "nothing"],
    ["--against", "stored"],
    ["*.md", "*.qmd"],
  ]) {
    const faults = (await casesOf(p, 1, ...flags)).map(({ faults }) => faults.map(({ line, cell }) => [line, cell]));
    expect(faults).toEqual([[[9, 2]], [[9, 3]]]);
  }

  p.remove("b.qmd");
  p.edit("a.md", "1 / 0", noisy);
  await p.exits(0, "run", "--fix", "--repeat", "3", "--update", "a.md", IN_VENV);
  expect(p.read("a.md")).toMatch(/^golden: \{seed: 0\}\n---\n.*^:golden: \{scrub: .*\}\n\nimport random/ms);
  await p.exits(0, "run", IN_VENV);
  p.edit("a.md", "took", "Took");
  expect((await p.exits(1, "run", "--reporter", "github", IN_VENV)).stdout).toContain("file=a.md,line=12");
});

python("a text notebook takes parameters and is saved as an .ipynb, and --update stores nothing in it", async () => {
  const text = `${quartoCell("#| tags: [parameters]\nn = 1")}It is \`{python} n\`.\n${quartoCell("print(n)")}`;
  const p = project({ "a.qmd": text });
  await p.exits(0, "run", "--against", "nothing", "--param", "n=5", "--save", "out", IN_VENV);
  const { cells, metadata } = p.json("out/a.ipynb");
  expect(cells.map(({ outputs }) => outputs?.map(({ text }) => text))).toEqual([[], [], undefined, [["5\n"]]]);
  expect(metadata.kernelspec).toMatchObject({ name: "python3", display_name: "python3" });
  expect((await p.exits(0, "run", "--against", "stored", "--update", "a.qmd", IN_VENV)).stdout).toContain(
    "stores no outputs",
  );
  expect(p.read("a.qmd")).toBe(text);
});

test("a text notebook is imported, and is watched together with the files that it includes", async () => {
  const p = project({ "golden.toml": ECHO, "a.qmd": "Prose\n\n{{< include _b.qmd >}}\n", "_b.qmd": quartoCell("one") });
  const { seen, child, done } = p.launch(["run", "--watch", "--update", "a.qmd"]);
  await eventually(() => p.has("a.qmd.expected") && seen.stdout).toContain("passed");
  p.write({ "_b.qmd": quartoCell("second") });
  await eventually(() => p.read("a.qmd.expected")).toContain("second");
  child.kill("SIGINT");
  await done;

  const failed = ["run", "--against", "nothing", "--failed", "--list", "a.qmd"];
  await p.exits(0, "run", "--against", "nothing", "a.qmd");
  expect((await p.exits(0, ...failed)).stdout).not.toContain("a.qmd");
  p.write({ "_b.qmd": `${quartoCell("second")}\n` });
  expect((await p.exits(0, ...failed)).stdout).toContain("a.qmd");

  await p.exits(0, "import", ".");
  expect(p.read("golden/a.input")).toContain("# %% [markdown]\n# Prose\n\n# %% cell 2\nsecond\n");
});

python("a cell skips the rest of its notebook, and the cells before are still judged", async () => {
  const skip = 'import os, pytest\nif not os.path.exists("gpu"): pytest.skip("no GPU")';
  const cells = ['print(open("data").read())', skip, 'open("ran", "w").close()'];
  const p = project({ "a.ipynb": notebook([ran(cells[0], "1\n"), ran(cells[1]), ran(cells[2])]), data: "1", gpu: "" });
  await p.exits(0, "run", "--update", "a.ipynb", IN_VENV);
  const approved = p.read("a.ipynb.expected");
  for (const name of ["gpu", "ran"]) p.remove(name);
  for (const flag of ["--update", "--against=stored"]) {
    const [result] = await casesOf(p, 0, flag);
    expect(result).toMatchObject({ status: "skipped", reason: expect.stringContaining("no GPU") });
  }

  p.write({ data: "2" });
  for (const flag of ["--against=stored", "--update"]) {
    const [{ changes }] = await casesOf(p, 1, flag);
    expect(changes.map(({ cell }) => cell)).toEqual([1]);
  }
  expect((await p.exits(1, "approve")).all).toContain("cannot be approved");
  expect([p.read("a.ipynb.expected"), p.has("ran")]).toEqual([approved, false]);
});

python("each way to skip is followed, but not after an error, nor in a cell that may raise", async () => {
  const raising = 'import unittest\nraise unittest.SkipTest("too slow")';
  const p = project({
    "a.md": myst(['import pytest\npytest.importorskip("absent_module")', "1 / 0"].map(mystCell)),
    "b.ipynb": notebook([raising, "1 / 0"]),
    "c.ipynb": notebook(["1 / 0", raising]),
    "d.ipynb": notebook([tagged("raises-exception", raising), "1"]),
  });
  const cases = await casesOf(p, 1, "--against", "nothing");
  expect(cases.map(({ status }) => status)).toEqual(["skipped", "skipped", "failed", "passed"]);
  expect(cases[0].reason).toMatch(/could not import 'absent_module'.*a\.md:7/);
});
