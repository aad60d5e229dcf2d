import { expect, test } from "vitest";
import { caseIn, caseReader } from "../../../src/case/case.ts";
import { parseInput } from "../../../src/case/parse.ts";
import { formatOf } from "../../../src/record/formats/formats.ts";
import { markdown, notebook } from "../../support/notebooks.ts";
import { project } from "../../support/project.ts";

/** The code of the steps that are run. */
function codesOf(text, files = {}, format = 4) {
  const { steps } = parseInput(text, project(files).at("nbs/a.ipynb"), formatOf(format));
  return steps.filter(({ skip }) => !skip).map(({ content }) => content.code);
}

test("option lines are taken off above a cell magic only, and only in format 4", () => {
  const cells = ["#| label: x\n#|hide\n\n%%time\na", "#| label: y\nb", "#| eval: false\n%%time\nc"];
  expect(codesOf(notebook(cells))).toEqual(["%%time\na", cells[1]]);
  expect(codesOf(notebook(cells), {}, 3)).toEqual(cells.slice(0, 2));
});

test.each([
  ["skip_exec under the title", [markdown("# Title\n> Summary\n\n- skip_exec: true")], {}],
  ["skip_exec in a later raw cell", [{ cell_type: "raw", source: "---\nskip_exec: true\n---" }], {}],
  ["nbsphinx's never", [], { nbsphinx: { execute: "never" } }],
  ["MyST-NB's off", [], { mystnb: { execution_mode: "off" } }],
])("%s skips the notebook, in format 4 only", (_, prose, metadata) => {
  const text = notebook(["a", ...prose, "b"], metadata);
  expect([codesOf(text), codesOf(text, {}, 3)]).toEqual([[], ["a", "b"]]);
});

test("skip_exec that is false, or only mentioned in later prose, skips nothing", () => {
  const mention = markdown("# Options\n- skip_exec: true");
  expect(codesOf(notebook([markdown("# Title\n- skip_exec: false"), mention, "a"]))).toEqual(["a"]);
});

test.each([
  [{}, ["slow", "export"]],
  [{ "settings.ini": "[DEFAULT]\ntst_flags = notest slow\n" }, []],
  [{ "pyproject.toml": '[tool.nbdev]\ntst_flags = ["slow"]' }, ["notest"]],
  [{ "pyproject.toml": "[tool.nbdev]" }, ["slow"]],
  [{ "nbs/.notest": "" }, []],
])("with %j, nbdev's cells that run are %j", (files, wanted) => {
  const cells = { notest: "#| hide\n#|notest\na", slow: "%%time\n#| slow\nb", export: "nbdev.nbdev_export()" };
  expect(codesOf(notebook(Object.values(cells)), files)).toEqual(wanted.map((name) => cells[name]));
});

test("in format 4 a notebook's step may take 300 seconds, unless a setting or a flag says otherwise", () => {
  const own = notebook(["a"], { execution: { timeout: 7 } });
  const p = project({
    ...{ "a.ipynb": notebook(["a"]), "a.py": "# %%\na", "a.input": "a", "own.ipynb": own },
    ...{ "set/golden.toml": "timeout = 30", "set/below/a.ipynb": notebook(["a"]) },
  });
  const timeoutOf = (name, format = 4, flags = {}) =>
    caseIn(formatOf(format), caseReader(flags)(p.at(name))).steps[0].settings.timeout;
  const names = ["a.ipynb", "a.py", "a.input", "own.ipynb", "set/below/a.ipynb"];
  expect(names.map((name) => timeoutOf(name))).toEqual([300, 300, 30, 7, 30]);
  expect([timeoutOf("a.ipynb", 3), timeoutOf("a.ipynb", 4, { timeout: 5 })]).toEqual([30, 5]);
});
