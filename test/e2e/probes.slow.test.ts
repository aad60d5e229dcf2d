import { expect } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { notebook } from "../support/notebooks.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const resultOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args)).stdout).cases[0];
const PLOT = 'import matplotlib.pyplot as plt\nplt.plot([0, 1]); plt.title(open("title").read());';

python("the probes leave a notebook's messages, names, modules and history as they are", async () => {
  const cells = [
    "import sys\nprint(sorted(name for name in sys.modules if '.' not in name), dir(), In)",
    PLOT,
    "1 / 0",
    "dir(), In, Out",
  ];
  const p = project({
    "golden.toml": `${settingsOf("python3")}expect = "any"`,
    "n.ipynb": notebook(cells),
    title: "t",
  });
  const stepsUnder = async (figures) => {
    p.write({ "n.ipynb": notebook(cells, figures && { golden: { figures } }) });
    return JSON.parse((await resultOf(p, 1, "n.ipynb", "--repeat", "1")).transcript).steps;
  };
  const [on, off] = [await stepsUnder(), await stepsUnder("pixels")];
  const described = on[1].iopub.find(({ figure }) => figure);
  expect(described.figure.shows).toContain("    title: t\n");
  described.figure = undefined;
  expect(on).toEqual(off);
});

python("a figure is told by its description, and is redrawn only by another renderer", async () => {
  const p = project({ "golden.toml": settingsOf("python3"), "n.ipynb": notebook([PLOT]), title: "accuracy 0.97" });
  await p.exits(0, "run", "-u", "n.ipynb");
  await p.exits(0, "run");
  expect(p.read("n.ipynb.output")).toBe(p.read("n.ipynb.expected"));
  p.edit("n.ipynb.expected", /"matplotlib": "[^"]*"/, '"matplotlib": "0.1"');
  p.write({ title: "accuracy 0.12" });
  expect((await p.exits(1, "run")).stdout).toMatch(
    /title: accuracy 0.97 to accuracy 0.12[\s\S]*pixels differ[\s\S]*approval: matplotlib 0.1 to 3/,
  );

  // No description holds how glyphs are smoothed.
  p.write({ title: "accuracy 0.97", matplotlibrc: "text.antialiased: False" });
  p.edit("golden.toml", /$/, 'figures = "content"');
  expect((await resultOf(p, 1)).changes).toMatchObject([{ field: "content.data.image/png" }]);
  p.edit("n.ipynb.expected", "FreeType", "FreeType 0 or");
  p.edit("n.ipynb.expected", "<Figure size 640x", "<Figure size 640.25x");
  expect((await p.exits(0, "run")).stdout).toContain("1 passed, with 1 picture redrawn");
});

withKernel("ir", "xpython").each([
  ["ir", "library(jsonlite)", "R", "jsonlite"],
  ["xpython", "import pygments", "python", "pygments"],
])("%s tells its environment", async (name, code, language, imported) => {
  const p = project({ "golden.toml": settingsOf(name), "a.input": code });
  const { transcript, warnings } = await resultOf(p, 1);
  const version = expect.stringMatching(/^\d/);
  expect([warnings, JSON.parse(transcript).environment]).toMatchObject([
    undefined,
    { imported: [imported], packages: { [language]: version, [imported]: version } },
  ]);
});

python("a probe that fails is a warning, and a case that passes is not probed", async () => {
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": "import platform; platform.system = None" });
  expect((await p.exits(0, "run", "-u")).stdout).toContain("warning: a.input: the environment probe failed: TypeError");
  expect((await p.exits(0, "run")).stdout).not.toContain("warning");
});

python("rtol needs no new approval, and --fix writes it", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "a.input":
      "import random; random = random.SystemRandom()\nprint(1 + random.random() * 1e-9, random.random() * 1e-13)",
  });
  await p.exits(0, "run", "-u");
  expect((await p.exits(1, "run")).stdout).toMatch(/only last digits differ in a.input: rtol=\S+ atol=\S+ would pass/);
  const approved = p.read("a.expected");
  await p.exits(0, "run", "--fix");
  expect([p.read("a.input"), p.read("a.expected")]).toEqual([
    expect.stringMatching(/^# %% rtol=1e-[789] atol=1e-1[123]\n/),
    approved,
  ]);
});
