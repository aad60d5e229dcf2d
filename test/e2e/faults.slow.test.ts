import { describe, expect, test } from "vitest";
import { faulty, ROOT, tomlFor } from "../support/kernels.ts";
import { long } from "../support/long.ts";
import { BIN, ECHO, printed, project } from "../support/project.ts";

const caseWith = (code, options = "") => `# %% first\nfine\n\n# %% faulty ${options}\n${code}\n\n# %% later\nafter\n`;
const HEALTHY = { "other/golden.toml": ECHO, "other/b.input": "hello" };

describe("a kernel that does not start", () => {
  test.each([
    [
      "a missing program",
      tomlFor(["no-such-program", "{connection_file}"]),
      'the program "no-such-program" was not found',
    ],
    ["an exit at once", faulty("", "exit"), /exited with code 3 before it was ready[\s\S]*│ faulty kernel starting/],
    ["never binding", faulty("start_timeout = 2", "never-binds"), /within 2 s .*never to have bound/],
    ["checking with the wrong key", faulty("start_timeout = 5", "wrong-key"), /its heartbeat answers.*wrong key/],
    ["signing with the wrong key", faulty("", "wrong-key-replies"), /bad signature.*key in the connection file/],
    ["a silent IOPub", faulty("start_timeout = 3", "no-iopub"), /no status on IOPub.*3 s \(start_timeout\)/],
    ["a name that is not installed", 'kernel = "ecko"', /"ecko" is not installed.*"echo"/],
  ])("%s", async (_, settings, message) => {
    const p = project({ "golden.toml": settings, "a.input": "x", ...HEALTHY });
    await p.approveAll("other");
    p.write({ "a.output": p.read("other/b.output") });
    const { stdout } = await p.exits(125, "run");
    expect(stdout).toMatch(message);
    expect(stdout).toContain("passed  other/b.input");
    expect(p.has("a.output")).toBe(false);
  });

  test("a port that is taken first is given up for new ones", async () => {
    const p = project({ "golden.toml": faulty("", "port-taken"), "a.input": "x" });
    await p.exits(1, "run");
    expect(p.has("port-was-taken")).toBe(true);
    expect(printed(p.json("a.output").steps[0])).toBe("x");
  });

  test("an optional kernel that is missing is a skip, unless kernels are required", async () => {
    const p = project({ "golden.toml": 'kernel = "nowhere"\noptional = true', "a.input": "x" });
    expect((await p.exits(0, "run")).stdout).toMatch(/1 skipped: optional, and the kernel "nowhere" is not installed/);
    await p.exits(125, "run", "--require-kernels");
    p.write({ "golden.toml": faulty("optional = true", "exit") });
    await p.exits(125, "run");
  });
});

