import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { BIN, ECHO, eventually, project } from "../support/project.ts";
import { says, upgraded } from "../support/upgrade.ts";

const CI = { env: { CI: "true" } };
const listed = async (p, ...args) => (await p.exits(0, "run", "--list", ...args)).stdout.split("\n").filter(Boolean);

test("300 cases with one change and one with another fit a screen, and --change leaves the one", async () => {
  const p = project({ "golden.toml": ECHO, "0.input": "text 0" });
  await p.approveAll();
  const older = p.read("0.expected").replace('"payload": [], ', "");
  for (let n = 0; n <= 300; n++)
    p.write({ [`${n}.input`]: `text ${n}`, [`${n}.expected`]: older.replaceAll("text 0", `text ${n}`) });
  p.write({
    "150.expected": p.read("0.output").replaceAll("text 0", "text 150").replace('"text": "text', '"text": "other'),
  });

  const { stdout } = await p.exits(1, "run");
  expect(stdout.split("\n").length).toBeLessThanOrEqual(24);
  expect(stdout).toMatch(/150.input:1[\s\S]*- other 150[\s\S]*content.payload added, 300 times in 300 cases/);
  await p.exits(2, "approve", "--change", "00000000");
  await p.exits(0, "approve", "--change", stdout.match(/300 cases {2}\[(\w+)\]/)[1]);
  expect(await listed(p, "--failed")).toEqual(["150.input"]);
  expect((await p.exits(1, "run", "14?.input", "15?.input")).stdout).toContain("19 passed, 1 failed");
});

test("the command that approves leaves out the named cases that have passed", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b", "more/c.input": "c" });
  await p.approveAll();
  p.write({ "b.input": "other" });
  const { stdout } = await p.exits(1, "run", "./a.input", "b.input", "more");
  expect(stdout).toContain("If this is right: golden approve b.input more ");
});

test("--change takes one change of a case and leaves its other pending; counts go with their new step", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "# %% one\n1\n# %% two\n2" });
  await p.approveAll();
  p.write({ "a.input": "# %% first\n0\n# %% one\n1\n# %% two\nII" });
  const id = (await p.exits(1, "run")).stdout.match(/new step {2}\[(\w+)\]/)[1];
  await p.exits(0, "approve", "--change", id);
  const { stdout } = await p.exits(1, "run");
  expect(stdout.match(/(?<=: )content.*(?= {2}\[)/g)).toEqual(["content.code changed", "content.text changed"]);
});

test("--grep, --failed, --bail, --update and --verbose", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "# %% greets\nhi", "b.input": "b", "c.input": "c" });
  expect(await listed(p, "--grep", "greet|^c")).toEqual(["a.input", "c.input"]);
  await p.exits(2, "run", "--grep", "nothing");
  expect((await p.exits(1, "run", "--bail", "--jobs", "1")).stdout).toContain("1 new, 2 skipped");
  expect((await p.exits(0, "run", "--update")).stdout).toContain("3 passed (3 updated)");
  p.write({ "b.input": "B" });
  await p.exits(1, "run");
  const { stdout, stderr } = await p.exits(1, "run", "--failed", "--verbose");
  expect(stdout).toMatch(/^failed {2}b.input\n[\s\S]*\n1 failed/);
  expect(stderr).toContain('b.input:1 iopub stream {"name":"stdout","text":"B"}');
  p.write({ "b.input": '# %% expect="error"\nB' });
  await p.exits(1, "run", "--update");
  expect(p.read("b.expected")).not.toContain('"B"');
});

test("an orphan is reported, fails in CI, and goes only with --prune", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "gone.input": "b" });
  await p.approveAll();
  p.write({ "a.other.expected": p.read("a.expected") });
  p.remove("gone.input");
  expect((await p.exits(0, "run")).stdout).toContain("gone.expected has no .input");
  await p.exits(1, "run", CI);
  await p.exits(0, "run", "--update", "--grep", "a", "--shard", "1/2");
  await p.exits(0, "approve", "--prune", "a.input");
  await p.exits(0, "approve", "--prune", "--dry-run");
  expect(p.has("gone.expected")).toBe(true);
  p.write({ "foreign.expected": "another tool's" });
  expect((await p.exits(1, "approve", "--prune")).stderr).toContain("kept foreign.expected");
  expect(["gone", "a", "a.other", "foreign"].map((name) => p.has(`${name}.expected`))).toEqual([
    false,
    true,
    true,
    true,
  ]);
});

