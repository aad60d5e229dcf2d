import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { BIN, project } from "../support/project.ts";
import { inTerminal, terminal } from "../support/terminal.ts";
import { says, upgraded } from "../support/upgrade.ts";

const long = (word) => says(`${word}\n`.repeat(100));
const stderr = (text) => ["stream", { name: "stderr", text }];

async function pending() {
  const p = await upgraded(
    { a: [long("old")], b: [says("v1"), stderr("fine")], c: [says("v1")], d: [says("v1")], e: [says("calm")] },
    { a: [long("new")], b: [says("v2"), stderr("broken")], c: [says("v2")], d: [says("v2")], e: [says("loud")], f: [] },
  );
  await p.exits(1, "run");
  return p;
}

inTerminal("review takes one key a change", async () => {
  const p = await pending();
  const { answer, done } = terminal(p, "review");
  await answer(/a.input:1[\s\S]*176 more changed lines[\s\S]*\[1\/7\]/, "\x1b[Ad");
  await answer(/(\+ new\s+){100}\[1\/7\]/, "a");
  await answer(/\+ loud[\s\S]*\[2\/7\]/, "s");
  await answer(/\+ v2[\s\S]*A accept all 3 like this/, "A");
  await answer(/\+ broken[\s\S]*\[6\/7\]/, "r");
  await answer(/f.input[\s\S]*new step[\s\S]*\[7\/7\]/, "q");
  expect(await done).toMatchObject({ code: 0, stdout: expect.stringContaining("4 accepted, 1 rejected, 1 skipped") });

  expect((await p.exits(0, "approve", "--dry-run")).stdout).toBe(
    "would approve e.expected\nwould approve f.expected\n",
  );
  expect((await p.exits(1, "run")).stdout.match(/^\w+(?= +\w.input$)/gm)).toEqual([
    "passed",
    "failed",
    "passed",
    "passed",
    "failed",
    "new",
  ]);
  expect(p.read("b.expected")).toMatch(/"v2"[\s\S]*"fine"/);
});

test("with no terminal, review prints commands that work", async () => {
  const p = await pending();
  const { stdout } = await p.exits(0, "review");
  expect(stdout.match(/^golden approve/gm)).toHaveLength(5);
  expect((await p.exec("sh", ["-ec", `golden() { node '${BIN}' "$@"; }\n${stdout}`])).code).toBe(0);
  await p.exits(0, "run");
});

inTerminal("live progress tells a step that runs from one that waits, and Ctrl-C ends it", async () => {
  const p = project({
    "golden.toml": faulty(),
    "a.input": "# %% works\nhang",
    "b.input": '# %% [request] msg_type="deaf"',
  });
  const { answer, done } = terminal(p, "run", "--jobs", "2");
  await answer(/running +\d+ s {2}a.input:1 {2}works/, "");
  await answer(/waiting +\d+ s {2}b.input:1 {2}deaf/, "\x03");
  expect((await done).code).toBe(130);
  await p.expectNothingLeft();
});
