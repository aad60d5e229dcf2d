// How often a case's code runs. Each start of the fake kernel is one run.
import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { notebook, ran } from "../support/notebooks.ts";
import { project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const KEY = "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f";

function counted(files) {
  const p = project({ "golden.toml": faulty(), ...files });
  p.say = (text) => p.write({ "m.json": JSON.stringify([says(text)]) });
  /** The number of runs, which the terminal and the JSON must both give if it is above 1. */
  p.runs = async (code, ...flags) => {
    p.write({ "../starts": "" });
    const env = { FAULTY_STARTS: p.at("../starts") };
    const { stdout, stderr } = await p.exits(code, "run", ...flags, "--reporter", "json=../r.json", { env });
    const count = p.read("../starts").length;
    expect(p.json("../r.json").cases[0].recordings).toBe(count > 1 ? count : undefined);
    expect(/ ran (twice|\d+ times)/.exec(stdout)?.[1]).toBe(
      [undefined, undefined, "twice", `${count} times`][Math.min(count, 3)],
    );
    expect(stderr.includes("--fix runs each case up to 11 times")).toBe(flags.includes("--fix"));
    return count;
  };
  return p;
}

test("a case that is held against its .expected", async () => {
  const p = counted({ "a.input": "publish m.json" });
  p.say("UUID ok");
  expect(await p.runs(0, "--update")).toBe(2);
  expect(await p.runs(0)).toBe(1);
  expect(await p.runs(0, "--update")).toBe(1);
  expect(await p.runs(0, "--repeat", "3")).toBe(3);
  expect(await p.runs(0, "--fix")).toBe(5);
  p.edit("a.expected", '"golden": 4', '"golden": 3');
  expect(await p.runs(0, "--migrate")).toBe(2);
  p.say("no token");
  expect(await p.runs(1)).toBe(1);
  p.say(`${KEY} changed`);
  expect(await p.runs(1)).toBe(2);
  expect(await p.runs(1, "--isolation", "none")).toBe(1);
});

test("a notebook that is held against its stored outputs, or against nothing", async () => {
  const p = counted({ "n.ipynb": notebook([ran("publish m.json", KEY)]) });
  p.say("UUID");
  expect(await p.runs(0, "--against", "nothing")).toBe(1);
  expect(await p.runs(0, "--against", "stored")).toBe(2);
  p.say(KEY);
  expect(await p.runs(0, "--against", "stored")).toBe(1);
  expect(await p.runs(0, "--against", "stored", "--repeat", "3")).toBe(3);
  p.say("UUID and more");
  expect(await p.runs(1, "--against", "stored")).toBe(1);
  expect(await p.runs(0, "--against", "nothing", "--save", "../saved")).toBe(1);
  expect(await p.runs(0, "--against", "stored", "--update")).toBe(1);
  // Only a second run shows that the cell differs by a new id, and need not be written.
  const updated = p.read("n.ipynb");
  expect(await p.runs(0, "--against", "stored", "--update")).toBe(2);
  expect(p.read("n.ipynb")).toBe(updated);
  p.say("no token");
  expect(await p.runs(0, "--against", "stored", "--update", "--repeat", "3")).toBe(3);
  expect(await p.runs(0, "--against", "stored", "--update")).toBe(1);
  p.write({ "n.ipynb": notebook(["publish m.json"]) });
  expect(await p.runs(0, "--against", "stored", "--update")).toBe(2);
});

test("a new case with a fault runs once, and noise under --fix at most 11 times", async () => {
  expect(await counted({ "a.input": "segfault" }).runs(1)).toBe(1);
  const p = counted({ "a.input": "lines 0" });
  p.write({ "lines.json": JSON.stringify({ steps: [[[{ label: "took", noise: "whole" }]]] }) });
  expect(await p.runs(0, "--fix", "--update")).toBe(8);
});
