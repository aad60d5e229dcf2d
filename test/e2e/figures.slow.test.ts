import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect } from "vitest";
import { ROOT, settingsOf, withKernel } from "../support/kernels.ts";
import { notebook } from "../support/notebooks.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const resultOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args)).stdout).cases[0];

// The file `state` makes a run the changed one. That run smooths no glyphs, as another renderer might not.
const SETUP = `setup = '''
import numpy as np, matplotlib as mpl, matplotlib.pyplot as plt
plt.close(plt.figure())
N = int(open("state").read())
plt.rcParams.update({"figure.figsize": (3, 2), "figure.dpi": 60, "text.hinting": ["default", "none"][N]})
R = np.random.default_rng(1).random((60, 60))
MINUTES = np.datetime64("2024-01-01") + np.arange(30).astype("m8[m]")
'''`;

/** In each of these, N makes a change that is too small to be seen from afar. */
const CHANGED = {
  "beside a no-data pixel": "z = R.copy(); z[5, 5] = N; z[0, 0] = -3.4e38; plt.imshow(z, vmin=0)",
  "beside a no-data point": "y = R[0].copy(); y[5] += N / 20; y[0] = -3.4e38; plt.plot(y); plt.ylim(0, 1.1)",
  "beside a no-data cell": "z = R.copy(); z[5, 5] = N; z[0, 0] = 1e20; plt.pcolormesh(z, vmax=1)",
  "the hatched region": 'plt.contourf(R[:9, :9], [0, 0.1, 0.2, 1], hatches=np.roll([None, "/", None], N).tolist())',
  "the function of a norm":
    "plt.imshow(R, norm=mpl.colors.FuncNorm((lambda x: x ** (1 + N / 50), lambda x: x ** (1 / (1 + N / 50)))))",
  "the colour of a hatch": 'plt.bar([0], [1], 0.1, hatch="/", hatchcolor=["r", "g"][N]); plt.xlim(-1, 1)',
  "the label on top":
    'for words, colour in [("A", "r"), ("B", "b")][:: 1 - 2 * N]: plt.text(0.5, 0.5, words, c=colour)',
  "a peak on a date axis": "plt.plot(MINUTES[[0, 5 + N, 29]], [0, 1, 0])",
  "a mark on a date axis": 'plt.plot(MINUTES, R[0, :30]); plt.annotate("a", (MINUTES[5 + N], 0.5))',
  "a spike among a million points": "y = np.linspace(0, 1, 10**6); y[900_000] += N / 20; plt.plot(y)",
  "a colour far from zero": "z = R + 1e7; z[5, 5] += N / 2; plt.imshow(z, vmin=1e7, vmax=1e7 + 2)",
  "data that digits has rounded": "plt.plot(MINUTES[[0, 9 + N, 29]], [0, 1, 0]); plt.xticks([])",
  "a point on a logarithmic axis": "y = np.logspace(0, 12, 10**5); y[50_000] *= 1 + N; plt.semilogy(y)",
};

/** In each of these, N changes only last digits or the renderer. */
const REDRAWN = {
  "last digits": "plt.plot(R[0] * (1 + N * 1e-9)); plt.scatter([1, 2], [0.5, 0.7 + N * 1e-9])",
  "last digits of many points": "plt.plot(np.linspace(1, 2, 10**5) * (1 + N * 1e-10))",
  "last digits on a logarithmic axis": "plt.semilogy(np.logspace(0, 12, 99) * (1 + N * 1e-9))",
  "last digits of an image": "plt.imshow(R * (1 + N * 1e-9)); plt.colorbar()",
  "data that are rounded a little": "plt.plot(R[0] * (1 + N * 1e-12))",
  "hatched bars": 'plt.bar([0, 1], [1, 2], hatch="/"); plt.text(0, 1, "A", c="r"); plt.text(1, 0.2, "B", c="b")',
};

const ALL = { ...CHANGED, ...REDRAWN };
const steps = Object.entries(ALL).map(
  ([title, code]) => `# %% ${title} ${title.includes("rounded") ? "digits=6" : ""} expect="ok"\n${code};\n`,
);

