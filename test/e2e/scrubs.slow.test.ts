import { expect, test } from "vitest";
import { faulty, settingsOf, withKernel } from "../support/kernels.ts";
import { ECHO, eventually, project } from "../support/project.ts";

const HIDE = String.raw`scrub = [['sk-\w{12}', '<key>']]`;
const REPORTS = ["json", "junit", "tap", "markdown", "github", "html"];

/** All that a run says and writes. */
async function everything(p, code) {
  const { all } = await p.exits(code, "run", "-v", ...REPORTS.flatMap((name) => ["--reporter", `${name}=r.${name}`]));
  const files = [...REPORTS.map((name) => `r.${name}`), "a.output", "b.output"].filter(p.has);
  return [all, ...files.map(p.read)].join("\n");
}

withKernel("python3")("a key in an error, a prompt or the kernel's log is scrubbed everywhere", async () => {
  const key = 'key = "sk-" + "secret".upper() * 2';
  const p = project({
    "golden.toml": `${settingsOf("python3")}${HIDE}`,
    "a.input": `# %% record=false\n${key}\nimport sys; print(key, file=sys.__stderr__)\nraise ValueError("bad " + key)`,
    "b.input": `# %% stdin=[]\n${key}\ninput(key)`,
  });
  const said = await everything(p, 1);
  expect(said).toContain("ValueError: bad <key>");
  expect(said).toContain('prompt "<key>"');
  expect(said).not.toContain("SECR");
});

test("a key in a finding is scrubbed before it is cut, and when it comes in two chunks", async () => {
  const key = "sk-SECRETSECRET";
  const messages = [
    ["stream", { name: "stdout", text: "sk-SEC" }],
    ["stream", { name: "stdout", text: "RETSECRET\n" }],
    ["status", { execution_state: `${"x".repeat(28)} ${key}` }],
    ["error", { ename: 1, evalue: `${"x".repeat(1990)} ${key}`, traceback: [] }],
  ];
  const p = project({ "golden.toml": faulty(HIDE), "a.input": "publish m.json", "m.json": JSON.stringify(messages) });
  const said = await everything(p, 1);
  expect(said).toMatch(/field-type: status: .* <key>/);
  expect(said).not.toMatch(/SEC|CRET/);
});

test("the log of a kernel that does not start is scrubbed, by check too", async () => {
  const p = project({ "golden.toml": faulty("scrub = [['kernel starting', '<hidden>']]", "exit"), "a.input": "x" });
  for (const said of [await everything(p, 125), (await p.exits(125, "check", "--reporter", "json")).all]) {
    expect(said).toContain("faulty <hidden>");
    expect(said).not.toContain("kernel starting");
  }
});

const SLOW = String.raw`^(\w+ ?)+: \d+$`;
const SENTENCE = "This sentence has about eighty characters in it and there is no colon at its end";
const slowProject = () =>
  project({ "golden.toml": `${ECHO}scrub = [['${SLOW}', 'x']]`, "a.input": `# %% ${SENTENCE}\n${SENTENCE}` });

test("a pattern that takes too long is named", async () => {
  const p = slowProject();
  expect((await p.exits(2, "run", "--timeout", "2")).stdout).toContain(`a.input:1: the scrub pattern ${SLOW} takes`);
  expect((await p.exits(2, "run", "--grep", SLOW)).stderr).toContain(`the --grep pattern ${SLOW} takes too long`);
});

test.each(["SIGINT", "SIGTERM"])("%s ends a run that is held by a pattern", async (signal) => {
  const p = slowProject();
  const { child, seen, done } = p.launch(["run", "--verbose", "--timeout", "100000"]);
  await eventually(() => seen.stderr).toContain("execute_reply");
  child.kill(signal);
  expect((await done).code).toBe(130);
  await p.expectNothingLeft();
});

test("a pattern that is slow but ends gives its result", async () => {
  const p = project({
    "golden.toml": `${ECHO}scrub = [['(a+)+b|c', 'x']]`,
    "a.input": `${"a".repeat(25)}c`,
  });
  await p.exits(1, "run");
  expect(p.read("a.output")).toContain(`"text": "${"a".repeat(25)}x"`);
});

test.each(["\r\n", "\rab\b\n"])("a line of 40 MB that ends in %j fits a heap of 512 MB", async (end) => {
  const text = "x".repeat(40 * 2 ** 20);
  const messages = JSON.stringify([["stream", { name: "stdout", text: text + end }]]);
  const p = project({ "golden.toml": faulty(), "a.input": "publish m.json", "m.json": messages });
  await p.exits(1, "run", { env: { NODE_OPTIONS: "--max-old-space-size=512" } });
  expect(p.json("a.output").steps[0].iopub[2].content.text.length).toBe(text.length + 1);
});
