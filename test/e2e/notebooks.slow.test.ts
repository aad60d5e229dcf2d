import { parseCase, record } from "jupyter-golden";
import { expect, test } from "vitest";
import { faulty, ROOT, VENV, withKernel } from "../support/kernels.ts";
import { markdown, notebook, on, tagged } from "../support/notebooks.ts";
import { BIN, ECHO, printed, project } from "../support/project.ts";

const python = withKernel("python3");
const IN_VENV = { env: { VIRTUAL_ENV: VENV } };
const listed = async (p, ...args) => (await p.exits(0, "run", "--list", ...args)).stdout.split("\n").filter(Boolean);

python("notebooks with data beside them go from nothing to green, and a changed number names its cell", async () => {
  const total = 'rows = open("sales.csv").read().split()\nsum(map(int, rows))';
  const p = project({
    "tour.ipynb": notebook(
      [markdown("# Tour"), "", total, tagged("raises-exception", "1 / 0"), "# NBVAL_SKIP\nexit()"],
      on("python3"),
    ),
    "old.ipynb": notebook(["import random\n# NBVAL_IGNORE_OUTPUT\nrandom.random()"], {}, 0),
    "sales.csv": "1\n2\n",
  });
  const first = await p.exits(0, "run", "--update", "*.ipynb", IN_VENV);
  expect(first.stdout).not.toContain("warning");
  expect((await p.exits(0, "run", IN_VENV)).stdout).toContain("2 passed");

  p.edit("tour.ipynb", '"cells": [', `"cells": [${JSON.stringify({ ...markdown(["more"]), metadata: {} })},`);
  p.edit(
    "tour.ipynb",
    /"outputs": \[\]/g,
    '"outputs": [{"output_type": "display_data", "data": {"application/json": NaN}}]',
  );
  await p.exits(0, "run", IN_VENV);
  expect(p.read("tour.ipynb.output")).toBe(p.read("tour.ipynb.expected"));

  p.write({ "sales.csv": "1\n3\n" });
  const { stdout } = await p.exits(1, "run", "--reporter", "github", IN_VENV);
  const line =
    p
      .read("tour.ipynb")
      .split("\n")
      .findIndex((text) => text.includes("rows = open")) + 1;
  expect(stdout).toContain(`tour.ipynb:${line}  cell 4: rows = open`);
  expect(stdout).toContain("  > sum(map(int, rows))");
  expect(stdout).toContain(`::error file=tour.ipynb,line=${line},title=cell 4`);
  await p.exits(0, "approve", "tour.ipynb.output");
  await p.exits(0, "diff", "tour.ipynb", "old.ipynb");
});

test("a new notebook that a plain run would leave out is named", async () => {
  const text = notebook(["x"], on("echo"));
  const p = project({ "a.ipynb": text, "b.ipynb": text, "golden/c.ipynb": text });
  expect((await p.exits(1, "run", "**/*.ipynb")).stderr).toContain("leaves out a.ipynb and 1 more;");
  p.write({ "golden/golden.toml": 'notebooks = ["../a.ipynb"]' });
  expect((await p.exits(0, "run", "--update", "**/*.ipynb")).stderr).toContain("leaves out b.ipynb;");
  expect(await listed(p)).toEqual(["a.ipynb", "golden/c.ipynb"]);
  expect((await p.exits(0, "run", "b.ipynb")).stderr).not.toContain("leaves out");
});

test("a notebook is a case if it is named, approved or in the setting, and a stray one is not", async () => {
  const text = notebook(["x"], on("echo"));
  const p = project(
    Object.fromEntries(
      ["golden/stray", "golden/named", "docs/a", "docs/draft", "docs/.ipynb_checkpoints/a"].map((name) => [
        `${name}.ipynb`,
        text,
      ]),
    ),
  );
  expect((await p.exits(2, "run")).stderr).toContain("name it or set notebooks");
  await p.exits(1, "run", "golden/named.ipynb");
  await p.exits(0, "approve");
  expect(await listed(p)).toEqual(["golden/named.ipynb"]);
  expect(await listed(p, "golden/*")).toEqual(["golden/named.ipynb"]);
  p.write({ "golden.toml": 'notebooks = ["docs/**/*.ipynb", "!docs/draft.ipynb"]' });
  expect(await listed(p)).toEqual(["docs/a.ipynb", "golden/named.ipynb"]);
  expect([await listed(p, "docs"), await listed(p, "golden")]).toEqual([["docs/a.ipynb"], ["golden/named.ipynb"]]);
  p.write({ "golden.toml": 'notebooks = ["dcos/*.ipynb"]' });
  expect((await p.exits(2, "run")).stderr).toContain('no notebook matches "dcos/*.ipynb"');

  p.remove("golden.toml");
  p.remove("golden/named.ipynb");
  p.write({ "golden/named.input": "x" });
  const orphaned = await p.exits(1, "run", "--kernel", "echo");
  expect(orphaned.stdout).toContain("golden/named.ipynb.expected has no .input or notebook");
  expect((await p.exits(0, "approve", "--prune")).stdout).toBe("removed golden/named.ipynb.expected\n");
});

