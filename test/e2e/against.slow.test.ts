import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty, PYTHON, settingsOf, withKernel } from "../support/kernels.ts";
import { markdown, notebook, ran, tagged } from "../support/notebooks.ts";
import { ECHO, eventually, project } from "../support/project.ts";

const python = withKernel("python3");
const casesOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args)).stdout).cases;
const COUNT = 'with open("runs", "a") as file: file.write("x")';
const bundle = (data) => ({ output_type: "display_data", metadata: {}, data });
const result = (text) => ({ output_type: "execute_result", metadata: {}, data: { "text/plain": text } });

python("against nothing, only errors and checked cells fail, and no file is written", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "docs/good.ipynb": notebook([
      ran(`import uuid\n${COUNT}\nprint(uuid.uuid4().hex)`, "other\n"),
      tagged("raises-exception", "1 / 0"),
      ran("# NBVAL_CHECK_OUTPUT\nprint(4)", "4\n"),
    ]),
    "docs/good.ipynb.expected": "not read",
    "docs/bad.ipynb": notebook([
      "def f(): return {}['k']\nf()",
      ran("# NBVAL_CHECK_OUTPUT\nprint(4)", "5\n"),
      "class A:\n    def _repr_html_(self): 1 / 0\nA()",
    ]),
    "docs/contents.ipynb": notebook([markdown("# Contents")]),
    "docs/step.input": "undefined_name",
    "env/lib/site-packages/theirs.ipynb": notebook(["1 / 0"]),
  });
  const before = readdirSync(p.at("docs"));
  const args = ["--against", "nothing", "--reporter", "json=r.json", "--reporter", "html=r.html"];
  const { stdout } = await p.exits(1, "run", ...args, "--reporter", "junit=r.xml");
  const [bad, contents, good, step, ...others] = p.json("r.json").cases;
  expect([contents.status, good.status, step.status, others]).toEqual(["skipped", "passed", "failed", []]);
  expect(bad.faults.map(({ cell }) => cell)).toEqual([1, 3]);
  expect(bad.changes).toMatchObject([{ cell: 2, before: "5\n", after: "4\n" }]);
  expect(stdout).toMatch(/the cell raised KeyError[\s\S]*│ ----> 1 def f\(\)/);
  expect(stdout + p.read("r.html")).not.toContain("golden approve");
  expect(p.read("r.xml")).toContain("KeyError");
  expect(readdirSync(p.at("docs"))).toEqual([...before, "runs"].sort());
  expect([p.read("docs/runs"), p.read("docs/good.ipynb.expected")]).toEqual(["x", "not read"]);
  expect((await p.exits(1, "report", "r.json")).stdout).toContain("the cell raised KeyError");
  expect((await p.exits(1, "approve", "--from", "r.json")).stderr).toContain("held against nothing");
});

