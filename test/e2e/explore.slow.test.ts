import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { knownBugs } from "../../src/tools/explore/out.ts";
import { Random } from "../../src/tools/explore/random.ts";
import { scenesFor } from "../../src/tools/explore/scenes.ts";
import { loadSamples, samplesFor } from "../../src/tools/samples/samples.ts";
import { textOf, trialStepOf } from "../../src/tools/shrink/trial-case.ts";
import { faulty, needing, PYTHON } from "../support/kernels.ts";
import { ECHO, eventually, project } from "../support/project.ts";
import { caseOf } from "../support/transcripts.ts";

const OUT = ["--out", "found", "--seed", "1"];

test("a seed always gives the same valid cases, with every kind of request, and code only from the samples", () => {
  const abilities = {
    samples: samplesFor(loadSamples([]), "bash", "bash_kernel").samples,
    minor: 5,
    interruptMode: "message",
  };
  const stepsOf = (seed) => scenesFor(abilities, new Random(`${seed}`)).flatMap(({ steps }) => steps);
  const words = new Set(Object.values(abilities.samples).join(" ").match(/\w+/g));
  const types = new Set();
  for (let seed = 0; seed < 100; seed++) {
    expect(stepsOf(seed)).toEqual(stepsOf(seed));
    for (const { type, content } of caseOf(textOf({ sign: "#", settings: {}, steps: stepsOf(seed).map(trialStepOf) }))
      .steps) {
      types.add(type.replace("_request", ""));
      expect((content.code?.match(/\w+/g) ?? []).filter((word) => !words.has(word) && word !== "1")).toEqual([]);
    }
  }
  expect([...types].sort().join(" ")).toBe(
    "comm_close comm_info comm_msg comm_open complete execute history inspect interrupt is_complete kernel_info shutdown",
  );
});

test("on echo it finds nothing", async () => {
  const p = project({ "golden.toml": ECHO });
  expect((await p.exits(0, "explore", ...OUT, "--max-time", "4")).stdout).toMatch(/^no new symptom in \d{2,} requests/);
  expect(readdirSync(p.at("found"))).toEqual([]);
});

const PLANTED = {
  "golden/golden.toml": faulty(
    'env = { PLANTED = "1" }\nallow = ["unanswered-request", "silent-output", "queue-not-aborted"]',
  ),
  "golden/samples.toml": 'stdout = "hello"\nerror = "fails"\nslow_error = "fails"\nsleep = "waits 60"',
};

needing(PYTHON)(
  "it finds symptoms that take a sequence, as cases that fail until they are mended, with scripts that show them",
  async () => {
    const p = project(PLANTED);
    const { faults } = JSON.parse(
      (await p.exits(1, "explore", ...OUT, "--max-time", "45", "--reporter", "json")).stdout,
    );
    const [death, answer] = ["death", "wrong-answer"].map((kind) => faults.find(({ path }) => path.includes(kind)));
    expect(death.title).toMatch(/^The kernel exited with code 6 on .* in a queue$/);
    expect(answer.title).toMatch(/gives another answer after execute_request "waits 60" when it is interrupted/);
    expect(p.read(death.path.replace(".input", ".md"))).toMatch(
      /Sent in a queue:[\s\S]*What came:[\s\S]*from jupyter_client/,
    );
    for (const { script, path } of [death, answer]) {
      expect((await p.exec(PYTHON, ["-c", script])).stderr).toContain("The fault showed.");
      await p.exits(1, "run", "--strict", path);
    }
    for (const { path } of [death, answer]) p.edit(path, '"PLANTED":"1"', '"PLANTED":""');
    await p.exits(0, "run", answer.path);
    await p.exits(0, "run", "--update", death.path);
    expect((await p.exec(PYTHON, ["-c", death.script.replace('"PLANTED": "1"', "")])).stdout).toContain(
      "The fault did not show.",
    );
  },
);

test("Ctrl-C leaves the cases and their reports, and a second run does not report those again", async () => {
  const p = project({
    "golden/golden.toml": faulty('allow = ["unanswered-request", "silent-output"]'),
    "golden/samples.toml": 'stdout = "two-replies"',
  });
  const { child, seen, done } = p.launch(["explore", ...OUT, "--max-time", "600"]);
  await eventually(() => seen.stderr).toContain("seen: execute_request got a second reply");
  child.kill("SIGINT");
  expect(await done).toMatchObject({ code: 130, stdout: expect.stringContaining("1 new symptom") });
  await p.expectNothingLeft();
  expect(readdirSync(p.at("found")).map((name) => name.replace(/-\w{8}\./, "."))).toEqual([
    "duplicate-reply.input",
    "duplicate-reply.md",
  ]);
  const again = p.launch(["explore", ...OUT, "--max-time", "600"]);
  await eventually(() => again.seen.stderr).toMatch(/requests, 0 symptoms/);
  again.child.kill("SIGINT");
  expect((await again.done).stdout).toMatch(/no new symptom.*1 known already/);
});

test("a missing busy is one symptom, and a lost optional reply is a symptom only if its type is answered elsewhere", async () => {
  const env = 'env = { COMPLETES = "sometimes", NO_BUSY = "^comm_" }';
  const p = project({ "golden.toml": faulty(`allow = ["silent-output", "queue-not-aborted"]\n${env}`) });
  const { child, seen, done } = p.launch(["explore", ...OUT, "--max-time", "600", "--jobs", "1"]);
  await eventually(() => seen.stderr).toMatch(/^(?=[\s\S]*seen: No reply)(?=[\s\S]*seen: no busy)/);
  child.kill("SIGINT");
  await done;
  const names = readdirSync(p.at("found")).filter((name) => name.endsWith(".input"));
  expect(names.map((name) => /^# (No reply to \w+|no busy)/m.exec(p.read(`found/${name}`))?.[1])).toEqual([
    "no busy",
    "No reply to complete_request",
  ]);
  // This is the key that an earlier release gave to a missing busy status for comm_msg.
  p.write({ "old/a.input": "# golden explore knows this fault as: missing-busy-977d71df\n" });
  expect([...knownBugs(p.at("old")).keys()]).toEqual([names[0].replace(".input", "")]);
});

needing(PYTHON)("the report of one missing field is short, and its script prints the message", async () => {
  const p = project({
    "golden/golden.toml": faulty('allow = ["unanswered-request", "silent-output", "queue-not-aborted"]'),
    "golden/samples.toml": 'stdout = "old-stream"',
  });
  const { child, seen, done } = p.launch(["explore", ...OUT, "--max-time", "600"]);
  await eventually(() => seen.stderr).toContain("shrunk: stream");
  child.kill("SIGINT");
  await done;
  const report = p.read(`found/${readdirSync(p.at("found")).find((name) => /^missing-field.*md$/.test(name))}`);
  expect(report.split("\n").length).toBeLessThan(60);
  const [, script] = /```python\n([\s\S]*?)```/.exec(report);
  expect((await p.exec(PYTHON, ["-c", script])).stdout).toContain("{'name': 'stdout', 'data': 'hi'}");
});