test("options stand under golden in the metadata, and a setting or a flag wins over the kernelspec", async () => {
  const cell = { metadata: { golden: { scrub: [["b", "2"]], title: "named" } }, source: "\nab\n" };
  const p = project({ "a.ipynb": notebook([cell], { ...on("nowhere"), golden: { scrub: [["a", "1"]] } }) });
  await p.exits(125, "run", "a.ipynb");
  await p.exits(1, "run", "a.ipynb", "--kernel", "echo");
  p.write({ "golden.toml": ECHO });
  await p.exits(1, "run", "a.ipynb");
  const [step] = p.json("a.ipynb.output").steps;
  expect([step.title, printed(step)]).toEqual(["named", "\n12\n"]);
  p.edit("a.ipynb", '"title"', '"titel"');
  expect((await p.exits(2, "run", "a.ipynb")).stdout).toMatch(/a.ipynb:\d+: unknown option "titel"/);
});

test("every command that takes a case takes a notebook, and so does the library", async () => {
  const text = notebook(["old-stream"], on("echo"));
  const p = project({ "a.ipynb": text });
  const other = `node '${ROOT}/test/kernels/faulty.js' {connection_file}`;
  await p.exits(0, "run", "--update", "a.ipynb");
  await p.exits(1, "run", "--variant", "f", "--kernel-cmd", other, "--reporter", "json=r.json");
  expect((await p.exits(0, "review", "--variant", "f")).stdout).toContain("a.ipynb:");
  await p.exits(0, "approve", "--from", "r.json");
  expect(p.has("a.ipynb.f.expected")).toBe(true);
  expect((await p.exits(1, "compare", "--kernel", "echo", "--kernel-cmd", other)).stdout).toContain("cell 1");
  const start = `sh '${ROOT}/test/release/1/bisect/start.sh' {version} {connection_file} '${ROOT}'`;
  expect((await p.exits(0, "bisect", "a.ipynb", "--versions", "a,b", "--kernel-cmd", start)).stdout).toContain(
    "cell 1",
  );
  await p.exits(0, "run", "--kernel-cmd", `node '${BIN}' serve --replay '${p.at("a.ipynb")}' -f {connection_file}`);
  await p.exits(2, "run", "--reporter", "json=a.ipynb");
  expect(p.read("a.ipynb")).toBe(text);
  expect((await record(parseCase(text, p.at("a.ipynb")))).steps[0].request.content.code).toBe("old-stream");
});

test.each([
  ['{"nbformat": 3, "worksheets": []}', "nbformat 3"],
  ['{"nbformat": 5, "cells": []}', "nbformat 5"],
  [notebook(["x"]).slice(0, 90), "cut short"],
  [notebook(["x"]).replace(' "metadata": {},\n "nbf', '<<<<<<< HEAD\n "nbf'), "merge-conflict markers"],
  ["version https://git-lfs.github.com/spec/v1\n", "Git LFS"],
  ['{"cells": [{"cell_type": "code"}]}', "cell 1 has no source"],
])("a notebook that is wrong gets a clear error: %#", async (text, cause) => {
  expect((await project({ "a.ipynb": text }).exits(2, "run", "a.ipynb")).stdout).toContain(cause);
});

