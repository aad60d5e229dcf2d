import { renameSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { DENO_ARGV, faulty, ROOT, settingsOf, specOf, VENV, withKernel } from "../support/kernels.ts";
import { ifLong } from "../support/long.ts";
import { ECHO, printed, project } from "../support/project.ts";

const deno = ["--kernel-cmd", DENO_ARGV.map((word) => `'${word}'`).join(" ")];

for (const name of ["echo", "deno", "python3", ...ifLong("ir", "xpython", "bash")]) {
  (name === "echo" ? test : withKernel(name))(
    `init, run, approve, run on ${name}; two folders give the same bytes`,
    async () => {
      const kernel = name === "deno" ? deno : ["--kernel", name === "echo" ? name : specOf(name)];
      const [p, other] = [project(), project()];
      await p.exits(0, "init", ...kernel);
      expect((await p.exits(1, "run")).stdout).toContain("new     golden/hello.input");
      expect([p.has("golden/hello.output"), p.has("golden/hello.expected")]).toEqual([true, false]);
      expect(p.read("golden/hello.output")).toMatch(
        name === "deno" ? /"implementation": "Deno kernel"/ : /"text": "hello, world/,
      );
      await p.exits(0, "approve");
      await p.exits(0, "run");
      await other.exits(0, "init", ...kernel);
      await other.exits(1, "run");
      expect(other.read("golden/hello.output")).toBe(p.read("golden/hello.expected"));
    },
  );
}

const SOME_SUITES = ["echo", "deno", "ipykernel", "bash", "lite-javascript"].map((name) => `golden/${name}`);

test.each([
  ["the project's own suites pass on Linux", "", []],
  ["five of the project's suites pass with what only Linux has turned off", "1", SOME_SUITES],
  ...ifLong(["all of the project's suites pass with what only Linux has turned off", "1", []]),
])("%s", async (_, GOLDEN_PORTABLE, suites) => {
  const p = project();
  const required = process.env.GOLDEN_TEST_ALL ? ["--require-kernels"] : [];
  const options = { cwd: ROOT, env: { HOME: process.env.HOME, GOLDEN_CACHE_DIR: p.at("cache"), GOLDEN_PORTABLE } };
  const { stdout } = await p.exits(0, "run", ...suites, "--out-dir", p.dir, "--reporter", "json", ...required, options);
  const passed = JSON.parse(stdout).cases.flatMap(({ path, status }) => (status === "passed" ? path : []));
  expect(passed).toEqual(expect.arrayContaining(["golden/deno/output.input", "golden/echo/hello.input"]));
});

test("init keeps what is there", async () => {
  const p = project({ "golden/hello.input": "mine", "golden/.gitignore": "notes" });
  await p.exits(0, "init", "--kernel", "echo");
  expect([p.read("golden/hello.input"), p.read("golden/.gitignore")]).toEqual(["mine", "notes\n*.output\n"]);
  await p.exits(2, "init", "--kernel", "nowhere");
});

test("a change fails the run and shows as a diff, which diff repeats and approve ends", async () => {
  const say = (text) => ({ "say.json": JSON.stringify([["stream", { name: "stdout", text }]]) });
  const lines = (middle) => `${"same\n".repeat(9)}${middle}\n${"same\n".repeat(9)}`;
  const p = project({
    "golden.toml": faulty(),
    "a.input": "# %% speaks\npublish say.json",
    ...say(lines("the old word")),
  });
  await p.approveAll();
  const approved = p.read("a.expected");
  p.write(say(lines("the new word\u00a0 ")));
  const { stdout } = await p.exits(1, "run", { env: { FAULTY_VERSION: "2" } });
  const diff = [
    "    … 7 unchanged lines",
    "    │ same",
    "    │ same",
    "    - the old word",
    "          ^^^",
    "    + the new word\\xa0·",
    "          ^^^     ^^^^^",
  ].join("\n");
  expect(stdout).toMatch(/a.input:1 {2}speaks\n {2}iopub stream \(stdout\): content.text changed/);
  expect(stdout).toContain(diff);
  expect(stdout).toContain("approved on faulty 1 (faults 1), ran on faulty 2 (faults 1)");
  expect((await p.exits(1, "diff")).stdout).toContain(diff);
  expect((await p.exits(1, "diff", "a.expected", "a.output")).stdout).toContain(diff);
  expect((await p.exits(0, "approve", "--dry-run")).stdout).toContain("would approve a.expected");
  expect(p.read("a.expected")).toBe(approved);
  await p.exits(0, "approve");
  await p.exits(0, "diff");
  await p.exits(0, "diff", "a.expected", "a.output");
  await p.exits(0, "run");
});

test("inserting a step shows one new step, and one line for the counts", async () => {
  const steps = ["a", "b", "c", "d"].map((name) => `# %%\n${name}\n`);
  const p = project({ "golden.toml": ECHO, "a.input": steps.join("") });
  await p.approveAll();
  p.write({ "a.input": steps.toSpliced(1, 0, "# %%\ninserted\n").join("") });
  const { stdout } = await p.exits(1, "run");
  expect(stdout.match(/^ {2}\S.*(?= {2}\[)/gm)).toEqual(["  new step", "  execution counts shifted in 3 steps"]);
});

test("approve refuses an output whose case or settings have changed, and mv is a valid approval", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "one" });
  await p.exits(1, "run");
  p.write({ "golden.toml": `${ECHO}ignore = ["stdout"]` });
  await p.exits(1, "approve");
  p.write({ "golden.toml": ECHO, "a.input": '# %% [settings] kernel="other"\n# %%\none' });
  await p.exits(1, "approve");
  p.write({ "a.input": "two" });
  expect((await p.exits(1, "approve")).stderr).toContain("changed after this output was recorded");
  expect(p.has("a.expected")).toBe(false);
  await p.exits(1, "run");
  renameSync(p.at("a.output"), p.at("a.expected"));
  await p.exits(0, "run");
});