test("three shards merged equal the unsharded results, and a missing one is noticed", async () => {
  const before = Object.fromEntries([..."abcdefghi"].map((name) => [name, [says(name)]]));
  const p = await upgraded(before, { b: [says("changed")], h: [], "sub/new": [] });
  p.write({ "broken.input": "# %% [nope]", "sub/9.json": "[]" });
  const codes = [];
  for (const n of [1, 2, 3])
    codes.push((await p.run("run", "--shard", `${n}/3`, "--reporter", `json=r${n}.json`)).code);
  const timeless = ({ stdout }) => stdout.replace(/"duration_ms": \d+/g, "");
  const whole = await p.exits(2, "run", "--reporter", "json");
  expect(Math.max(...codes)).toBe(2);
  expect(new Set(JSON.parse(whole.stdout).cases.map(({ status }) => status))).toEqual(
    new Set(["passed", "failed", "new", "error"]),
  );
  expect(timeless(await p.exits(2, "report", "r3.json", "r1.json", "r2.json", "--reporter", "json"))).toBe(
    timeless(whole),
  );
  expect((await p.exits(2, "report", "r1.json", "r3.json")).stdout).toContain("the results of shard 2/3 are missing");
  expect((await p.exits(2, "report", "r1.json", "r1.json")).stderr).toContain("twice");
  expect((await p.exits(2, "report", "0.json")).stderr).toContain("not the results");

  const second = await listed(p, "--shard", "2/3");
  p.write({ "aa.input": "x" });
  expect((await listed(p, "--shard", "2/3")).filter((name) => name !== "aa.input")).toEqual(second);
});

test("approve --from needs no kernel, and writes only beside the suite's cases", async () => {
  const ci = await upgraded({ a: [says("old")] }, { a: [says("new")] });
  await ci.exits(1, "run", "--reporter", "json=results.json");
  const results = ci.json("results.json");
  const input = ci.read("a.input");
  const stray = ["../outside.input", "missing.input", "linked.input", "edited.input"];
  results.cases.push(...stray.map((path) => ({ ...results.cases[0], path })));
  const p = project({ "a.input": input, "../outside.input": input, "linked.input": input, "edited.input": "x" });
  p.write({ "results.json": JSON.stringify(results), "../precious": "mine" });
  symlinkSync(p.at("../precious"), p.at("linked.expected"));

  const { stderr } = await p.exits(1, "approve", "--from", "results.json");
  expect(p.read("a.expected")).toBe(ci.read("a.output"));
  expect(stderr.match(/(?<=^refused )[^:]*/gm)).toEqual(stray);
  expect([p.has("../outside.expected"), p.has("missing.expected"), p.read("../precious")]).toEqual([
    false,
    false,
    "mine",
  ]);
});

test("--watch runs what has changed, new cases too", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b" });
  await p.approveAll();
  const { child, seen, done } = p.launch(["run", "--watch"]);
  const round = async (change, summary) => {
    Object.assign(seen, { stdout: "", stderr: "" });
    await change();
    await eventually(() => seen.stderr).toContain("Watching");
    await eventually(() => seen.stdout).toMatch(summary);
  };
  await round(() => {}, /^2 passed/m);
  await round(() => p.write({ "b.input": "B" }), /^failed {2}b.input\n[\s\S]*^1 failed/m);
  await round(() => p.exec(process.execPath, [BIN, "approve"]), /^1 passed/m);
  await round(() => p.write({ "sub/c.input": "c" }), /^1 new/m);
  await round(() => p.write({ "golden.toml": `${ECHO}ignore = ["stdout"]` }), /^2 failed, 1 new/m);
  child.kill("SIGINT");
  expect((await done).code).toBe(130);
  await p.expectNothingLeft();
});
