import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { notebook, ran } from "../support/notebooks.ts";
import { ECHO, project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const linesOf = (text) => text.split("\n").filter((line) => line.startsWith("Let through"));
const table = (value) => ["display_data", { data: { "text/plain": `x ${value}`, "text/html": `<td>${value}</td>` } }];

test("a green run counts what it let through in one line, in every report", async () => {
  const p = project({
    "golden.toml": faulty("rtol = 0.1"),
    "a.input": "# %%\npublish a.json\n# %% fits\npublish b.json\n",
    "a.json": JSON.stringify([says("2.0 and 100.0"), table("7.0")]),
    "b.json": JSON.stringify([says("1.5e-11")]),
  });
  await p.exits(0, "run", "-u");
  expect(linesOf((await p.exits(0, "run")).stdout)).toEqual([]);

  p.write({
    "a.json": JSON.stringify([says("2.0 and 101.0"), table("7.01")]),
    "b.json": JSON.stringify([says("1.4e-11")]),
    "b.input": "# %%\nhello\n# %% skip=true\nnever\n",
    "s.ipynb": notebook([ran("publish s.json", "saved /home/ann/work/x.csv")], { golden: { against: "stored" } }),
    "s.json": JSON.stringify([says(`saved ${p.dir}/x.csv`)]),
    "docs/stray.ipynb": notebook(["1"]),
    "env/site-packages/theirs.ipynb": notebook(["1"]),
  });
  await p.exits(0, "run", "-u", "b.input");
  const reporters = ["json", "markdown", "html"].flatMap((name) => ["--reporter", `${name}=r.${name}`]);
  const line =
    "Let through: 3 numbers within a tolerance (the largest change is 1.5e-11 to 1.4e-11 at a.input:3); 1 stored value that only had the same shape; 1 skipped step; 1 notebook that was found but not run (docs/stray.ipynb).";
  expect(linesOf((await p.exits(0, "run", ".", "s.ipynb", ...reporters)).stdout)).toEqual([line]);
  expect(p.json("r.json")).toMatchObject({
    not_cases: ["docs/stray.ipynb"],
    cases: [
      { tolerated: { count: 3, largest: { title: "fits", line: 3, before: 1.5e-11, after: 1.4e-11 } } },
      { skipped_steps: 1 },
      { by_shape: 1 },
    ],
  });
  for (const text of [p.read("r.markdown"), p.read("r.html"), (await p.exits(0, "report", "r.json")).stdout]) {
    expect(text).toContain(line);
  }
});

test("an .expected that git ignores is written with a warning", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "out/b.input": "b", ".gitignore": "b.exp*\n*.output" });
  const git = (...words) => execFileSync("git", words, { cwd: p.dir, env: p.env });
  git("init", "-q");
  expect((await p.exits(0, "run", "-u", "a.input")).stderr).not.toContain("git ignores");
  expect((await p.exits(0, "run", "-u")).stderr).toContain("git ignores out/b.expected, so");
  p.write({ "out/b.input": "c" });
  await p.exits(1, "run");
  expect((await p.exits(0, "approve")).stderr).toContain("git ignores out/b.expected, so");
  git("add", "-f", "out/b.expected");
  p.write({ "out/b.input": "d" });
  expect((await p.exits(0, "run", "-u")).stderr).not.toContain("git ignores");
});
