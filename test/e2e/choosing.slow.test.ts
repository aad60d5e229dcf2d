// Which notebooks run, and in which order: `--changed`, `--failed` and the setting `sequential`.
import { expect, test } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { notebook, ran } from "../support/notebooks.ts";
import { ECHO, project } from "../support/project.ts";

const listed = async (p, ...args) => (await p.exits(0, "run", "--list", ...args)).stdout.split("\n").slice(0, -1);
const echoing = (...names) => Object.fromEntries(names.map((name) => [name, notebook([ran("x", "x")])]));

test("--changed runs what differs from where the revision and HEAD part", async () => {
  const p = project({
    "golden.toml": `${ECHO}against = "stored"`,
    ".gitignore": "ignored.ipynb",
    ...echoing("committed.ipynb", "édited.ipynb", "same.ipynb", "upstream.ipynb", "set/a.ipynb"),
    ...echoing("steps/1.ipynb", "steps/2.ipynb"),
    "set/golden.toml": "timeout = 9",
    "steps/golden.toml": "sequential = true",
    "a.input": "a",
  });
  const git = async (line) => {
    const { code, stderr } = await p.exec("git", ["-c", "user.name=a", "-c", "user.email=a@b", ...line.split(" ")]);
    expect(code, stderr).toBe(0);
  };
  const edit = (name) => p.write({ [name]: `${p.read(name)}\n` });
  expect((await p.exits(2, "run", "--changed", "main")).stderr).toContain("not a git repository");
  await p.exits(0, "run", "a.input", "--update");
  for (const line of ["init -b main", "add .", "commit -m start", "branch work"]) await git(line);
  edit("upstream.ipynb");
  for (const line of ["commit -am upstream", "checkout work"]) await git(line);
  expect((await p.exits(0, "run", "--changed", "main")).stdout).toContain("8 cases that --changed left out");

  edit("committed.ipynb");
  await git("commit -am work");
  for (const name of ["édited.ipynb", "a.expected", "steps/2.ipynb"]) edit(name);
  p.remove("set/golden.toml");
  p.write(echoing("ignored.ipynb", "new.ipynb"));
  const all = await listed(p);
  const changed = await listed(p, "--changed", "main");
  expect(all.filter((name) => !changed.includes(name))).toEqual(["same.ipynb", "upstream.ipynb"]);
  expect(await listed(p, "--changed", "HEAD", { cwd: p.at("set") })).toEqual(["a.ipynb"]);
  expect((await p.exits(2, "run", "--changed", "--output=x")).stderr).toContain("no such revision");
});

test("--failed under stored and nothing runs what has not passed as it is now", async () => {
  const p = project({ "golden.toml": ECHO, ...echoing("a.ipynb", "b.ipynb"), "c.ipynb": notebook([ran("x", "y")]) });
  const failed = (against, ...more) => listed(p, "--failed", "--against", against, ...more);
  await p.exits(1, "run", "--against", "stored");
  expect(await failed("stored")).toEqual(["c.ipynb"]);
  expect([(await failed("nothing")).length, (await failed("stored", "--param", "n=1")).length]).toEqual([3, 3]);
  await p.exits(0, "run", "--failed", "--against", "stored", "--update");
  p.edit("a.ipynb", '"x"', '"z"');
  expect(await failed("stored")).toEqual(["a.ipynb"]);
  await p.exits(0, "run", "--against", "nothing");
  await p.exits(125, "run", "--against", "nothing", "b.ipynb", "--kernel", "missing");
  expect(await failed("nothing")).toEqual(["b.ipynb"]);
});

test("a sequence stays in one shard", async () => {
  const names = ["a", "b", "c", "d", "e/f", "e/g"].map((name) => `steps/${name}.ipynb`);
  const p = project({
    "golden.toml": 'against = "nothing"',
    "steps/golden.toml": "sequential = true",
    ...echoing(...names),
  });
  const shards = await Promise.all(["1/3", "2/3", "3/3"].map((shard) => listed(p, "--shard", shard)));
  expect(shards.filter(({ length }) => length > 0)).toEqual([names]);
});

withKernel("python3")("a case that misses another's file names the setting sequential, which cures that", async () => {
  const waitFor = "import os, time\nwhile not os.path.exists('tried'): time.sleep(0.01)";
  const p = project({
    "golden.toml": `against = "nothing"\n${settingsOf("python3")}`,
    "1-prepare.ipynb": notebook([waitFor, "with open('my data.csv', 'w') as file: file.write('1')"]),
    "2-analyse.ipynb": notebook(["open('my data.csv').read()", "open('tried', 'w').close()"]),
    "3-own.ipynb": notebook(["open('own.csv')", "open('own.csv', 'w').close()"]),
  });
  await p.exits(1, "run", "--jobs", "3", "--reporter", "json=../r.json");
  const [, analyse, own] = p.json("../r.json").cases;
  expect(analyse.warnings[0].message).toMatch(/^my data\.csv was missing, and 1-prepare.* sequential = true/);
  expect(analyse.faults[0].message).not.toContain("raises-exception");
  expect(own.warnings).toBeUndefined();

  p.remove("my data.csv");
  p.write({
    "golden.toml": `sequential = true\n${p.read("golden.toml")}`,
    "1-prepare.ipynb": notebook(["import time; time.sleep(1)", "open('my data.csv', 'w').close()"]),
  });
  await p.exits(0, "run", "--jobs", "3");
});
