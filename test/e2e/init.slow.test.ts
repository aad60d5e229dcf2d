import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { caseText } from "../../src/case/write.ts";
import { measuresCoverage } from "../../src/jupyter/kernel/local/coverage.ts";
import { stepsByTopic } from "../../src/tools/init/topics.ts";
import { loadSamples, PURPOSES, samplesFor } from "../../src/tools/samples/samples.ts";
import { allBut } from "../support/generated.ts";
import { faulty, PYTHON, ROOT, specOf, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { caseOf } from "../support/transcripts.ts";

const FAULTY = ["--kernel-cmd", `node '${ROOT}/test/kernels/faulty.js' {connection_file}`];

test("every step for every language and kernel is sent as its samples have it", () => {
  const files = loadSamples([]);
  for (const { languages, implementations } of files) {
    for (const implementation of ["", ...implementations.keys()]) {
      for (const [, steps] of stepsByTopic(samplesFor(files, languages[0], implementation), [
        "kernel subshells",
        "debugger",
      ])) {
        const parsed = caseOf(caseText("#", {}, steps)).steps;
        expect(parsed.map(({ title }) => title)).toEqual(steps.map(({ title }) => title));
        for (const [at, { kind, body }] of steps.entries())
          if (!kind && body !== undefined) expect(parsed[at].content.code).toBe(body);
      }
    }
  }
});

withKernel("python3")(
  "on ipykernel it writes cases that are approved with no warning, and overwrites nothing",
  async () => {
    const p = project(allBut("errors", "prompts", "posix"));
    const { stdout } = await p.exits(0, "init", "--full", "--kernel", specOf("python3"));
    expect(stdout).toMatch(/created golden\/errors.input, with \d\d steps/);
    expect([stdout.includes("skipped"), p.read("golden/output.input")]).toEqual([false, "# %% skip=true\nmine"]);
    expect((await p.exits(0, "run", "--update")).stdout).not.toContain("warning");
    expect(p.read("golden/errors.input")).toContain('# %% fails expect="error"');
    expect(p.read("golden/prompts.expected")).toContain('"password": true');
    expect(p.read("golden/posix.input")).toMatch(/^# %% \[settings\] systems=\["linux", ?"macos"\]/);
    await p.exits(0, "run");
  },
);

test("an unknown language gets what needs no code and a file for samples, whose steps are tried", async () => {
  const p = project(allBut("output", "history", "life-cycle"));
  await p.exits(125, "init", "--full", "--kernel-cmd", "false {connection_file}");
  expect(p.has("golden/golden.toml")).toBe(false);
  expect((await p.exits(0, "init", "--full", ...FAULTY)).stdout).toContain(
    'skipped "searches": no reply, though the kernel went idle',
  );
  for (const key of Object.keys(PURPOSES)) expect(p.read("golden/samples.toml")).toContain(`# ${key} = ''`);
  expect(p.has("golden/output.input")).toBe(false);

  const samples = {
    stdout: "hello, world",
    stderr: "exit",
    many_lines: "random",
    not_utf8: "hang",
    child_output: "fails",
  };
  for (const [key, code] of Object.entries(samples))
    p.edit("golden/samples.toml", `# ${key} = ''`, `${key} = '${code}'`);
  const { stdout } = await p.exits(0, "init", "--full", "--timeout", "2");
  expect(stdout.match(/(?<=skipped ).*/g)).toEqual([
    '"prints to standard error": the kernel exited with code 7',
    expect.stringMatching(/^"prints many lines": it varies between runs, in .*content.text/),
    expect.stringMatching(/^"prints bytes that are not UTF-8": timed out after 2 s/),
  ]);
  // That sample is not meant to fail, so a kernel that learns to run it can be approved.
  expect(p.read("golden/output.input")).toContain('prints expect="any"\nfails');
  expect(readdirSync(p.at("golden")).filter((name) => !name.endsWith(".input"))).toEqual([
    ".gitignore",
    "generated.toml",
    "golden.toml",
    "samples.toml",
  ]);
  await p.exits(0, "run", "--update");
  await p.exits(0, "run");
});

test("a request that goes idle with no reply fails its step and no other, unless the reply is only late", async () => {
  const text = ["no-reply", "late-reply", "[complete]", "last"].map((each) =>
    each[0] === "[" ? `# %% ${each} queue=true` : `# %%\n${each}`,
  );
  const p = project({ "golden.toml": faulty("timeout = 600"), "a.input": text.join("\n") });
  const [{ faults, not_run }] = JSON.parse((await p.exits(1, "run", "--reporter", "json")).stdout).cases;
  expect([faults.map(({ step, message }) => [step, message]), not_run]).toEqual([
    [0, 2].map((step) => [step, "no reply, though the kernel went idle"]),
    undefined,
  ]);
  p.write({ "a.expected": '{"golden": 2, "steps": []}' });
  expect((await p.exits(1, "run", "--timeout", "1")).stdout).toContain("timed out after 1 s");
});

test.each([
  [true, ["python", "-m", "coverage", "run", "-m", "k"]],
  [true, ["/venv/bin/coverage", "run", "k.py"]],
  [true, ["sh", "-c", "exec npx c8 node k.js"]],
  [true, ["java", "-javaagent:/lib/jacocoagent.jar=destfile=x"]],
  [true, ["java"], { JAVA_TOOL_OPTIONS: "-javaagent:org.jacoco.agent.jar" }],
  ...["COVERAGE_PROCESS_START", "LLVM_PROFILE_FILE", "NODE_V8_COVERAGE", "GOCOVERDIR"].map((name) => [
    true,
    ["k"],
    { [name]: "x" },
  ]),
  [false, ["/home/coverage/c8d/python", "-m", "k"], { GOCOVERDIR: "" }],
])("coverage is %s for %j", (isMeasured, argv, env = {}) => expect(measuresCoverage({ argv, env })).toBe(isMeasured));

test.each(["shutdown_timeout = 20\n[env]", '[env]\nGOCOVERDIR = "x"'])(
  "with %j each process ends by itself",
  async (settings) => {
    const p = project({
      "golden.toml": faulty(`${settings}\nEXIT_MS = 3200\nEXIT_FILE = "exits"`),
      "a.input": "# %% [restart]",
    });
    await p.exits(1, "run", "--repeat", "1");
    expect(p.read("exits")).toBe("xx");
  },
);

withKernel("python3")("coverage.py gets its data from ipykernel", async () => {
  const p = project({ "lib.py": "x = 1", "a.input": "import lib", ".coveragerc": "[run]\ninclude = lib.py" });
  await p.exits(
    1,
    "run",
    "--repeat",
    "1",
    "--kernel-cmd",
    `'${PYTHON}' -m coverage run -m ipykernel_launcher -f {connection_file}`,
  );
  expect((await p.exec(PYTHON, ["-m", "coverage", "report"])).stdout).toMatch(/lib.py +1 +0 +100%/);
});
