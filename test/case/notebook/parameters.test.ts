import { expect, test } from "vitest";
import { caseIn } from "../../../src/case/case.ts";
import { assignments } from "../../../src/case/notebook/assignments.ts";
import { fromFlag } from "../../../src/case/parameter-values.ts";
import { DEFAULTS } from "../../../src/case/settings.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { markdown, notebook, tagged } from "../../support/notebooks.ts";

const VALUES = { a: [true, 3_000_000_000], b: { k: 'say "$x"' } };

test.each([
  ["python", 'a = [True, 3000000000]\nb = {"k": "say \\"$x\\""}'],
  ["R", 'a = list(TRUE, 3000000000)\nb = list("k" = "say \\"$x\\"")'],
  ["julia-1.11", 'a = [true, 3000000000]\nb = Dict("k" => "say \\"\\$x\\"")'],
  ["scala", 'val a = Seq(true, 3000000000L)\nval b = Map("k" -> "say \\"$x\\"")'],
  ["matlab", 'a = {true, 3000000000};\nb = containers.Map({char("k")}, {"say ""$x"""});'],
  ["C#", 'var a = new [] { true, 3000000000L };\nvar b = new Dictionary<string,Object>{ { "k" , "say \\"$x\\"" } };'],
  ["F#", 'let a = [ true; 3000000000L ]\nlet b = [ ("k", "say \\"$x\\"" :> IComparable) ] |> Map.ofList'],
  [".net-powershell", '$a = @($True, 3000000000)\n$b = @{"k" = "say `"`$x`""}'],
])("parameters in %s", (language, code) => {
  expect(assignments(VALUES, [language], "n").replace(/^\S+ Parameters\n/, "")).toBe(`${code}\n`);
});

test("a language or a value that cannot be written is refused by name", () => {
  expect(assignments({ a: ["it's", 1] }, ["bash"], "n")).toBe(`# Parameters\na=('it'"'"'s' 1)\n`);
  expect(() => assignments(VALUES, ["bash"], "n")).toThrow(/parameter b = .* cannot be written in bash/);
  expect(() => assignments(VALUES, ["lua"], "n")).toThrow(/not in "lua"/);
});

test.each([
  ["5", "5"],
  ["1.0", "1.0"],
  ["-1e-3", "-1e-3"],
  ["12345678901234567890", "12345678901234567890"],
  ["-inf", '-float("inf")'],
  ["True", "True"],
  ["None", "None"],
  ["none", '"none"'],
  ["", '""'],
  ["007", '"007"'],
  ["2024-01-02", '"2024-01-02"'],
  ["'5'", '"5"'],
  ["[1, 'a', None]", '[1, "a", None]'],
  ["C:\\data\n", '"C:\\\\data\\n"'],
])("--param x=%j is %s in Python", (text, code) => {
  expect(assignments({ x: fromFlag(text) }, ["python"], "n")).toBe(`# Parameters\nx = ${code}\n`);
});

test.each([
  [
    "behind the first tagged cell",
    "n.ipynb",
    notebook(["a", tagged("parameters", "n"), tagged("parameters", "b")]),
    "a n * b",
  ],
  ["behind an empty tagged cell", "n.ipynb", notebook([markdown("text"), "a", tagged("parameters", ""), "b"]), "a * b"],
  ["first, with no tag", "n.ipynb", notebook(["a", "b"]), "* a b"],
  [
    "in place of an injected cell",
    "n.ipynb",
    notebook([tagged("parameters", "n"), "a", tagged("injected-parameters", "old")]),
    "n a *",
  ],
  ["in a script", "n.py", '# %%\na\n\n# %% tags=["parameters"]\nn\n\n# %%\nb\n', "a n * b"],
  ["nowhere in an .input", "n.input", "a", "a"],
])("the parameters go %s", (_, name, text, order) => {
  const config = { settings: { ...DEFAULTS, parameters: { n: 1 } } };
  const { steps } = caseIn(NEWEST, { file: `/project/${name}`, bytes: Buffer.from(text), config });
  expect(steps.map(({ content }) => content.code.replace("# Parameters\nn = 1\n", "*")).join(" ")).toBe(order);
});