python("against stored, what the machine and the moment decide passes, and anything else fails", async () => {
  const sha = (text) => createHash("sha256").update(text).digest("hex");
  const warning = "/var/folders/x1/T/ipykernel_812/77.py:1: UserWarning: w\n  warnings.warn('w')\n";
  const same = [
    ran("import datetime, hashlib, os, tempfile, time, warnings\nfrom IPython.display import *"),
    ran("print(os.path.abspath('a.csv'), 'saved')", "/Users/Ada Lovelace/work/a.csv saved\n"),
    ran("print(os.path.abspath('data/a.csv'))", "C:\\Users\\ada\\data\\a.csv\n"),
    ran("print(os.getcwd())", "C:\\Users\\Ada\\my project\n"),
    ran("print(tempfile.mkdtemp())", "/var/folders/x1/T/tmpa1b2c3d4\n"),
    ran("print(os.__file__)", "/opt/conda/lib/python3.8/os.py\n"),
    ran("print(datetime.datetime.now(), time.time())", "2021-03-04 05:06:07.123456 1614834367.5\n"),
    ran("print(datetime.date.today(), 'at', time.strftime('%X'))", "2021-03-04 at 05:06:07\n"),
    ran("datetime.datetime.now()", result("datetime.datetime(2021, 3, 4, 5, 6, 7, 8)")),
    ran("object()", result("<object at 0x10a1b2c3d0>")),
    ran("%time x = 1", "CPU times: total: 0 ns\nWall time: 1.2 ms\n"),
    ran("warnings.warn('w')", { output_type: "stream", name: "stderr", text: warning }),
    ran("print(1); clear_output(wait=True); print(2); d = display(1, display_id=True)", "2\n", result("3")),
    ran("d.update(3)"),
    ran("import ipywidgets\nwith ipywidgets.Output(): print('captured')"),
    { ...ran("print(0.1 + 0.2)", "0.3\n"), metadata: { golden: { rtol: 1e-9 } } },
    ran("print('built', datetime.datetime.now(), 'no. 8')", "built 2021-03-04 05:06:07.123456 no. 7\n"),
    ran("display({'text/html': f'<p id=\"T_{os.urandom(3).hex()}\">'}, raw=True)", {
      output_type: "display_data",
      data: { "text/html": '<p id="T_0a1b2c">' },
    }),
    "print('never run')",
  ];
  const changed = [
    ran("print(2 + 2)", "5\n"),
    ran("print(datetime.datetime(2020, 1, 2, 3, 4, 5))", "2020-01-02 03:04:06\n"),
    ran("print(os.path.abspath('a.csv'))", "/Users/ada/b.csv\n"),
    ran("print(os.getcwd())", "/Users/ada FAILED\n"),
    ran("print('/etc/a')", "/etc/b\n"),
    ran("print(time.time())", "never\n"),
    ran("print(hashlib.sha256(b'a').hexdigest())", `${sha("b")}\n`),
    ran("print(os.getcwd())", "/home/ann/proj/data/file.csv\n"),
    ran("display({'application/json': {'n': time.time()}}, raw=True)", bundle({ "application/json": { n: 7 } })),
    ran("display({'audio/wav': 'UklGRg=='}, raw=True)", bundle({ "audio/wav": "UklGRw==" })),
    ran("display({'application/pdf': 'JVBERi0x'}, raw=True)", bundle({ "application/pdf": "JVBERi0y" })),
    ran("pass", "lost\n"),
    ran("print('new')"),
    {
      ...ran("1 / 0", { output_type: "error", ename: "KeyError", evalue: "k" }),
      ...tagged("raises-exception", "1 / 0"),
    },
  ];
  const p = project({
    "golden.toml": `${settingsOf("python3")}against = "stored"\nsanitize = "nbval.cfg"`,
    "nbval.cfg": "[a]\nregex: no\\. \\d$\nreplace: N\n[b]\nregex: (?<=built )[\\d-]+ [\\d:.]+\nreplace: TIME\n",
    "n.ipynb": notebook([ran(COUNT), ...same, ...changed]),
  });
  const [{ changes, faults, warnings }] = await casesOf(p, 1);
  expect([...new Set(changes.map(({ cell }) => cell - same.length - 2))]).toEqual([...changed.keys()]);
  expect([faults, p.read("runs")]).toEqual([[], "x"]);
  expect(warnings).toMatchObject([{ cell: same.length + 1, message: expect.stringContaining("never run") }]);
});

python("a token that differs from the stored one passes only if it is new each time", async () => {
  const stored = "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f\n";
  const p = project({
    "golden.toml": settingsOf("python3"),
    key: stored.replace("0b", "1c"),
    "id.ipynb": notebook([ran("import uuid; print(uuid.uuid4())", stored)]),
    "key.ipynb": notebook([ran("print(open('key').read(), end='')", stored)]),
    "word.ipynb": notebook([ran("import uuid; print('status', uuid.uuid4())", "status FAILED\n")]),
  });
  const statuses = (await casesOf(p, 1, "--against", "stored")).map(({ status }) => status);
  expect(statuses).toEqual(["passed", "failed", "failed"]);
});