test("results come in the order of the paths, and colour follows NO_COLOR and FORCE_COLOR", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "# %% settle=1\nslow", "b.input": "b", "c.input": "c" });
  const { stdout } = await p.exits(1, "run", "--jobs", "3", "*.input", { env: { CI: "true" } });
  expect(stdout).toMatch(/^new +a.input\nnew +b.input\nnew +c.input\n/);
  expect((await p.exits(1, "run", "b.input", { env: { FORCE_COLOR: "1" } })).stdout).toContain("\x1b[33m");
  expect((await p.exits(1, "run", "b.input", { env: { NO_COLOR: "1" } })).stdout).not.toContain("\x1b");
});

test("a variant shares the plain .expected until it differs", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "old-stream", "other/golden.toml": faulty() });
  await p.approveAll();
  const plain = p.read("a.expected");
  await p.exits(0, "run", "--variant", "3.1");
  await p.exits(0, "approve", "--variant", "3.1");
  expect([p.has("a.3.1.output"), p.has("a.3.1.expected")]).toEqual([true, false]);
  const other = ["--variant", "3.1", "--kernel-cmd", `node '${ROOT}/test/kernels/faulty.js' {connection_file}`];
  await p.exits(1, "run", ...other);
  await p.exits(0, "approve", "--variant", "3.1");
  await p.exits(0, "run", ...other, { env: { CI: "true" } });
  expect(p.read("a.expected")).toBe(plain);
});

test("the nearest golden.toml wins key by key, lists add up, and none is read above the repository", async () => {
  const p = project({
    "../golden.toml": "not even TOML",
    ".git/HEAD": "",
    "golden.toml": 'kernel = "nowhere"\nscrub = [["a", "1"]]',
    "sub/golden.toml": `${ECHO}scrub = [["b", "2"]]`,
    "sub/x.input": '# %% [settings] scrub=[["c", "3"]]\n# %% scrub=[["d", "4"]]\nabcd\n# %% skip="not yet"\nx',
  });
  await p.exits(1, "run");
  expect(p.read("sub/x.output")).toContain('"text": "1234"');
  expect(p.json("sub/x.output").steps[1]).toEqual({ request: expect.anything(), outcome: "skipped" });
});

test("a kernelspec is found in any case, and gets its placeholders, its env and private surroundings", async () => {
  const spec = {
    argv: ["sh", "{resource_dir}/start.sh", "{connection_file}"],
    env: { GREETING: `$\{NAME} and $\{UNSET}`, TZ: "Asia/Tokyo" },
  };
  const p = project({
    "data/kernels/Mine/kernel.json": JSON.stringify(spec),
    "data/kernels/Mine/start.sh": `{ env; ls -l "$1"; cat "$1"; } > seen; exec node '${ROOT}/dist/tools/serve/echo-main.js' "$1"`,
    "sub/a.input": '# %% [settings] env={"LINES": "50"}\n# %%\nx',
  });
  const options = { env: { JUPYTER_PATH: p.at("data"), NAME: "Ada", LC_ALL: "fr_FR" } };
  expect((await p.exits(0, "kernels", options)).stdout).toMatch(/^mine .*data\/kernels\/Mine$/m);
  await p.exits(1, "run", "--kernel", "MINE", options);
  const seen = p.read("sub/seen");
  for (const line of [`GREETING=Ada and $\{UNSET}`, "TZ=Asia/Tokyo", "LINES=50", "COLUMNS=80", "PYTHONHASHSEED=0"]) {
    expect(seen.split("\n")).toContain(line);
  }
  expect(seen).toMatch(/^-rw-------/m);
  expect(seen).toMatch(/"ip":"127.0.0.1","key":"[0-9a-f]{64}"/);
  expect(seen).toMatch(/^IPYTHONDIR=.*\/golden-/m);
  expect(seen).not.toContain("LC_ALL");
});

withKernel("python3")("a bare python in a virtualenv's kernelspec is that environment's", async () => {
  const p = project({ "a.input": 'import sys; open("prefix", "w").write(sys.prefix)' });
  await p.exits(1, "run", "--kernel", "python3", { env: { VIRTUAL_ENV: VENV, PATH: path.dirname(process.execPath) } });
  expect(p.read("prefix")).toBe(VENV);
});

test("all that Deno prints after idle stays in its own step", async () => {
  const pair = "// %%\nfor (let n = 0; n < 500; n++) console.log(n);\n// %%\n1\n";
  const p = project({ "golden.toml": settingsOf("deno"), "a.input": pair.repeat(10) });
  await p.exits(1, "run");
  const lines = p.json("a.output").steps.map((step) => printed(step).split("\n").length - 1);
  expect(lines).toEqual(Array(10).fill([500, 0]).flat());
});

test("a placeholder that no step recorded fails its step", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": '# %%\nx\n# %% [comm_msg] comm_id="<comm-7>"' });
  expect((await p.exits(1, "run")).stdout).toMatch(/a.input:3.*\n.*<comm-7> stands for nothing/);
  await p.exits(1, "approve");
});

test.each([["--jobs", "0"], ["--nope"], ["--variant", "../x"], ["--kernel-cmd", "prog"]])(
  "run %s is a wrong call",
  async (...args) => {
    await project({ "golden.toml": ECHO, "a.input": "x" }).exits(2, "run", ...args);
  },
);
