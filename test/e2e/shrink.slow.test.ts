import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { faulty, PYTHON, ROOT, settingsOf, tomlFor, withKernel } from "../support/kernels.ts";
import { long } from "../support/long.ts";
import { notebook } from "../support/notebooks.ts";
import { eventually, project } from "../support/project.ts";

const OUT = ["--out", "small.input"];
const caseOf = (bodies) => bodies.map((body) => `# %%\n${body}\n`).join("\n");
const bodiesIn = (text) =>
  text
    .split(/^# %%.*\n/m)
    .slice(1)
    .map((body) => body.trim().split("\n"));
const NEEDY = tomlFor([process.execPath, `${ROOT}/test/kernels/faulty.js`, "{connection_file}"]);

long(withKernel("python3"))("30 steps with a segfault shrink to the lines that cause it", async () => {
  const cells = Array.from({ length: 30 }, (_, n) => `x${n} = ${n}\nprint(x${n})`);
  cells[4] = "import json\nimport ctypes\nimport re";
  cells[13] = "address = 0\nsize = 8";
  cells[22] = 'print("reading")\nfor n in range(2):\n    print(n)\n    ctypes.string_at(address)\nprint("done")';
  const p = project({ "golden.toml": settingsOf("python3"), "big.ipynb": notebook(cells) });
  const before = p.read("big.ipynb");
  await p.exits(0, "shrink", "big.ipynb", ...OUT, "--reporter", "markdown=bug.md");
  expect(p.read("small.input")).toBe(caseOf(["import ctypes", "address = 0", "ctypes.string_at(address)"]));
  expect(p.read("bug.md")).toMatch(/SIGSEGV[\s\S]*kernel: `ipython[\s\S]*address = 0[\s\S]*golden run small.input/);
  const [, script] = /```python\n(.*?)```/s.exec(p.read("bug.md"));
  expect((await p.exec(PYTHON, ["-c", script])).stderr).toContain("The fault showed.");
  expect(p.read("big.ipynb")).toBe(before);
  expect((await p.exits(2, "shrink", "big.ipynb", ...OUT)).stderr).toContain("never overwritten");
});

test("on a kernel that needs some lines to die, no single step or line can be taken from the result", () => {
  const line = fc.constantFrom(..."abcde");
  const bodies = fc.array(fc.array(line, { minLength: 1, maxLength: 3 }), { minLength: 3, maxLength: 6 });
  const property = fc.asyncProperty(bodies, fc.nat(), async (steps, seed) => {
    const needs = steps.flat().filter((_, at) => at === 1 || (seed >> at) % 3 === 0);
    const dies = (some) =>
      some.flat().reduce((left, each) => (each === left[0] ? left.slice(1) : left), needs).length === 0;
    const p = project({ "golden.toml": NEEDY, "a.input": caseOf(steps.map((lines) => lines.join("\n"))) });
    await p.exits(0, "shrink", "a.input", ...OUT, { env: { NEEDS: needs.join() } });
    const small = bodiesIn(p.read("small.input"));
    expect(dies(small)).toBe(true);
    for (const [at, lines] of small.entries()) {
      expect(dies(small.toSpliced(at, 1))).toBe(false);
      for (const n of lines.keys()) expect(dies(small.with(at, lines.toSpliced(n, 1)))).toBe(false);
    }
  });
  return fc.assert(property, { seed: 16, numRuns: 3, endOnFailure: true });
});

withKernel("python3")("bisect --shrink keeps the very difference, and the settings that it needs", async () => {
  const cells = [
    "import os\nunused = 1",
    "label = 'of'",
    "print(1 / 0)",
    "print(label, os.environ['V'] > os.environ['FROM'])",
  ];
  const p = project({ "cases/golden.toml": 'env = { FROM = "b" }\ndigits = 3', "cases/a.input": caseOf(cells) });
  const kernel = `env V={version} '${PYTHON}' -m ipykernel_launcher -f {connection_file}`;
  const args = ["bisect", "cases", "--versions", "a,b,c", "--kernel-cmd", kernel, "--shrink", "small.input"];
  const { stdout } = await p.exits(0, ...args, "--reporter", "markdown");
  expect(p.read("small.input")).toBe(
    `# %% [settings] env={"FROM":"b"}\n\n${caseOf(["import os", cells[1], cells[3]])}`,
  );
  expect(stdout).toMatch(
    /last good \(-\): `b: ipython[\s\S]*- of False[\s\S]*\+ of True[\s\S]*golden bisect small.input .*--good b --bad c/,
  );
});

test("--only chooses among the differences of two kernels, whose text stays text in the report", async () => {
  const hostile = "``` <img src=x> @someone";
  const p = project({ "golden.toml": faulty(), "a.input": caseOf(["first", "publish say.json", "last"]) });
  p.write({ "say.json": JSON.stringify([["stream", { name: "stdout", text: hostile }]]) });
  const args = ["shrink", "a.input", "--kernel", "echo", "--kernel", "k", ...OUT];
  expect((await p.exits(1, ...args, "--only", "absent")).stdout).toContain("--only matches none");
  const { stdout } = await p.exits(0, ...args, "--only", "someone", "--reporter", "markdown");
  expect(p.read("small.input")).toBe(caseOf(["publish say.json"]));
  expect(new MarkdownIt({ html: true }).render(stdout)).toContain("+ ``` &lt;img src=x&gt; @someone");
});

test("an error is kept only on request, and the small case gets its kernel's definition", async () => {
  const p = project({
    "cases/golden.toml": tomlFor(["sh", "k.sh", "{connection_file}"]),
    "cases/k.sh": `exec node '${ROOT}/test/kernels/faulty.js' "$1"`,
    "cases/a.input": caseOf(["fails One", "x", "fails Two"]),
  });
  expect((await p.exits(1, "shrink", "cases/a.input", ...OUT)).stdout).toMatch(
    /Nothing to shrink[\s\S]*--only:\n +error in "fails One"/,
  );
  expect(p.has("small.input")).toBe(false);
  await p.exits(0, "shrink", "cases/a.input", ...OUT, "--only", "Two");
  expect(bodiesIn(p.read("small.input")).at(-1)).toEqual(["fails Two"]);
  expect((await p.exits(1, "run", "small.input")).stdout).toContain("1 new");
});

test("a death that shows in every third run is shrunk, and its rate is given", async () => {
  const script = `echo >> starts; NEEDS=$([ $(($(wc -l < starts) % 3)) = 0 ] && echo x || echo never) exec node '${ROOT}/test/kernels/faulty.js' "$1"`;
  const p = project({ "a.input": caseOf(["a", "x", "b"]), "k.sh": script });
  const flags = ["--kernel-cmd", "sh k.sh {connection_file}", "--in-place", "--jobs", "1"];
  expect((await p.exits(0, "shrink", "a.input", ...OUT, ...flags)).stdout).toContain(
    "not show every time, but in 4 of 12 runs",
  );
  expect(p.read("small.input")).toBe(caseOf(["x"]));
});

test("a kernelspec that is named by its file is found from the small case's folder", async () => {
  const argv = [process.execPath, `${ROOT}/test/kernels/faulty.js`, "{connection_file}"];
  const p = project({
    "cases/golden.toml": 'kernel = "kernel.json"',
    "cases/kernel.json": JSON.stringify({ argv, env: { NEEDS: "x" } }),
    "cases/a.input": "x\ny",
  });
  await p.exits(0, "shrink", "cases/a.input", ...OUT);
  expect(p.read("small.input")).toContain('kernel="./cases/kernel.json"');
});

test("Ctrl-C and --max-time leave the best so far", async () => {
  const lines = Array.from({ length: 60 }, (_, n) => `line${n}`);
  const options = { env: { NEEDS: lines.slice(0, 40).join() } };
  const p = project({ "golden.toml": NEEDY, "a.input": caseOf(lines) });
  const { child, seen, done } = p.launch(["shrink", "a.input", ...OUT], options);
  await eventually(() => seen.stderr).toContain("40 steps");
  child.kill("SIGINT");
  expect((await done).code).toBe(130);
  await p.expectNothingLeft();
  expect(p.read("small.input")).toBe(caseOf(lines.slice(0, 40)));
  const { stdout } = await p.exits(0, "shrink", "a.input", "--out", "other.input", "--max-time", "0.01", options);
  expect([stdout.includes("The time is up"), p.read("other.input")]).toEqual([true, p.read("a.input")]);
});
