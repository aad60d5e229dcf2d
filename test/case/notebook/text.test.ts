import fc from "fast-check";
import { expect, test } from "vitest";
import { withOptions } from "../../../src/case/edit.ts";
import { isTextNotebook } from "../../../src/case/notebook/text/recognize.ts";
import { notebookOf, parseInput } from "../../../src/case/parse.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { needing, PYTHON, VENV } from "../../support/kernels.ts";
import { fenced, myst, mystCell, quartoCell } from "../../support/notebooks.ts";
import { project } from "../../support/project.ts";
import { SEEDED } from "../../support/transcripts.ts";

/** Parses the last of these files. */
function parsed(files) {
  const [name, text] = Object.entries(files).at(-1);
  return parseInput(text, project(files).at(name), NEWEST);
}

/** Each step as "line: code", with "skipped" or its `expect` behind it. */
const stepsOf = (files) =>
  parsed(files).steps.map(({ line, content, skip, expect }) =>
    [`${line}: ${content.code}`, skip ? "skipped" : expect].filter(Boolean).join(" -> "),
  );
const indented = (prefix, text) => text.replace(/^(?=.)/gm, prefix);

const MYST_BLOCKS = [
  ...["# Title\n", "Some prose.\n", "+++\n", "% a comment\n", "(target)=\n", "- item\n", "> quote\n", "\n", "---\n"],
  ...["a = 1", ":tags: [x]\n\nb = 2", "---\ntags: [y]\n---\nc = 3", "\n:d", "", "if e:\n\n\tf"].map(mystCell),
  fenced("{code-cell}", "g = 1", "~~~"),
  fenced("{code-cell}", 'h = """\n```\n"""', "````"),
  fenced("{raw-cell}", "raw"),
  fenced("python", "example"),
  fenced("md", mystCell("quoted"), "````"),
  fenced("{note}", mystCell("noted"), "````"),
  fenced("{note}", mystCell("in colons"), ":::"),
  `<!--\n${mystCell("commented")}-->\n`,
  "<div>\n",
  ...["  ", "    ", "> ", "% "].map((prefix) => indented(prefix, mystCell("indented"))),
];

needing(`${VENV}/bin/jupytext`)("a MyST notebook has the cells that Jupytext finds", async () => {
  const documents = fc.array(fc.constantFrom(...MYST_BLOCKS), { maxLength: 9 });
  const texts = fc
    .sample(documents, { ...SEEDED, numRuns: 300 })
    .map((blocks) => myst([blocks.join("")], "  display_name: Python\n"));
  const p = project({ "texts.json": JSON.stringify(texts) });
  const script = `import json, jupytext.myst
cells = lambda text: [[c.cell_type, c.source.strip(), c.metadata] for c in jupytext.myst.myst_to_notebook(text).cells]
print(json.dumps([cells(text) for text in json.load(open("texts.json"))]))`;
  const { code, stdout, stderr } = await p.exec(PYTHON, ["-c", script]);
  expect(code, stderr).toBe(0);
  const theirs = JSON.parse(stdout);
  for (const [at, text] of texts.entries()) {
    const own = notebookOf(text, p.at("a.md")).cells.map(({ type, source, metadata }) => [
      type,
      source.trim(),
      metadata,
    ]);
    expect(own, text).toEqual(theirs[at]);
  }
});

test("a MyST cell has its marks, its loaded file, and the line of its code", () => {
  const cells = [
    ":tags: [skip-execution]\n\na",
    "---\ntags:\n- raises-exception\n---\nb",
    ":load: c.py",
    "# NBVAL_SKIP",
  ];
  expect(stepsOf({ "c.py": "c\n", "a.md": myst(cells.map(mystCell)) })).toEqual([
    "9: a -> skipped",
    "17: b -> any",
    "20: c",
    "25: # NBVAL_SKIP -> skipped",
  ]);
});

