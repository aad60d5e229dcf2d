import { chmodSync, lstatSync, mkdirSync, renameSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty, ROOT } from "../support/kernels.ts";
import { ECHO, project } from "../support/project.ts";

const CI = { env: { CI: "true" } };
const OTHER_KERNEL = ["--kernel-cmd", `node '${ROOT}/test/kernels/faulty.js' {connection_file}`];
const link = (p, name, target) => symlinkSync(target, p.at(name));

test.each([
  ["text", "3\n"],
  ["JSON", '{"golden": 1, "silver": 2}\n'],
  ["a log that quotes a transcript", 'got:\n{"golden": 1, "kernel": {}, "steps": []}\n'],
  ["bytes", Buffer.from([0xff, 0, 0x80, 1])],
])("another tool's files of %s are never removed or replaced", async (_, content) => {
  const p = project({ "sum.input": "1 2\n", "sum.output": content, "two.input": "x", "two.expected": content });
  p.write({ "gone.expected": content });
  const before = p.read("sum.output");
  await p.exits(2, "run");
  p.write({ "golden.toml": ECHO });
  const { stdout } = await p.exits(2, "run", "--update");
  expect(stdout).toContain("sum.output is not a transcript, so golden leaves it alone");
  expect(stdout).toContain("two.expected is not a transcript, so golden leaves it alone");
  await p.exits(2, "approve");
  await p.exits(1, "approve", "--prune");
  await p.exits(1, "run", "sum.input", "--out-dir", "out");
  await p.exits(2, "run", "--reporter", "json=sum.output");
  expect(["sum.output", "two.expected", "gone.expected"].map(p.read)).toEqual([before, before, before]);
});

test("a foreign file that comes between the recording and its approval is kept", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  await p.exits(1, "run", "--reporter", "json=results.json");
  p.write({ "a.expected": "mine" });
  await p.exits(2, "approve");
  await p.exits(2, "approve", "--from", "results.json");
  expect(p.read("a.expected")).toBe("mine");
});

test("no command writes through a link to a suite's file, or over a link whose target is away", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b", "golden/.gitignore": "mine\r\n" });
  await p.exits(0, "run", "a.input", "--update");
  link(p, "report.json", "a.expected");
  link(p, "b.expected", "away/b.expected");
  link(p, "golden/hello.input", "away/hello.input");
  await p.exits(2, "run", "a.input", "--reporter", "json=report.json");
  expect((await p.exits(2, "run", "b.input", "--update")).stdout).toContain("a link whose target is missing");
  await p.exits(0, "init", "--kernel", "echo");
  expect(["b.expected", "golden/hello.input"].map((name) => lstatSync(p.at(name)).isSymbolicLink())).toEqual([
    true,
    true,
  ]);
  expect([p.read("a.expected"), p.read("golden/.gitignore")]).toEqual([p.read("a.output"), "mine\r\n*.output\r\n"]);
});

test("an approval keeps the file's permissions", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  await p.exits(0, "run", "--update");
  chmodSync(p.at("a.expected"), 0o600);
  p.write({ "a.input": "b" });
  await p.exits(0, "run", "--update");
  expect(statSync(p.at("a.expected")).mode & 0o777).toBe(0o600);
});

test("a variant's file stands for that variant, in every command", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "old-stream" });
  await p.exits(1, "run");
  await p.exits(1, "run", "--variant", "next", ...OTHER_KERNEL);
  expect((await p.exits(0, "review", "a.next.output")).stdout).toContain("golden approve --variant next a.input");
  await p.exits(2, "approve", "a.next.output", "--variant", "other");
  await p.exits(2, "approve", "a.output", "--variant", "next");
  await p.exits(0, "approve", "a.next.output");
  expect([p.has("a.expected"), p.read("a.next.expected")]).toEqual([false, p.read("a.next.output")]);
  await p.exits(0, "diff", "a.next.output");
  await p.exits(0, "run", "--update", "a.next.expected", ...OTHER_KERNEL);
  expect(p.has("a.expected")).toBe(false);
  p.remove("a.next.expected");
  await p.exits(1, "run", "--variant", "next", ...OTHER_KERNEL);
  expect((await p.exits(0, "approve", "*.output")).stdout).toBe("approved a.expected\napproved a.next.expected\n");
});

test("a case and a variant that would share a file are an error that names both", async () => {
  const p = project({ "golden.toml": ECHO, "plot.input": "# %% draws\nplot" });
  await p.exits(0, "run", "--update", "--variant", "svg");
  const approved = p.read("plot.svg.expected");
  p.write({ "plot.svg.input": "# %% draws\nanother" });
  for (const args of [["run", "--update"], ["approve"], ["run", "plot.input", "--variant", "svg", "--update"]]) {
    const { all } = await p.exits(2, ...args);
    expect(all).toMatch(/plot\.svg\.input .*"svg" of plot\.input|plot\.input: its variant "svg" .*plot\.svg\.input/);
  }
  expect(p.read("plot.svg.expected")).toBe(approved);
});

test("cases whose names only look like variants work, and their files become orphans", async () => {
  const p = project({ "golden.toml": ECHO, "plot.input": "plot", "plot.svg.input": "svg", "plot.copy.input": "plot" });
  await p.exits(0, "run", "--update");
  p.write({ "plot.svg.input": "edited" });
  await p.exits(0, "run", "--update");
  p.remove("plot.svg.input");
  expect((await p.exits(1, "run", CI)).stdout).toContain("plot.svg.expected has no .input");
  expect((await p.exits(0, "approve", "--prune")).stdout).toBe("removed plot.svg.expected\n");
});

test("--prune keeps what a case's link leads to, and the file of a case whose target is away", async () => {
  const p = project({ "golden.toml": ECHO, "x/a.input": "a", "y/a.input": "a", "away.input": "b", "gone.input": "c" });
  await p.exits(0, "run", "--update");
  mkdirSync(p.at("shared"));
  renameSync(p.at("x/a.expected"), p.at("shared/a.expected"));
  for (const name of ["y/a.expected", "away.input", "gone.input"]) p.remove(name);
  link(p, "shared/via.expected", "a.expected");
  link(p, "x/a.expected", "../shared/a.expected");
  link(p, "y/a.expected", "../shared/via.expected");
  link(p, "away.input", "unmounted/away.input");
  await p.exits(0, "run", "x", "y", CI);
  expect((await p.exits(0, "approve", "--prune", "shared")).stdout).toContain("Nothing to prune");
  expect((await p.exits(0, "approve", "--prune")).stdout).toBe("removed gone.expected\n");
  expect((await p.exits(2, "run")).stdout).toContain("cannot read away.input");
});

test("cases behind links to folders run once each, through loops too, and dot folders are left out", async () => {
  const p = project({
    "golden/golden.toml": faulty(),
    "golden/real/a.input": "a",
    "golden/.hidden/no.input": "no",
    "../elsewhere/deep/b.input": "b",
  });
  link(p, "golden/more", "../../elsewhere");
  link(p, "golden/more-again", "../../elsewhere");
  link(p, "golden/alias", "real");
  link(p, "golden/real/loop", "..");
  link(p, "../elsewhere/deep/back", p.at("golden"));
  for (const paths of [[], ["golden/**/*.input"], ["golden/*"]]) {
    const listed = (await p.exits(0, "run", "--list", ...paths)).stdout;
    expect(listed).toBe("golden/more/deep/b.input\ngolden/real/a.input\n");
  }
  expect((await p.exits(0, "run", "--update")).stdout).toContain("2 passed");
  expect(p.has("../elsewhere/deep/b.expected")).toBe(true);
});
