import { renameSync, rmSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { BIN, ECHO, project } from "../support/project.ts";
import { inTerminal, terminal } from "../support/terminal.ts";
import { says, upgraded } from "../support/upgrade.ts";

const changesOf = async (p) =>
  JSON.parse((await p.run("run", "--reporter", "json")).stdout).cases.flatMap(({ changes }) => changes);
const failed = async (p) => (await p.exits(0, "run", "--failed", "--list")).stdout;
const steps = (...names) => names.map((name) => `# %% ${name}\n${name}\n`).join("");

test.each([
  ["its status", (p) => utimesSync(p.at("b.expected"), 1, 1)],
  ["the files' times, once the cache is emptied", (p) => rmSync(`${p.env.HOME}/.cache`, { recursive: true })],
])("an output never goes over an .expected that came after it, going by %s", async (_, disturb) => {
  const p = await upgraded({ b: [says("ours")] }, {});
  await p.exits(0, "run");
  p.edit("b.expected", "ours", "theirs");
  disturb(p);
  expect((await p.exits(1, "approve")).stderr).toContain("b.expected changed after this output was recorded");
  const [id] = (await p.exits(1, "diff")).stdout.match(/(?<=\[)\w{8}(?=\])/);
  await p.exits(1, "approve", "--change", id);
  expect((await p.exits(0, "review")).stdout).toBe("Nothing to review.\n");
  expect(p.read("b.expected")).toContain("theirs");
  await p.exits(1, "run");
  await p.exits(0, "approve");
  await p.exits(1, "run", "--kernel", "echo");
  renameSync(p.at("b.output"), p.at("b.expected"));
  await p.exits(0, "run", "--kernel", "echo");
});

test("results from CI never go over an .expected that came after them", async () => {
  const p = await upgraded({ a: [says("old")] }, { a: [says("from CI")] });
  await p.exits(1, "run", "--reporter", "json=results.json");
  p.edit("a.expected", '"old"', '"theirs"');
  expect((await p.exits(1, "approve", "--from", "results.json")).stderr).toContain("a.expected changed after");
  expect(p.read("a.expected")).toContain("theirs");
});

test("changes can be approved one by one with no cache to write to", async () => {
  const p = await upgraded({ a: [says("a"), ["x", { n: 1 }]] }, { a: [says("b"), ["x", { n: 2 }]] });
  p.env.GOLDEN_CACHE_DIR = p.at("a.input/not-a-folder");
  for (const { id } of await changesOf(p)) await p.exits(0, "approve", "--change", id);
  await p.exits(0, "run");
});

inTerminal("review does not write over an .expected that changes while it waits", async () => {
  const p = await upgraded({ a: [says("old")] }, { a: [says("new")] });
  await p.exits(1, "run");
  const { answer, done } = terminal(p, "review");
  await answer(/\[1\/1\]/, "d");
  p.edit("a.expected", '"old"', '"theirs"');
  await answer(/\[1\/1\]/, "a");
  expect(await done).toMatchObject({ code: 2, stdout: expect.stringContaining("changed while") });
  expect(p.read("a.expected")).toContain("theirs");
});

test("the same digit in other numbers is another change", async () => {
  const p = await upgraded(
    { a: [says("mylib 3.11.1")], b: [says("dose 0.1")] },
    { a: [says("mylib 3.11.2")], b: [says("dose 0.2")] },
  );
  const [first, second] = await changesOf(p);
  expect(first.id).not.toBe(second.id);
  await p.exits(0, "approve", "--change", first.id);
  expect(await failed(p)).toBe("b.input\n");
});

const oneWordSwapped = () =>
  upgraded(
    { a: [says("colour on")], b: [says("colour on")], c: [says("brakes on")] },
    { a: [says("colour off")], b: [says("colour off")], c: [says("brakes off")] },
  );

test("every report shows each way in which the members of a group read", async () => {
  const p = await oneWordSwapped();
  const { stdout } = await p.exits(1, "run", "--reporter", "markdown=r.md", "--reporter", "html=r.html");
  expect(stdout).toContain("3 times in 3 cases");
  for (const report of [
    stdout,
    p.read("r.md"),
    p
      .read("r.html")
      .split("<h2>Cases")[0]
      .replace(/<\/?ins>/g, ""),
  ]) {
    expect(report.match(/(?:colour|brakes) off/g)).toEqual(["colour off", "brakes off"]);
  }
});

inTerminal("A in review accepts only what reads the same", async () => {
  const p = await oneWordSwapped();
  await p.exits(1, "run");
  const { answer, done } = terminal(p, "review");
  await answer(/colour off[\s\S]*accept all 2 like this/, "A");
  await answer(/brakes off[\s\S]*\[3\/3\]/, "q");
  await done;
  expect(await failed(p)).toBe("c.input\n");
});

test("a step that takes no count explains no shift", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": steps("one", "two") });
  await p.exits(0, "run", "--update");
  p.edit("a.expected", /(?<="execution_count": )2/g, "1");
  p.write({ "a.input": `${steps("one")}# %% [is_complete]\nx\n${steps("two")}` });
  const changes = await changesOf(p);
  expect(changes.map(({ kind }) => kind)).toEqual(["added", "changed"]);
  await p.exits(0, "approve", "--change", changes[0].id);
  expect(await changesOf(p)).toMatchObject([{ field: "content.execution_count", before: 1, after: 2, only: "counts" }]);
});