test("--fix writes into a cell's metadata, and changes nothing else", async () => {
  const cells = [
    markdown("é"),
    "lines 0",
    { metadata: { tags: ["a"] }, source: "lines 0" },
    { metadata: { golden: { scrub: [["x", "y"]] } }, source: "lines 0" },
  ];
  const text = notebook(cells).replace("é", "\\u00e9").replaceAll("\n", "\r\n");
  const p = project({ "golden.toml": faulty(), "a.ipynb": text });
  p.write({ "lines.json": JSON.stringify({ steps: [[[{ label: "took", noise: "whole" }]]] }) });
  expect((await p.exits(0, "run", "a.ipynb", "--fix", "--update")).stdout).toContain("cell 4: lines 0\n  added scrub=");
  expect(p.json("a.ipynb").cells.map(({ metadata }) => metadata.golden?.scrub.length)).toEqual([undefined, 1, 1, 2]);
  const outsideMetadata = (all) => all.replace(/(?<=\n {3}"metadata": )(?:\{\}|\{[\s\S]*?\n {3}\})/g, "");
  expect(outsideMetadata(p.read("a.ipynb"))).toBe(outsideMetadata(text));
  await p.exits(0, "run");
});

python("cwd is where the kernel starts, from the file that sets it, and is no part of the transcript", async () => {
  const files = {
    "golden/golden.toml": 'kernel = "python3"\ncwd = "../data"',
    "data/n.txt": "7",
    "golden/sub/a.input": 'import os; print(os.getcwd(), open("n.txt").read())',
  };
  const [p, other] = [project(files), project(files)];
  for (const each of [p, other]) await each.exits(1, "run", "--repeat", "1", IN_VENV);
  expect(printed(p.json("golden/sub/a.output").steps[0])).toBe("<cwd> 7\n");
  expect(other.read("golden/sub/a.output")).toBe(p.read("golden/sub/a.output"));
  p.edit("golden/golden.toml", "data", "gone");
  await p.exits(1, "approve");
  expect((await p.exits(2, "run", IN_VENV)).stdout).toContain("its cwd, gone, is no folder");
});

python("approving a new case that ends in an error it does not expect says so", async () => {
  const p = project({ "a.input": '# %%\nimport nothing_here\n# %% expect="error"\n1 / 0' });
  const run = ["run", "--kernel", "python3"];
  await p.exits(1, ...run, IN_VENV);
  const warning = /^warning: a.input:1: .* does not expect: ModuleNotFoundError.*\n(?!warning)/m;
  expect((await p.exits(0, "approve")).stderr).toMatch(warning);
  p.remove("a.expected");
  expect((await p.exits(0, ...run, "--update", IN_VENV)).stdout).toMatch(warning);
});

test.each([1, 2])("code that no step will send gets a warning in format %i", async (golden) => {
  const p = project({
    "golden.toml": ECHO,
    "a.input": "x\n# %% [markdown]\n# words\nlost()",
    "a.expected": JSON.stringify({ golden, steps: [] }),
  });
  expect((await p.exits(0, "run", "--update")).stdout).toContain("warning: a.input:4: no step sends 1 line of code");
});

python("import takes folders and globs, finds the notebooks' files, and agrees with nbval", async () => {
  const shows = (text, more) => ({ output_type: "display_data", data: { "text/plain": text }, metadata: {}, ...more });
  const error = { output_type: "error", ename: "ZeroDivisionError", evalue: "division by zero", traceback: [] };
  const p = project({
    "nb/one/a.ipynb": notebook([
      { ...markdown("In[1]:"), attachments: {} },
      { source: 'print(open("n.txt").read())', outputs: [{ output_type: "stream", name: "stdout", text: "7\n" }] },
      { ...tagged("raises-exception", "pass"), execution_count: 2 },
      { source: "handle = display(1, display_id=True)", outputs: [shows("2")] },
      { source: "handle.update(2)", execution_count: 4 },
      's = """\n# %% no marker\n"""',
    ]),
    "nb/one/n.txt": "7",
    "nb/two/a.ipynb": notebook([{ source: "1 / 0", outputs: [error] }], on("python3")),
    "nb/prose.ipynb": notebook([markdown("only")]),
    "nb/helper.py": "x = 1",
  });
  const { stdout } = await p.exits(1, "import", "nb", "nb/*/a.ipynb", IN_VENV);
  expect(stdout.match(/^(?:wrote|disagrees| {2}not).*/gm)).toEqual([
    "wrote golden/one/a.input",
    "wrote golden/two/a.input",
    expect.stringMatching(/two\/a.input:\d+ cell 1: it raises ZeroDivisionError, and has no tag/),
  ]);
  expect(p.json("golden/one/a.output").steps).toHaveLength(5);
  await p.exits(0, "approve");
  await p.exits(0, "run", IN_VENV);
});
