import { expect, test } from "vitest";
import { ECHO, project } from "../support/project.ts";

const CLEAN = {
  "golden.toml": '# café\nkernel = "echo"\noptional = false\nscrub = [["é", "e"]]\n',
  "a.input": '# %% grüßt store_history=false ignore=["stderr"]\ncafé 🐍\n\n# %% [complete]\nca\n',
};

const ENCODINGS = {
  "UTF-8 with a BOM": (text) => `\ufeff${text}`,
  "UTF-16 LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "no final newline": (text) => text.trimEnd(),
};

test.each(Object.entries(ENCODINGS))("%s gives the same result in all three files", async (_, save) => {
  const p = project(CLEAN);
  await p.approveAll();
  const clean = p.read("a.output");
  for (const name of ["golden.toml", "a.input", "a.expected"]) p.write({ [name]: save(p.read(name)) });
  await p.exits(0, "run");
  expect(p.read("a.output")).toBe(clean);
});

test.each([
  ["#%%", "a.input", /# %%/g, "#%%"],
  ["[Complete]", "a.input", "[complete]", "[Complete]"],
  ["spaces around =", "a.input", /=/g, " = "],
  ["False", "a.input", "false", "False"],
  ["False in the settings", "golden.toml", "false", "False"],
  ["single quotes", "a.input", /"/g, "'"],
  ["a Jupytext header", "a.input", /^/, "# ---\n# jupyter:\n#   kernelspec:\n#     name: python3\n# ---\n\n"],
  ["a reformatted .expected", "a.expected", /^\s+|\n/gm, ""],
])("%s gives the same result", async (_, name, from, to) => {
  const p = project(CLEAN);
  await p.approveAll();
  const clean = p.read("a.output");
  p.edit(name, from, to);
  await p.exits(0, "run");
  expect(p.read("a.output")).toBe(clean);
});

test.each(["with space", "[brackets]", "st*r? {a,b} (c) !d", "試験 тест"])("the path %s works", async (name) => {
  const p = project({ "golden.toml": ECHO, [`${name}/${name}.input`]: "x", "b/b.input": "y" });
  expect((await p.exits(1, "run", name)).stdout).toContain("1 new");
  await p.exits(0, "approve", `${name}/${name}.input`);
  expect((await p.exits(0, "run", { cwd: p.at(name) })).stdout).toContain("1 passed");
});

test.each([
  ["a.input", "a.input:1"],
  ["golden.toml", "golden.toml:1"],
  ["a.expected", /a.expected:\d+/],
])("a legacy code page in %s is refused by name", async (name, place) => {
  const p = project(CLEAN);
  await p.approveAll();
  p.write({ [name]: Buffer.from(p.read(name).replaceAll("🐍", ""), "latin1") });
  const { stdout } = await p.exits(2, "run");
  expect(stdout).toMatch(place);
  expect(stdout).toContain("not UTF-8; it looks like a legacy code page");
});

test.each([
  ["merge-conflict markers", (text) => text.replace('  "steps"', '<<<<<<< HEAD\n=======\n>>>>>>> b\n  "steps"')],
  ["cut short", (text) => text.slice(0, 500)],
  ["cut short", () => ""],
])("an .expected that has or is %s is named so, and approve replaces it", async (cause, damage) => {
  const p = project(CLEAN);
  await p.approveAll();
  p.write({ "a.expected": damage(p.read("a.expected")) });
  expect((await p.exits(2, "run")).stdout).toMatch(new RegExp(`a.expected.*${cause}.*golden approve`));
  await p.exits(0, "approve");
  await p.exits(0, "run");
});

test("an .expected from a later release says to upgrade, and is not replaced", async () => {
  const p = project(CLEAN);
  await p.approveAll();
  p.edit("a.expected", /"golden": \d+/, '"golden": 99');
  expect((await p.exits(2, "run")).stdout).toContain("upgrade jupyter-golden");
  await p.exits(2, "approve");
  expect(p.json("a.expected").golden).toBe(99);
});

test.each([
  [{ "golden.toml": `${ECHO}\ntimout = 5` }, 'golden.toml:3: unknown setting "timout"; did you mean "timeout"?'],
  [
    { "golden.toml": `${ECHO}[kernels.k]\nargs = []` },
    'golden.toml:3: unknown kernel field "args"; did you mean "argv"?',
  ],
  [{ "golden.toml": `${ECHO}timeout = "5"` }, "golden.toml:2: timeout must be a number of seconds"],
  [{ "golden.toml": `${ECHO}timeout = ` }, "golden.toml:2: Invalid TOML"],
  [{ "golden.toml": "" }, "a.input: no kernel is chosen"],
  [{ "a.input": "x\n# %% stdn=[]" }, 'a.input:2: unknown option "stdn"; did you mean "stdin"?'],
  [{ "a.input": "" }, "a.input: the case is empty"],
  [{ "a.input": "# %% [markdown]\n# words\n\n# %%\n" }, "a.input: the case is empty"],
])("a wrong file is an error: %j", async (files, message) => {
  const p = project({ "golden.toml": ECHO, "a.input": "x", ...files });
  expect((await p.exits(2, "run")).stdout).toContain(message);
});

test.each([[[]], [["nothing*"]], [["../project/empty"]]])("finding no case with %j is an error", async (paths) => {
  const p = project({ "empty/notes.txt": "" });
  expect((await p.exits(2, "run", ...paths)).stderr).toContain("no case found");
});