describe("a step that does not end well", () => {
  test.each([
    ["exit", "", "death", /exited with code 7[\s\S]*│ last words/, "before the end\n"],
    ["segfault", "", "death", "was killed by SIGSEGV", "before the end\n"],
    ["hang", "timeout=2 interrupt_after=0.1", "timeout", "still busy, and ignored the interrupt", "hanging\n"],
    ["no-reply", "timeout=1", "timeout", "no reply, though the kernel went idle", ""],
    ["no-idle", "timeout=1", "timeout", "the reply came, but no idle status", ""],
    ["wrong-parent", "timeout=1", "timeout", "execute_reply came with the wrong parent", ""],
    ["prompt", "", "unanswered", /asked for input \(prompt "name\? "\).*stdin=/, ""],
  ])("%s", async (code, options, outcome, message, kept) => {
    const p = project({ "golden.toml": faulty(), "a.input": caseWith(code, options), ...HEALTHY });
    const { stdout } = await p.exits(1, "run");
    expect(stdout).toMatch(message);
    expect(stdout).toContain("a.input:4  faulty");
    expect(stdout).toContain("│ faulty kernel starting");
    const goesOn = code === "no-reply" || code === "wrong-parent";
    expect(stdout.includes("1 later step not run")).toBe(!goesOn);
    expect(stdout).toContain("new     other/b.input");
    const { steps } = p.json("a.output");
    expect(steps.map((step) => step.outcome)).toEqual([undefined, outcome, goesOn ? undefined : "not run"]);
    expect([printed(steps[0]), printed(steps[1])]).toEqual(["fine", kept]);

    expect((await p.exits(1, "approve")).stderr).toMatch(/refused a.input: step "faulty" \(line 4\)/);
    expect([p.has("a.expected"), p.has("other/b.expected")]).toEqual([false, true]);
  });

  test("a death behind a launcher that lives on is noticed", async () => {
    const launcher = ["sh", "-c", `node '${ROOT}/test/kernels/faulty.js' "$0"; sleep 600`, "{connection_file}"];
    const p = project({ "golden.toml": tomlFor(launcher), "a.input": "exit" });
    expect((await p.exits(1, "run")).stdout).toMatch(/the kernel closed its \w+ socket[\s\S]*│ last words/);
  });

  test("a copied output of a timeout does not make the timeout pass", async () => {
    const p = project({ "golden.toml": faulty(), "a.input": caseWith("no-reply", "timeout=1") });
    await p.exits(1, "run");
    p.write({ "a.expected": p.read("a.output") });
    await p.exits(1, "run");
  });

  test.each([
    ["exit", 'expect="death"'],
    ["no-reply", 'expect="timeout" timeout=1'],
    ["hang", 'expect="timeout" timeout=1'],
  ])("%s is approved, and the case goes on, under %s", async (code, options) => {
    const p = project({ "golden.toml": faulty(), "a.input": caseWith(code, options) });
    await p.approveAll();
    expect(printed(p.json("a.expected").steps[2])).toBe("after");
    await p.exits(0, "run");
  });

  test.each(["error", "timeout", "death"])('a step that ends well fails under expect="%s"', async (ending) => {
    const p = project({ "golden.toml": faulty(), "a.input": caseWith("fine", `expect="${ending}" timeout=1`) });
    expect((await p.exits(1, "run")).stdout).toContain(`expect="${ending}", but it ended with ok`);
    await p.exits(1, "approve");
  });
});

describe("an invalid message is recorded and reported, and the case goes on", () => {
  test.each([
    ["two-replies", "duplicate-reply: execute_request got a second reply", '"shell": ['],
    ["wrong-type", "reply-type: execute_request was answered with is_complete_reply", '"is_complete_reply"'],
    ["bad-signature", "bad-signature: stream: bad signature", '"invalid": ["bad signature"]'],
    ["missing-frames", "missing-frames: stream: missing frames: no metadata, content", '"invalid": ["missing frames'],
    ["invalid-json", "invalid-json: stream: content is not JSON", '\\"text\\": "'],
    ["invalid-utf8", "invalid-utf8: stream: content is not UTF-8", "caf%E9 100%25"],
    ["nan", "invalid-json: display_data: content is not JSON: unexpected NaN", ": NaN}"],
    ["null-header", "not-a-dict: a message: header is null", '{"msg_type": null, "content"'],
    ["null-parent", "not-a-dict: stream: parent_header is null", '"parent": null'],
    ["old-stream", 'missing-field: stream: content.text is missing: there is "data" instead', '"data": "hi"'],
  ])("%s", async (code, message, recorded) => {
    const p = project({ "golden.toml": faulty(), "a.input": caseWith(code) });
    const { stdout } = await p.exits(1, "run");
    expect(stdout).toContain(message);
    expect(stdout).toMatch(/\(a.input:4 "faulty"\)[\s\S]*│ faulty kernel starting/);
    expect(p.read("a.output")).toContain(recorded);
    expect(printed(p.json("a.output").steps[2])).toBe("after");
    await p.exits(0, "approve");
    expect((await p.exits(0, "run")).stdout).toContain(message);
  });

  test("--strict fails on a must, unless the settings allow it", async () => {
    const p = project({ "golden.toml": faulty(), "a.input": "two-replies" });
    await p.approveAll();
    await p.exits(1, "run", "--strict");
    p.write({ "golden.toml": faulty('allow = ["duplicate-reply"]') });
    expect((await p.exits(0, "run", "--strict")).stdout).not.toContain("duplicate-reply");
  });

  test("a __proto__ key is data like any other", async () => {
    const p = project({ "golden.toml": faulty(), "a.input": "proto 1" });
    await p.approveAll();
    p.edit("a.expected", '{"__proto__": {"x": 1}}', '{"__proto__": {"x": 2}}');
    expect((await p.exits(1, "run")).stdout).toContain("content.data.__proto__.x changed");
  });
});