test("a nested MyST cell runs only in a project of mystmd, and elsewhere gets a warning", () => {
  const text = myst([
    `- item\n\n${indented("  ", mystCell("a"))}`,
    fenced("{note}", mystCell(":caption: not: YAML\n:tags: raises-exception\nb"), "````"),
    fenced("{code-cell}", "c", ":::"),
    fenced("{code-block} md", mystCell("example"), ":::"),
    "It is {eval}`d`, written `` {eval}`e` ``.\n",
  ]);
  expect(stepsOf({ "myst.yml": "", "a.md": text })).toEqual(["9: a", "16: b -> any", "22: c", "32: d"]);
  const { steps, warnings } = parsed({ "a.md": text });
  expect([steps, warnings.map(({ line }) => line)]).toEqual([[], [8, 13, 21]]);
});

test.each([
  ["", "mystnb:\n  execution_mode: off\n", "skipped"],
  ["", "execute:\n  skip: true\n", "skipped"],
  ["execute:\n  execute_notebooks: off", "", "skipped"],
  ["execute:\n  execute_notebooks: 'off'", "mystnb: {execution_mode: force}\n", {}],
  ["execute:\n  execute_notebooks: off", "golden: {skip: false}\n", {}],
  ["execute:\n  exclude_patterns: ['slow/*.md']", "", "skipped"],
  ["execute:\n  exclude_patterns: ['other/*']", "", {}],
  ["execute: {timeout: 7, allow_errors: yes}", "", { timeout: 7, expect: "any" }],
  [
    "execute: {timeout: 7, allow_errors: true}",
    "mystnb: {execution_timeout: 9, execution_allow_errors: false}\n",
    { timeout: 9 },
  ],
])("a book with %j and a page with %j give %j", (config, frontMatter, wanted) => {
  const { steps, settings } = parsed({ "_config.yml": config, "slow/a.md": myst([mystCell("a")], frontMatter) });
  const { timeout, expect: ending } = Object.assign({}, ...settings);
  expect(steps[0].skip ? "skipped" : { timeout, expect: ending }).toEqual(wanted);
});

test("a Quarto document has the cells that Quarto runs, without their option lines", () => {
  const text = [
    quartoCell("#| label: a\n#| fig-cap: |\n#|   Two lines\n\n%%time\na"),
    quartoCell("#|eval: false\nb"),
    fenced(" {python echo=false}", "# | error: true\nc", "````"),
    `1. item\n\n${indented("    ", quartoCell("if d:\n  d"))}`,
    `<!--\n${quartoCell("e")}-->\n`,
    ...["python", "{.python}", "{{python}}", "{mermaid}"].map((info) => fenced(info, "example")),
    fenced("{python}", "example", "~~~"),
    "It is `{python} f`, written `{{python}} g`.\n",
    "{{< include parts/_h.qmd >}}\n",
  ].join("\n");
  const parts = { "parts/_h.qmd": `${quartoCell("h")}{{< include parts/_i.qmd >}}`, "parts/_i.qmd": quartoCell("i") };
  expect(stepsOf({ ...parts, "a.qmd": text })).toEqual([
    "6: %%time\na",
    "12: b -> skipped",
    "17: c -> any",
    "23: if d:\n  d",
    "29: e",
    "53: f",
    "55: h",
    "55: i",
  ]);
});

test("Quarto's options come from the project, the folder, the document and the cell, in that order", () => {
  const cells = ["a", "#| eval: true\nb", "#| eval: true\n#| error: false\nc"].map(quartoCell).join("");
  const files = {
    "_quarto.yml": "project: {execute-dir: project}\njupyter: mine\nexecute: {eval: false, error: false}",
    "sub/_metadata.yml": "execute: {error: true}",
  };
  const { kernelspec, settings } = parsed({ ...files, "sub/a.qmd": cells });
  expect([kernelspec, settings]).toEqual(["mine", [{ expect: "any", cwd: ".." }]]);
  expect(stepsOf({ ...files, "sub/a.qmd": cells })).toEqual(["2: a -> skipped", "6: b", "11: c -> ok"]);
  const runs = (yaml) => parsed({ ...files, "a.qmd": `---\n${yaml}\n---\n${cells}` }).steps.map(({ skip }) => !skip);
  expect(runs("format:\n  html:\n    eval: true")).toEqual([true, true, true]);
  expect(runs("execute:\n  enabled: false")).toEqual([false, false, false]);
});