async function withTwoNewSteps() {
  const p = project({ "golden.toml": ECHO, "a.input": steps("a", "b", "c") });
  await p.exits(0, "run", "--update");
  p.write({ "a.input": steps("a", "x", "b", "y", "c") });
  await p.exits(1, "run");
  return p;
}

inTerminal("accepting all of two new steps in review ends green", async () => {
  const p = await withTwoNewSteps();
  const { answer, done } = terminal(p, "review");
  await answer(/\[1\/3\]/, "aaa");
  await done;
  await p.exits(0, "run");
});

test("the script that review prints for new steps works, from either end", async () => {
  for (const order of [(lines) => lines, (lines) => lines.toReversed()]) {
    const p = await withTwoNewSteps();
    const script = order((await p.exits(0, "review")).stdout.split("\n")).join("\n");
    expect((await p.exec("sh", ["-ec", `golden() { node '${BIN}' "$@"; }\n${script}`])).code).toBe(0);
    await p.exits(0, "run");
  }
});

test("one of two new steps is approved with its own share of the counts", async () => {
  const p = await withTwoNewSteps();
  await p.exits(0, "approve", "--change", (await changesOf(p)).find(({ title }) => title === "y").id);
  p.write({ "a.input": steps("a", "b", "y", "c") });
  await p.exits(0, "run");
});

inTerminal("a rejection leaves the output as recorded, stays out of approvals, and counts for --failed", async () => {
  const p = await upgraded({ a: [says("a"), ["x", { n: 1 }]] }, { a: [says("b"), ["x", { n: 2 }]] });
  await p.exits(1, "run");
  const recorded = p.read("a.output");
  const { answer, done } = terminal(p, "review");
  await answer(/\[1\/2\]/, "rs");
  await done;
  await p.exits(0, "approve");
  expect(p.read("a.output")).toBe(recorded);
  expect(p.read("a.expected")).toMatch(/"text": "a"[\s\S]*"n": 2/);
  expect(await failed(p)).toBe("a.input\n");
});

test("--failed runs what --strict failed", async () => {
  const p = project({ "golden.toml": faulty(), "a.input": "old-stream", "b.input": "fine" });
  await p.exits(1, "run", "--update", "--strict");
  expect((await p.exits(1, "run", "--failed", "--strict")).stdout).toContain("\n1 failed");
  await p.exits(0, "run");
  expect(await failed(p)).toBe("");
});

test("--change takes one change of a list of 40,000 items, in all its places", async () => {
  const list = (item, text) => [["x", { items: Array(40_000).fill(item) }], says(text)];
  const p = await upgraded({ a: list(1, "old") }, { a: list(2, "new") });
  const [id] = (await p.exits(1, "run")).stdout.match(/(?<=40000 times in 1 case {2}\[)\w+/);
  await p.exits(0, "approve", "--change", id);
  const [, , { content }, stream] = p.json("a.expected").steps[0].iopub;
  expect([new Set(content.items), stream.content.text]).toEqual([new Set([2]), "old"]);
});