describe.each([3, 4])("in format %i", (format) => {
  python("another renderer and rtol let no change of a figure pass", async () => {
    const settings = `${settingsOf("python3")}figures = "content"\nrtol = 1e-6\ntimeout = 120\n${SETUP}`;
    const p = project({ "golden.toml": settings, "a.input": steps.join(""), state: "0" });
    p.write({ "a.expected": `{"golden": ${format}, "kernel": {}, "input": "", "steps": []}` });
    await p.exits(0, "run", "-u", "--repeat", "1");
    expect(JSON.parse(p.read("a.expected")).golden).toBe(format);
    p.write({ "a.expected": p.read("a.expected").replaceAll("FreeType", "FreeType 0 or"), state: "1" });
    const { changes, redrawn } = await resultOf(p, 1, "--repeat", "1");
    expect([...new Set(changes.map(({ title }) => title))]).toEqual(Object.keys(CHANGED));
    expect(redrawn).toBe(Object.keys(REDRAWN).length);
    // In format 4 the description itself tells of each change that has not been rounded away.
    const described = changes.filter(({ field }) => field === "figure.shows").map(({ title }) => title);
    if (format === 4) expect(described).toEqual(Object.keys(CHANGED).filter((title) => !title.includes("rounded")));
  });
});

python("the probe calls no function of the case's again, and no output that the case catches shows it", async () => {
  const cells = [
    `import ipywidgets, matplotlib as mpl, matplotlib.pyplot as plt
from IPython.utils.capture import capture_output
calls = []
def noting(value, *_): calls.append(1); return value
figure, (left, right) = plt.subplots(1, 2, figsize=(2, 1), dpi=40)
left.xaxis.set_major_formatter(noting)
left.set_yscale("function", functions=(noting, noting)); left.plot([1, 2])
right.imshow([[1, 2]], norm=mpl.colors.FuncNorm((noting, noting)))
right.xaxis.set_major_formatter(noting)
plt.close()
figure`,
    "with capture_output() as caught: display(figure)\nprint(len(calls), caught.outputs[0].metadata)",
    "out = ipywidgets.Output(); out.append_display_data(figure); print(out.outputs[0]['metadata'])",
    "caught.show()",
  ];
  const p = project({ "golden.toml": settingsOf("python3") });
  const stepsUnder = async (figures) => {
    p.write({ "n.ipynb": notebook(cells, { golden: { figures } }) });
    return JSON.parse((await resultOf(p, 1, "n.ipynb", "--repeat", "1")).transcript).steps;
  };
  const [on, off] = [await stepsUnder("both"), await stepsUnder("pixels")];
  const described = on.flatMap(({ iopub }) => iopub).filter(({ figure }) => figure);
  expect(described.map(({ msg_type }) => msg_type)).toEqual(["execute_result", "display_data"]);
  for (const entry of described) entry.figure = undefined;
  expect(on).toEqual(off);
});

python("--migrate gives the figures of a notebook that passes in format 3 their fuller description", async () => {
  const p = project({ "golden.toml": `${settingsOf("python3")}figures = "content"` });
  for (const name of ["content.ipynb", "content.ipynb.expected"])
    p.write({ [name]: readFileSync(path.join(ROOT, "test/release/3/redrawn", name), "utf8") });
  await p.exits(0, "run", "--migrate");
  const migrated = p.read("content.ipynb.expected");
  expect(migrated).toMatch(/"golden": 4[\s\S]*axes rectilinear at \[0.125 /);
  await p.exits(0, "run");
  expect(p.read("content.ipynb.output")).toBe(migrated);
});

describe("the search for properties that a description misses", () => {
  const search = (...args) => {
    const script = path.join(ROOT, "test/bench/figure_search.py");
    return spawnSync(path.join(ROOT, ".kernels/venv/bin/python"), [script, ...args], { encoding: "utf8" });
  };

  python("finds none in a seeded sample", () => {
    const kinds = ["bars", "image", "annotation", "hatched contours"].flatMap((kind) => ["--kind", kind]);
    const { status, stdout } = search(...kinds, "--sample", "25", "--seed", "1");
    expect([status, stdout]).toEqual([0, expect.stringMatching(/\d{2,} alterations.*; 0 properties unexplained/)]);
  });

  python("finds the colour of a hatch in format 3", () => {
    const { status, stdout } = search("--kind", "bars", "--property", "hatchcolor", "--format", "3");
    expect([status, stdout]).toEqual([1, expect.stringContaining("UNEXPLAINED: hatchcolor of Rectangle")]);
  });
});
