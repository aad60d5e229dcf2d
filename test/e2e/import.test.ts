import { expect, test } from "vitest";
import { ROOT, VENV, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const IN_VENV = { env: { VIRTUAL_ENV: VENV } };

python("a whole jupyter_kernel_test definition imports, agrees and passes", async () => {
  const p = project();
  const { stdout } = await p.exits(0, "import", `${ROOT}/test/kernels/ipykernel_definition.py`, IN_VENV);
  expect(stdout.match(/not carried over.*/g)).toEqual([expect.stringContaining("KERNEL_UNDER_TEST is not read")]);
  expect(p.read("golden/ipykernel_definition.input")).toContain('[is_complete] code="if True:\\n    pass\\n\\n"');
  await p.exits(0, "approve");
  await p.exits(0, "run", IN_VENV);
});

test("a Python file is never run; what is code and what disagrees are listed; nothing is overwritten", async () => {
  const p = project({
    "t.py": `open("ran", "w")
class Base(KernelTests):
    kernel_name = "echo"
    code_hello_world = "hello, world"
class More(Base):
    code_stderr = "x"
    code_clear_output = make()
    complete_code_samples = ["a", f"{b}"]
    code_inspect = "x"
    def test_mine(self): pass
`,
  });
  const { stdout } = await p.exits(1, "import", "t.py", "--out", "out");
  expect(stdout.match(/(?<=not carried over: ).*/g)).toEqual([
    "line 7: code_clear_output is not a literal",
    "line 8: this item is not a literal",
    "line 10: test_mine is code, which is never run",
    'unknown attribute "code_inspect"; did you mean "code_inspect_sample"?',
  ]);
  expect(stdout.match(/disagrees.*/g)).toEqual([
    "disagrees: out/t-More.input:6 stderr: something should come on stderr",
  ]);
  expect(p.has("ran")).toBe(false);
  p.write({ "out/t-More.input": "mine" });
  p.remove("out/t-Base.input");
  p.remove("out/t-Base.output");
  expect((await p.exits(2, "import", "t.py", "--out", "out")).stderr).toContain("never overwrites");
  expect([p.read("out/t-More.input"), p.has("out/t-Base.input")]).toEqual(["mine", false]);
});

test("TOML and YAML hold the same keys, and YAML builds no objects", async () => {
  const yaml = "kernel_name: echo\ncode_hello_world: hello, world\n";
  const p = project({
    "a.toml": 'kernel_name = "echo"\ncode_hello_world = "hello, world"',
    "b.yaml": `${yaml}---\n${yaml}completion_samples: [{text: x, matches: !!set {y}}]\n`,
    "c.yml": "\ncode_stderr: !!python/object/apply:os.system [touch ran]",
  });
  await p.exits(0, "import", "a.toml");
  expect((await p.exits(1, "import", "b.yaml")).stdout).toContain('the matches should be ["y"], and is []');
  expect(p.read("golden/b-echo.input")).toBe(p.read("golden/a.input"));
  expect((await p.exits(2, "import", "c.yml")).stderr).toMatch(/c.yml:2: Unresolved tag/);
});

python("a notebook brings its kernel, markers, tags and sanitizer, and its stored outputs are checked", async () => {
  const stdout = (text) => [{ output_type: "stream", name: "stdout", text: [text] }];
  const result = (text) => [
    { output_type: "execute_result", execution_count: 9, metadata: {}, data: { "text/plain": [text] } },
  ];
  const cell = (source, outputs, tags = []) => ({
    cell_type: "code",
    source: [source],
    outputs,
    execution_count: 9,
    metadata: { tags },
  });
  const cells = [
    { cell_type: "markdown", source: ["# Title\n", "%% no marker"], metadata: {} },
    cell("import os\n# %% no marker either\nprint('pid', os.getpid())", stdout("pid 1\n")),
    cell("object()", result("<object at 0x7f0011223344>")),
    cell("# NBVAL_IGNORE_OUTPUT\nos.urandom(9)", result("old")),
    cell(
      "1 / 0",
      [{ output_type: "error", ename: "ZeroDivisionError", evalue: "division by zero", traceback: [] }],
      ["raises-exception"],
    ),
    cell("os._exit(1)", [], ["nbval-skip"]),
    cell("6 * 7", result("41")),
  ];
  const p = project({
    "n.ipynb": JSON.stringify({ nbformat: 4, cells, metadata: { kernelspec: { name: "python3" } } }),
    "s.cfg": "[ids]\nregex: (?P<word>pid) \\d+\nreplace: \\g<word> $1\n\nregex: (x)?(?(1)y)\nreplace: y\n",
  });
  const imported = await p.exits(1, "import", "n.ipynb", "--sanitize", "s.cfg", IN_VENV);
  expect(imported.stdout).toContain("not carried over: s.cfg:5");
  expect(imported.stdout.match(/(?<=disagrees: \S+ ).*/g)).toEqual([
    'cell 7: the notebook has text/plain "41", and the kernel gives text/plain "42"',
  ]);
  expect(p.read("golden/n.output")).toContain('"pid $1\\n"');
  await p.exits(0, "approve");
  await p.exits(0, "run", IN_VENV);
});