test.each([
  ["a.md", myst([mystCell("a")]), true],
  ["a.md", `---\nfile_format: mystnb\n---\n${mystCell("a")}`, true],
  ["a.md", myst([fenced("python", "a")]), false],
  ["a.md", `# How to\n${fenced("md", myst([mystCell("a")]), "````")}`, false],
  ["a.qmd", quartoCell("a"), true],
  ["a.qmd", fenced("{julia}", "a"), true],
  ["a.qmd", quartoCell("a") + fenced("{r}", "b"), false],
  ["a.qmd", `---\nengine: knitr\n---\n${quartoCell("a")}`, false],
  ["a.qmd", `---\njupyter: ir\n---\n${fenced("{r}", "a")}`, true],
  ["a.qmd", fenced("{ojs}", "a") + fenced("{pyodide}", "b"), false],
])("%s with %j is a notebook: %s", (name, text, isNotebook) => {
  expect(isTextNotebook(project({ [name]: text }).at(name))).toBe(isNotebook);
});

test.each([
  ["a.md", myst([mystCell("a")], "title: a: b\n"), /a\.md:4: the front matter is not valid YAML/],
  ["a.md", myst([mystCell(":tags: [a\nb")]), /a\.md:7: the block of the cell's options is not valid YAML/],
  ["a.md", myst([mystCell(":load: b.py")]), /a\.md:6: :load: cannot read .*b\.py/],
  ["a.qmd", `${quartoCell("a")}{{< include _b.qmd >}}`, /a\.qmd:4: include: cannot read .*_b\.qmd/],
  ["a.qmd", `${quartoCell("a")}{{< include a.qmd >}}`, /a\.qmd:4: a\.qmd includes itself/],
  ["a.qmd", "\n```{python}\na\n", /a\.qmd:2: this cell is never closed/],
])("a mistake in %s is named with its line: %j", (name, text, message) => {
  expect(() => parsed({ [name]: text })).toThrow(message);
});

const OWN = 'golden: {scrub: [["\\\\d: #", "<n>"]]}';

test.each([
  ["a.md", myst([mystCell("a")]), myst([mystCell(`:${OWN}\n\na`)], "golden: {seed: 0}\n")],
  [
    "a.md",
    myst([mystCell("---\ngolden:\n  scrub:\n    - [a, b] # why\ntags: [x]\n---\na")], "golden:\n  timeout: 5\n"),
    myst(
      [mystCell('---\ngolden:\n  scrub:\n    - [a, b] # why\n    - ["\\\\d: #", "<n>"]\ntags: [x]\n---\na')],
      "golden:\n  timeout: 5\n  seed: 0\n",
    ),
  ],
  [
    "a.qmd",
    indented("  ", quartoCell("#| echo: false\na")),
    `---\ngolden: {seed: 0}\n---\n\n${indented("  ", quartoCell(`#| echo: false\n#| ${OWN}\na`))}`,
  ],
])("options are written into %s, with its line ends and its byte-order mark", (name, before, after) => {
  const asOnWindows = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`;
  const edits = [
    { options: new Map([["seed", "0"]]) },
    { line: 1, cell: 1, options: new Map([["scrub", '[["\\\\d: #","<n>"]]']]) },
  ];
  const edited = withOptions(Buffer.from(asOnWindows(before)), project().at(name), NEWEST.syntax, edits);
  expect(edited.toString()).toBe(asOnWindows(after));
  expect(parsed({ [name]: after }).steps[0].settings.scrub.at(-1)).toEqual(["\\d: #", "<n>"]);
});
