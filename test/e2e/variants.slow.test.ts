// A variant's file holds only its own steps.
import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { BIN, printed, project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const caseOf = (...names) => names.map((name) => `# %%\npublish ${name}.json\n`).join("");

/** On the variant `v`, the step `own` prints another word. */
function matrix(source = caseOf("shared", "own", "shared"), files = {}) {
  const p = project({ "golden.toml": faulty(), "a.input": source, ...files });
  p.say = (name, text) => p.write({ [`${name}.json`]: JSON.stringify([says(text)]) });
  p.say("shared", "same");
  p.plain = (code, ...flags) => {
    p.say("own", "plain");
    return p.exits(code, "run", ...flags);
  };
  p.variant = (code, ...flags) => {
    p.say("own", "other");
    return p.exits(code, "run", "--variant", "v", ...flags);
  };
  p.ownSteps = () => p.json("a.v.expected").steps.map(printed);
  return p;
}

test("one approval mends a shared step, and a new step, for every variant", async () => {
  const p = matrix();
  await p.plain(0, "-u");
  await p.variant(0, "-u");
  expect(p.ownSteps()).toEqual(["other"]);
  const approved = p.read("a.v.expected");

  p.say("shared", "changed");
  p.write({ "a.input": `# %%\nfirst\n${caseOf("shared", "own", "shared")}` });
  await p.variant(1);
  await p.plain(0, "-u");
  await p.variant(0);
  expect(p.read("a.v.expected")).toBe(approved);
  await p.exits(0, "diff", "a.v.expected", "a.v.output");
  await p.exits(
    1,
    "run",
    "--variant",
    "v",
    "--kernel-cmd",
    `node '${BIN}' serve --replay '${p.at("a.expected")}' -f {connection_file}`,
  );
  await p.exits(
    0,
    "run",
    "--variant",
    "v",
    "--kernel-cmd",
    `node '${BIN}' serve --replay '${p.at("a.v.expected")}' -f {connection_file}`,
  );

  // The variant's own step is still its own, and is tested.
  p.say("own", "plain");
  await p.exits(1, "run", "--variant", "v");
});

test("the plain output and a variant's can be approved together, or one change at a time", async () => {
  const p = matrix();
  await p.plain(0, "-u");
  await p.variant(0, "-u");
  p.say("shared", "changed");
  await p.plain(1);
  p.say("own", "third");
  const { changes } = JSON.parse((await p.exits(1, "run", "--variant", "v", "--reporter", "json")).stdout).cases[0];
  await p.exits(0, "approve", "--variant", "v", "--change", changes.find(({ after }) => after === "third").id);
  expect(p.ownSteps()).toEqual(["third"]);
  await p.exits(1, "run", "--variant", "v");
  await p.exits(0, "approve", "a.output", "a.v.output");
  expect(p.ownSteps()).toEqual(["third"]);
  await p.exits(0, "run", "--variant", "v");
});

test("a variant's output is not approved over a plain file that a pull has changed", async () => {
  const p = matrix();
  await p.plain(0, "-u");
  await p.variant(0, "-u");
  p.say("own", "third");
  await p.exits(1, "run", "--variant", "v");
  p.edit("a.expected", '"same"', '"pulled"');
  expect((await p.exits(1, "approve", "--variant", "v")).stderr).toContain("changed after this output was recorded");
});

test("a variant's file in an older format is whole, and --migrate makes it small", async () => {
  const p = matrix(undefined, { "a.expected": '{"golden": 3, "steps": []}' });
  await p.plain(0, "-u");
  await p.variant(0, "-u");
  expect(p.ownSteps()).toHaveLength(3);
  await p.variant(0, "--migrate");
  await p.plain(0, "--migrate");
  expect([p.json("a.v.expected").golden, p.ownSteps()]).toEqual([4, ["other"]]);
  await p.variant(0);
});

test("a variant whose plain file is missing is an error that names both, and its file is kept", async () => {
  const p = matrix();
  await p.plain(0, "-u");
  await p.variant(0, "-u");
  p.remove("a.expected");
  expect((await p.variant(2)).stdout).toMatch(
    /a.v.expected holds only the steps.*a.expected, which should have the other steps, is missing/,
  );
  expect((await p.exits(0, "approve", "--prune")).stdout).toContain("Nothing to prune");
});
