import fc from "fast-check";
import { expect, test } from "vitest";
import { parseInput } from "../../src/case/parse.ts";
import { formatOf } from "../../src/record/formats/formats.ts";
import { needing, VENV } from "../support/kernels.ts";
import { markdown, notebook, on } from "../support/notebooks.ts";
import { project } from "../support/project.ts";
import { SEEDED } from "../support/transcripts.ts";

const JUPYTEXT = `${VENV}/bin/jupytext`;
const codesOf = (text, format = 2) =>
  parseInput(text, "a.input", formatOf(format)).steps.map(({ content }) => content.code);

// Whole statements, of which a cell is one to three.
const LANGUAGES = {
  python: {
    ending: "py",
    statements: [
      ...[
        "x = 1",
        "def f():\n    return 1",
        "class A:\n    pass",
        "print('# %%')",
        "# a comment",
        "import os",
        "s = 'it''s'",
      ],
      ...[
        "%env A=1",
        "# %env B=2",
        "!ls -l",
        "files = !ls",
        "len?",
        "?len",
        "# why?",
        "ls",
        "cd ..",
        "cat = 1",
        "%time f()  # noescape",
      ],
      ...["if x:\n    %time f()\n    !echo {x}", "%run a.py \\\n  --flag", "y = (7\n     %x)", "#%time"],
      ...[
        's = """\n# %% no marker\n%env no magic\n# %env nor this\n"""',
        "t = '''a\"\"\"\n# %%\n'''",
        'u = "\'\'\'"  # """',
        'v = """a\\"b\n# %%\n"""',
      ],
    ],
    firstLines: ["%%bash", "%%bash -s x", "%%time", "%%html", "%%capture out", "%%python"],
  },
  R: {
    ending: "R",
    statements: [
      "x <- 1",
      "y <- x %in% 1:3",
      "# it's a comment",
      "f <- function() {\n  1\n}",
      "?mean",
      "z <- x %%\n  2",
      's <- "a\n# %% no marker\n%in%\n"',
      't <- r"(a"\n# %%\n)"',
      "`it's` <- '\"'",
      "%magic",
    ],
    firstLines: [],
  },
  scheme: {
    ending: "scm",
    statements: [
      "(define x 'a)",
      '(display "it\'s")',
      ";; a comment",
      "; %not-commented-by-jupytext?",
      "%time (f)",
      '(list #\\" 1)',
      '(display "a\n;; %% no marker\n")',
      "(let ((y 1))\n  y)",
      "# %% no marker here",
    ],
    firstLines: ["%%python"],
  },
};

const PROSE = [
  "# Title",
  "text's \"quote",
  "    %% remark",
  "```mermaid\n%% a comment\n```",
  "%%time is a magic",
  "a\n\nb",
];
const METADATA = [
  {},
  {},
  { tags: ["parameters"] },
  { title: "A [bracketed] title" },
  { title: "deeper", cell_depth: 1 },
  { slideshow: { slide_type: "slide" }, editable: false, "application/vnd.tool.v1+cell": { a: 1 } },
  { tags: ["active-ipynb"] },
  { golden: { timeout: 5 } },
];

for (const [language, { ending, statements, firstLines }] of Object.entries(LANGUAGES)) {
  needing(JUPYTEXT)(
    `from the script that Jupytext writes of a notebook in ${language}, the notebook's cells are sent`,
    async () => {
      const body = fc.array(fc.constantFrom(...statements), { minLength: 1, maxLength: 3 });
      const source = fc
        .tuple(fc.constantFrom(...Array(12).fill(""), ...firstLines), body)
        .map(([first, rest]) => [first, ...rest].filter(Boolean).join("\n"));
      const cell = fc.oneof(
        { weight: 3, arbitrary: fc.record({ source, metadata: fc.constantFrom(...METADATA) }) },
        {
          weight: 1,
          arbitrary: fc.array(fc.constantFrom(...PROSE), { maxLength: 3 }).map((lines) => markdown(lines.join("\n"))),
        },
        { weight: 1, arbitrary: fc.constantFrom({ cell_type: "raw", source: "raw text" }, { source: "" }) },
      );
      const notebooks = fc.sample(fc.array(cell, { minLength: 8, maxLength: 12 }), { ...SEEDED, numRuns: 60 });
      const p = project(
        Object.fromEntries(notebooks.map((cells, at) => [`${at}.ipynb`, notebook(cells, on("a-kernel", language))])),
      );
      const written = await p.exec(JUPYTEXT, [
        "--quiet",
        "--to",
        `${ending}:percent`,
        ...notebooks.map((_, at) => `${at}.ipynb`),
      ]);
      expect(written.code, written.all).toBe(0);
      for (const [at, cells] of notebooks.entries()) {
        const script = p.read(`${at}.${ending}`);
        const code = cells.filter(({ cell_type, source }) => !cell_type && source !== "").map(({ source }) => source);
        expect(codesOf(script), script).toEqual(code);
        expect(parseInput(script, "a.input", formatOf(2))).toMatchObject({
          kernelspec: "a-kernel",
          warnings: [],
        });
      }
    },
  );
}

test.each([
  ["# %% [markdown]\n# words\n# %%% checks\nx", ["x"]],
  [";; %% one\n1\n;; %% two\n2", ["1", "2"]],
  ["(* %% one *)\n1\n(* %% [is_complete] *)\n2", ["1", "2"]],
  ["# In[1]:\n\n1\n# <codecell>\n2\n  # %%\n3", ["1", "2", "3"]],
  ['# %% t {"tags": ["a"]}\n1', ["1"]],
  ["# %% [markdown]\n#     %% remark\n# more\n# %%\n1\n# %% [md]\n#   %% code follows\n2", ["1", "2"]],
  ['# %% [markdown]\n"""\n# %% quoted\n"""\n# %%\n1', ["1"]],
  ['# %% [is_complete]\n"""open\n# %% [is_complete]\n"""too\n# %%\n1', ['"""open', '"""too', "1"]],
  ['# %% expect="error"\n"""never closed\n# %%\n1', ['"""never closed', "1"]],
  ['# %% active="py"\nscript only\n# %%\n# %env stays, with no header', ["# %env stays, with no header"]],
])("%j splits into %j", (text, codes) => {
  expect(codesOf(text)).toEqual(codes);
});

test.each(["timout=5", 'tag=["a"]', "metdata={}", "golden={'timout': 5}", "unheard_of=1"])(
  "%s stays an error",
  (option) => {
    expect(() => codesOf(`# %% tags=["a"] ${option}\nx`)).toThrow(/a.input:1: unknown option/);
  },
);
