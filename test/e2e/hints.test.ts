// What a report tells the reader to do must work as it is printed.
import { expect, test } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { notebook } from "../support/notebooks.ts";
import { ECHO, project } from "../support/project.ts";

test("in CI, the hint approves from the JSON results", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  const flags = ["--variant", "old", "--reporter", "json=results.json"];
  expect((await p.exits(1, "run", ...flags)).stdout).toContain("If this is right: golden approve --variant old\n");
  const { stdout } = await p.exits(1, "run", ...flags, { env: { CI: "true" } });
  const [, command] = /If this is right: download results.json, and run golden (.*)/.exec(stdout);
  p.remove("a.old.output");
  await p.exits(0, ...command.split(" "));
  await p.exits(0, "run", "--variant", "old");
});

withKernel("python3")("a cell that varies is told of the seed, and gets its scrub as JSON", async () => {
  const source = 'import random\nprint("drew", random.random(), "today")';
  const p = project({ "golden.toml": settingsOf("python3"), "a.ipynb": notebook([source]) });
  const { stdout } = await p.exits(1, "run", "a.ipynb", "--repeat", "3");
  expect(stdout).toContain("set seed = 0");
  const metadata = JSON.parse(/(?<=add to the cell's metadata: ).*/.exec(stdout)[0]);
  p.write({ "a.ipynb": notebook([{ source, metadata }]) });
  await p.exits(0, "run", "a.ipynb", "--update", "--repeat", "2");
});

test("a case's setting on a single step says where it belongs", async () => {
  const cells = [{ source: "a", metadata: { golden: { seed: 0 } } }];
  const p = project({ "golden.toml": ECHO, "a.input": '# %% cwd=".."\na', "b.ipynb": notebook(cells) });
  const { stdout } = await p.exits(2, "run", "a.input", "b.ipynb");
  expect(stdout).toContain("cwd is a setting for a whole case; put it in a [settings] line or in golden.toml");
  expect(stdout).toContain("seed is a setting for a whole case; put it in the notebook's metadata");
});