test("shards, --watch, and flags that need an .expected", async () => {
  const names = ["a", "b", "c"].map((name) => `${name}.ipynb`);
  const p = project({
    "golden.toml": ECHO,
    ...Object.fromEntries(names.map((name) => [name, notebook([ran("x", "x")])])),
  });
  const shards = [
    await casesOf(p, 0, "--against", "stored", "--shard", "1/2"),
    await casesOf(p, 0, "--against", "stored", "--shard", "2/2"),
  ];
  expect(
    shards
      .flat()
      .map(({ path }) => path)
      .sort(),
  ).toEqual(names);
  expect((await p.exits(2, "run", "--against", "stored", "--fix")).stderr).toContain("--fix needs an .expected");

  const { seen, child, done } = p.launch(["run", "--against", "stored", "--watch"]);
  await eventually(() => seen.stdout).toContain("3 passed");
  p.write({ "b.ipynb": notebook([ran("x", "y")]) });
  await eventually(() => seen.stdout).toContain("1 failed");
  child.kill("SIGINT");
  await done;
  p.write({ "d.input": '# %% [settings] against="stored"\n# %%\nx' });
  expect((await p.exits(2, "run", "--against", "stored")).stdout).toContain("only a notebook has stored outputs");
});

python("shrink keeps what fails the notebook", async () => {
  const cells = [ran("a = 1"), ran("b = 2"), ran("print(b + 2)", "5\n")];
  const p = project({
    "golden.toml": settingsOf("python3"),
    "stored.ipynb": notebook(cells),
    "error.ipynb": notebook(["a = 1", "1 / 0"]),
  });
  const { stdout } = await p.exits(0, "shrink", "stored.ipynb", "--against", "stored", "--out", "s.input");
  expect(stdout).toMatch(/- 5\s+\+ 4/);
  expect(p.read("s.input")).toMatch(/^# %%\nb = 2\n\n# %%\nprint\(b \+ 2\)\n$/);
  await p.exits(0, "shrink", "error.ipynb", "--against", "nothing", "--out", "e.input");
  expect(p.read("e.input")).not.toContain("a = 1");
  expect((await p.exits(1, "run", "e.input")).stdout).toContain("the step raised ZeroDivisionError");
});

python("bisect follows only what the case is held against", async () => {
  const version = "import os; v = int(os.environ['V'])";
  const p = project({
    "n.ipynb": notebook([ran(version), "print(v)", ran("print(v > 2)", "False\n"), "assert v < 4"]),
  });
  const command = `env V={version} ${PYTHON} -m ipykernel -f {connection_file}`;
  const culprit = async (against) => {
    const args = ["--versions", "1,2,3,4", "--kernel-cmd", command, "--against", against, "--json"];
    return JSON.parse((await p.exits(0, "bisect", ...args)).stdout).first_bad;
  };
  expect(await Promise.all(["stored", "nothing"].map(culprit))).toEqual(["3", "4"]);
});

test.each([
  ["the setting nothing", 'against = "nothing"', []],
  ["the setting stored", 'against = "stored"', []],
  ["--against stored", "", ["--against", "stored"]],
])("%s, meant for notebooks, leaves an approved .input with its .expected", async (_, setting, flags) => {
  const p = project({ "golden.toml": ECHO, "golden/k.input": "one", "n.ipynb": notebook([ran("x", "x")]) });
  await p.exits(0, "run", "-u", "golden", "n.ipynb");
  p.write({ "golden.toml": ECHO + setting });
  const [, held] = await casesOf(p, 0, ".", ...flags);
  expect(held.warnings).toMatchObject([{ message: expect.stringContaining("n.ipynb.expected is not compared") }]);
  p.write({ "golden/k.input": "two" });
  expect((await casesOf(p, 1, ".", ...flags)).map(({ status }) => status)).toEqual(["failed", "passed"]);
  await p.exits(0, "approve", ".");
});

test.each([["--fix"], ["--migrate"]])("%s is refused by name under the setting stored", async (flag) => {
  const p = project({ "golden.toml": `${ECHO}against = "stored"`, "n.ipynb": notebook([ran("x", "x")]) });
  expect((await p.exits(2, "run", "--repeat", "10", flag)).stderr).toContain(`${flag} cannot be used on n.ipynb`);
});

test("--repeat under nothing finds a cell that fails only sometimes, and no mere noise", async () => {
  const p = project({ "golden.toml": faulty(), "n.ipynb": notebook(["by-turns loses"]) });
  await p.exits(0, "run", "--against", "nothing", "--repeat", "2");
  p.write({ "n.ipynb": notebook(["by-turns dies"]) });
  expect((await p.exits(1, "run", "--against", "nothing", "--repeat", "2")).stdout).toContain("died in 1 of 2");
});
