import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { ROOT, settingsOf, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");

python("--repeat names what varies, approve refuses it, and the options it gives end that", async () => {
  const cells = [
    'import os, random; print("took", random.random(), "s")',
    "1 + random.random() / 1e9",
    'display({"application/json": {"pid": os.getpid(), "fixed": 1}}, raw=True)',
  ];
  const write = (options) => cells.map((code, at) => `# %% ${options[at] ?? ""}\n${code}\n`).join("");
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": write([]) });
  const { stdout } = await p.exits(1, "run", "--repeat", "3");
  expect(stdout).toContain("stream (stdout) content.text varies");
  expect((await p.exits(1, "approve")).stderr).toContain("varies between runs");
  const options = stdout.match(/(?<=marker: ).*/g);
  expect(options.map((option) => option.split("=")[0])).toEqual(["scrub", "rtol", "ignore"]);
  expect(stdout).toContain("display_data.content.data.application/json.pid would go untested");
  p.write({ "a.input": write(options) });
  await p.approveAll("--repeat", "3");
  expect(p.read("a.expected")).toMatch(/"took <n> s\\n"[\s\S]*\{"fixed": 1\}/);
});

// Each cell stays as it is, and does one thing or the other by a variable, as a kernel that changes would.
const CHANGES = {
  "a big integer": 'display({"application/json": [2**63 + 1 + v]}, raw=True)',
  "a float that becomes whole": 'display({"application/json": [[1.0, 1][v]]}, raw=True)',
  "a fixed date": 'print(f"2001-02-0{3 + v}T04:05:06Z")',
  "a hex constant": 'print("mapped at", hex(0x7f0011223344 + v))',
  "a trailing space": 'print("a" + " " * v)',
  "the stream": 'print("a", file=[sys.stdout, sys.stderr][v])',
  "a frame": "def f(): 1 / 0\ndef g(): f()\n[f, g][v]()",
  "a pixel":
    'image = Image.new("RGB", (40, 40)); image.putpixel((3, 3), (v, 0, 0)); display_png(image._repr_png_(), raw=True)',
  "pager text": 'page(f"text {v}")',
  "the display that is updated": 'shown = [display(0, display_id=True) for _ in "ab"]; shown[v].update(1)',
  "the order": 'for word in ["ab", "ba"][v]: display(word)',
  null: 'display({"application/json": [[None, {}][v]]}, raw=True)',
  "the next step": "if v: get_ipython().kernel._publish_execute_input = lambda *_: None",
};

python("each small change fails the run, in its own step", async () => {
  const setUp = `import os, sys\nfrom PIL import Image\nfrom IPython.core.page import page
from IPython.display import display_png\nv = int(os.environ["V"])`;
  const cells = Object.entries(CHANGES).map(([title, code]) => `# %% ${title}\n${code}\n`);
  const p = project({
    "golden.toml": settingsOf("python3"),
    "a.input": `# %% record=false\n${setUp}\n${cells.join("")}# %% execute_input\npass`,
  });
  await p.approveAll({ env: { V: "0" } });
  await p.exits(0, "run", { env: { V: "0" } });
  await p.exits(1, "run", { env: { V: "1" } });
  const titles = (await p.exits(1, "diff", "--full")).stdout.match(/(?<=^a.input:\d+ {2}).*/gm);
  expect(new Set(titles)).toEqual(new Set([...Object.keys(CHANGES).slice(0, -1), "execute_input"]));
});

python("the everyday cells need no option", async () => {
  const p = project({ "golden.toml": settingsOf("python3") });
  for (const name of ["everyday", "plots"]) {
    const text = readFileSync(`${ROOT}/golden/ipykernel/${name}.input`, "utf8");
    expect(text).not.toMatch(/^# %%.*=/m);
    p.write({ [`${name}.input`]: text });
  }
  p.write({ "banner.input": "# %% [kernel_info]" });
  expect((await p.exits(1, "run", "--repeat", "3")).stdout).toContain("3 new");
});

python("a set-up step that fails is a fault, and shows its error", async () => {
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": "# %% record=false\nimport nothing_here" });
  expect((await p.exits(1, "run")).stdout).toMatch(/record=false must not fail.*ModuleNotFoundError/);
});

python("golden's own requests draw nothing from a generator that the case has seeded", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "a.input": "# %%\nimport random; random.seed(0)\n# %%\nrandom.random()",
  });
  await p.exits(1, "run");
  expect(p.read("a.output")).toContain("0.8444218515250481");
});
