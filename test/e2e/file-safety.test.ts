// A run loses no file of the user's. These tests are quick enough for every `npm test`.
import { readdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { NOTE, runsOf, settingsOf, withKernel } from "../support/kernels.ts";
import { notebook } from "../support/notebooks.ts";
import { ECHO, project } from "../support/project.ts";

const python = withKernel("python3");
const onPython = (files) =>
  project({ "golden.toml": `${settingsOf("python3")}setup = "import glob, os, shutil"`, ...files });

python.each([
  ["a link", 'name = min(os.listdir("inbox")); shutil.move(f"inbox/{name}", "done"); print(name)'],
  ["a path", 'name = min(glob.glob("../outside/*")); shutil.move(name, "done"); print(name)'],
  ["a link, by a child process", "%%sh\nf=$(ls inbox | head -1); mv inbox/$f done/; echo $f"],
])("a new notebook that takes a file from outside through %s loses no file", async (_, code) => {
  const outside = Object.fromEntries(["a", "b", "c", "d", "e"].map((name) => [`../outside/${name}`, name]));
  const p = onPython({ ...outside, "done/.keep": "", "n.ipynb": notebook([NOTE, code]) });
  symlinkSync(p.at("../outside"), p.at("inbox"));
  const { stdout } = await p.exits(1, "run", "n.ipynb");
  expect([readdirSync(p.at("done")), readdirSync(p.at("../outside"))]).toEqual([
    [".keep", "a", "b"],
    ["c", "d", "e"],
  ]);
  expect(runsOf(p)).toEqual([p.dir, p.dir]);
  expect(stdout).toMatch(/ran twice[\s\S]*the case changed (?:inbox\/|done\/a)/);
});

test.each([
  ["its .expected", { "b.expected": '{"golden": 3, "steps": []}' }],
  ["its case", { "b.input": "another branch's" }],
  ["its settings", { "golden.toml": `${ECHO}digits = 3` }],
])("run -u approves nothing once %s has changed, as by a checkout", async (_, files) => {
  const p = project({ "golden.toml": ECHO, "a.input": "# %% settle=2\nslow", "b.input": "b" });
  await p.exits(0, "run", "-u", "b.input");
  p.write({ "b.input": "edited" });
  const run = p.launch(["run", "-u", "-j", "1", "-v"]);
  await expect.poll(() => run.seen.stdout + run.seen.stderr, { timeout: 60_000, interval: 10 }).toContain("slow");
  run.child.kill("SIGSTOP");
  p.write(files);
  const before = p.read("b.expected");
  run.child.kill("SIGCONT");
  const { code, stdout } = await run.done;
  expect([code, p.read("b.expected")]).toEqual([2, before]);
  expect(stdout).toContain(`${Object.keys(files)[0]} changed while it was being recorded`);
});