test.each(["miss-heartbeats", "noisy", "children"])("%s does no harm", async (code) => {
  const p = project({ "golden.toml": faulty(), "a.input": caseWith(code) });
  expect((await p.exits(1, "run")).stdout).toContain("1 new");
  expect(printed(p.json("a.output").steps[2])).toBe("after");
});

test("settle keeps listening, and late output stands before idle", async () => {
  const p = project({ "golden.toml": faulty(), "a.input": "# %% settle=2\nlate" });
  expect((await p.exits(1, "run")).stdout).toContain("output-after-idle");
  const types = p.json("a.output").steps[0].iopub.map(({ msg_type }) => msg_type);
  expect(types).toEqual(["status", "execute_input", "stream", "status"]);
});

test("output that has a round trip as parent belongs to the step before it, whenever it comes", async () => {
  const p = project({ "golden.toml": faulty(), "a.input": caseWith("straggler") });
  await p.exits(1, "run");
  expect(p.json("a.output").steps.map(printed)).toEqual(["fine", "straggler", "after"]);
});

describe("limits, with the heap capped at 512 MB", () => {
  test.each([
    ["endless", "timeout = 200", "the case's output is over the limit of 200 MB; raise max_output_mb"],
    ["big 300", "", "a message on iopub over the limit of 100 MB; raise max_message_mb"],
    ["deep 100000", "", "nested more than 200 deep; raise max_depth"],
  ])("%s", async (code, setting, message) => {
    const p = project({ "golden.toml": faulty(setting), "a.input": caseWith(code) });
    const { code: exit, stdout } = await p.exec(process.execPath, ["--max-old-space-size=512", BIN, "run"]);
    expect(stdout).toContain(message);
    expect(exit).toBe(1);
    expect(p.json("a.output").steps.map((step) => step.outcome)).toEqual([undefined, "limit", "not run"]);
    await p.expectNothingLeft();
  });

  test("a case that is too large", async () => {
    const p = project({ "golden.toml": ECHO, "a.input": Buffer.alloc(17 * 2 ** 20, "x") });
    const { stdout } = await p.exits(2, "run", { env: { NODE_OPTIONS: "--max-old-space-size=512" } });
    expect(stdout).toContain("the case is over 16 MB; raise max_case_mb");
  });

  test("the deepest nesting that a setting allows is recorded, read and compared", async () => {
    const p = project({ "golden.toml": faulty("max_depth = 1000"), "a.input": "deep 999" });
    await p.approveAll();
    p.edit("a.expected", /^( +)\[\]$/m, "$1[1]");
    expect((await p.exits(1, "run")).stdout).toContain("changed");
  });
});

long(test)("100,000 stream messages and a 50 MB display are recorded whole", async () => {
  const p = project({ "golden.toml": faulty("timeout = 200"), "a.input": "chunks 100000", "b.input": "big 50" });
  await p.exits(1, "run");
  expect(printed(p.json("a.output").steps[0]) === Array.from({ length: 1e5 }, (_, n) => `${n}\n`).join("")).toBe(true);
  expect(p.json("b.output").steps[0].iopub[2].content.data["text/plain"].length).toBe(50 * 2 ** 20);
});

long(test)("200 cases pass at --jobs 16", async () => {
  const p = project({ "golden.toml": ECHO, "0.input": "hello" });
  await p.approveAll();
  for (let n = 1; n < 200; n++) p.write({ [`${n}.input`]: "hello", [`${n}.expected`]: p.read("0.expected") });
  expect((await p.exits(0, "run", "--jobs", "16")).stdout).toContain("200 passed");
});
