import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty, needing, PYTHON, ROOT, specOf, withKernel } from "../support/kernels.ts";
import { BIN, eventually, project } from "../support/project.ts";

const python = needing(PYTHON);
const TALLY = readFileSync(`${ROOT}/golden/wrapper/tally_kernel.py`, "utf8");
const KERNEL_CMD = ["--kernel-cmd", `'${PYTHON}' {dir}/kernel.py -f {connection_file}`];
const CASES = {
  "cases/show.input": "# %% shows\nadd a 2\nshow a\n",
  "cases/help.input": "# %% explains [inspect]\nadd\n",
  "cases/same.input": "# %% [is_complete]\nadd\n",
};

/**
 * 64 commits of the wrapper kernel. Commit 14 rewords the help, 37 (on a side branch, merged at 45) breaks `show`,
 * 22, 23, 31 and 32 do not start, and 50 edits a case.
 */
function repository() {
  const p = project({ "kernel.py": TALLY, ...CASES });
  const env = { ...p.env, GIT_AUTHOR_DATE: "2030-01-01T00:00Z", GIT_COMMITTER_DATE: "2030-01-01T00:00Z" };
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  const git = (...args) =>
    execFileSync("git", [...identity, ...args], { cwd: p.dir, env, encoding: "utf8", stdio: "pipe" }).trim();
  const commits = [];
  git("init", "-q", "-b", "main");
  for (let n = 0; n < 64; n++) {
    if (n === 14) p.edit("kernel.py", "adds to a tally", "raises a tally");
    if (n === 22 || n === 31) p.edit("kernel.py", "from fnmatch", "from broken");
    if (n === 24 || n === 33) p.edit("kernel.py", "from broken", "from fnmatch");
    if (n === 35) git("checkout", "-q", "-b", "side");
    if (n === 37) p.edit("kernel.py", "{name} = ", "{name}: ");
    if (n === 40) git("checkout", "-q", "main");
    if (n === 45) git("merge", "-q", "--no-ff", "--no-commit", "side");
    if (n === 50) p.edit("cases/same.input", "add", "add a 1");
    git("add", "-A");
    git("commit", "-q", "--allow-empty", "-m", `commit ${n}`);
    commits.push(git("rev-parse", "HEAD"));
  }
  const between = (good, bad) => [
    "bisect",
    "cases",
    "--repo",
    ".",
    "--good",
    commits[good],
    "--bad",
    commits[bad],
    ...KERNEL_CMD,
  ];
  const state = () => [
    git("status", "--porcelain=v2", "--branch"),
    git("for-each-ref"),
    git("worktree", "list"),
    git("bisect", "log"),
  ];
  return { p, git, commits, between, state };
}

python("--all attributes both changes across a merge and broken commits, and leaves the repository alone", async () => {
  const { p, git, commits, between, state } = repository();
  git("bisect", "start");
  p.write({ "kernel.py": "work in progress", "staged.txt": "x" });
  git("add", "staged.txt");
  const before = state();
  const result = JSON.parse(
    (await p.exits(0, ...between(0, 63), "--all", "--json", { env: { GIT_DIR: p.at(".git") } })).stdout,
  );
  expect(result).toMatchObject({ result: "found", last_good: commits[13], first_bad: commits[14] });
  expect(result.culprits).toMatchObject([
    { subject: "commit 14", changes: [{ path: "cases/help.input", field: "content.data.text/plain" }] },
    {
      last_good: commits[36],
      first_bad: commits[37],
      changes: [{ path: "cases/show.input", before: "a = 2\n", after: "a: 2\n" }],
    },
  ]);
  const skipped = result.tried.find(({ verdict }) => verdict === "skip");
  expect(readFileSync(skipped.log, "utf8")).toContain("No module named 'broken'");
  expect(state()).toEqual(before);
  expect(p.read("kernel.py")).toBe("work in progress");
});

python("--only follows one difference, and the printed command reproduces it", async () => {
  const { p, commits, between } = repository();
  const { stdout, stderr } = await p.exits(0, ...between(0, 63), "--only", "stdout");
  expect(stdout).toContain(
    `last good: ${commits[36].slice(0, 10)} commit 36\nfirst bad: ${commits[37].slice(0, 10)} commit 37`,
  );
  expect(stdout).toMatch(/- a = 2\n.*\n +\+ a: 2/);
  expect(stderr).toContain("(62 in question, about 6 steps left)");
  const again = await p.exec("sh", ["-c", stdout.match(/To reproduce: golden (.*)/)[1].replace(/^/, `node '${BIN}' `)]);
  expect(again).toMatchObject({ code: 0, stdout });
});

python("a clean linear range takes no more than log2(n) + 3 builds", async () => {
  const { p, commits, between } = repository();
  const { stdout } = await p.exits(0, ...between(0, 16), "--json", "--build", `echo {version} >> '${p.at("builds")}'`);
  expect(JSON.parse(stdout).first_bad).toBe(commits[14]);
  expect(p.read("builds").trim().split("\n").length).toBeLessThanOrEqual(Math.log2(16) + 3);
});

python("git bisect run golden run finds the regression", async () => {
  const { p, git, commits } = repository();
  const run = ["run", "cases/show.input", "--kernel-cmd", `'${PYTHON}' kernel.py -f {connection_file}`];
  git("checkout", "-q", commits[0]);
  await p.approveAll(...run.slice(1));
  git("bisect", "start", commits[63], commits[0]);
  const { code } = await p.exec("git", ["bisect", "run", process.execPath, BIN, ...run]);
  expect([code, git("rev-parse", "refs/bisect/bad")]).toEqual([0, commits[37]]);
});

python("Ctrl-C during a build ends the build, and leaves nothing", async () => {
  const { p, git, between, state } = repository();
  git("bisect", "start");
  const before = state();
  const { child, done } = p.launch([...between(0, 63), "--build", `touch '${p.base}/building'; sleep 600`]);
  await eventually(() => p.has("../building")).toBe(true);
  child.kill("SIGINT");
  expect((await done).code).toBe(130);
  await p.expectNothingLeft();
  expect(state()).toEqual(before);
});

/** Versions of a kernel that prints the given texts; one with no text does not build. */
function releases(texts, build = 'cp "$PROJECT/"{version} "$PROJECT/say.json"') {
  const p = project({ "a.input": "publish say.json" });
  for (const [version, text] of Object.entries(texts)) {
    if (text) p.write({ [version]: JSON.stringify([["stream", { name: "stdout", text }]]) });
  }
  const kernel = `node '${ROOT}/test/kernels/faulty.js' {connection_file} {version}`;
  const args = ["bisect", "--versions", Object.keys(texts).join(), "--build", build, "--kernel-cmd", kernel];
  return { p, run: (code, ...more) => p.exits(code, ...args, ...more, { env: { PROJECT: p.dir } }) };
}

test("skipped candidates leave a range, and no guess", async () => {
  const { run } = releases({ a: "old", b: "old", c: "", d: "", e: "new", f: "new" });
  const result = JSON.parse((await run(1, "--json")).stdout);
  expect(result).toMatchObject({ result: "range", last_good: "b", first_bad: null });
  expect(result.range.toSorted()).toEqual(["c", "d", "e"]);
});

test("ends that agree, an end that varies and an end that does not build are said at once", async () => {
  const same = await releases({ a: "same", b: "other", c: "same" }).run(1);
  expect([same.stdout.slice(0, 14), same.stderr]).toEqual(["The ends agree", "testing a\ntesting c\n"]);
  expect((await releases({ a: "", b: "new" }).run(125)).stderr).toContain(
    "the good end, a, cannot be tested: the build exited",
  );

  const p = project({ "a.input": "publish say.json" });
  p.write({
    "k.sh": `echo "[[\\"stream\\", {\\"text\\": \\"$$\\"}]]" > say.json; exec node '${ROOT}/test/kernels/faulty.js' "$1"`,
  });
  const varying = await p.exits(1, "bisect", "--versions", "a,b", "--kernel-cmd", "sh k.sh {connection_file}");
  expect([varying.stdout.slice(0, 34), varying.stderr]).toEqual(["The good end, a, is not repeatable", "testing a\n"]);
});

test("--all tells apart the lines of one text, and finds a line that changed twice", async () => {
  const { run } = releases({ a: "1\n-\nx", b: "2\n-\nx", c: "2\n-\nx", d: "2\n-\ny", e: "3\n-\ny", f: "3\n-\ny" });
  const { culprits } = JSON.parse((await run(0, "--all", "--json")).stdout);
  expect(culprits.map(({ first_bad }) => first_bad).sort()).toEqual(["b", "d", "e"]);
});

test("a version stays data in a build and a kernel command, however it is quoted", async () => {
  const odd = `$(touch hit) '"; touch hit; \`touch hit\` {dir} $& *`;
  const build = `cd "$PROJECT"; printf '%s\\n' {version} "{version}" '{version}' "$(printf %s {version})" > seen; cp {version} say.json`;
  const { p, run } = releases({ a: "old", [odd]: "new" }, build);
  expect(JSON.parse((await run(0, "--json")).stdout).first_bad).toBe(odd);
  expect([p.read("seen"), p.has("hit")]).toEqual([`${odd}\n`.repeat(4), false]);
});

// It needs the npm registry, which "npm run kernels" has shown to be there if it has installed tslab.
needing(specOf("tslab"))("npm releases are listed, sorted and installed once", async () => {
  const p = project({ "a.input": "publish say.json", "golden.toml": faulty() });
  p.write({
    "k.sh": `node -p 'JSON.stringify([["stream", {name: "stdout", text: String("blackBright" in require(process.argv[1]))}]])' "$1/node_modules/picocolors" > say.json
      exec node '${ROOT}/test/kernels/faulty.js' "$2"`,
  });
  const args = [
    "bisect",
    "--npm",
    "picocolors",
    "--good",
    "1.0.0",
    "--bad",
    "1.1.1",
    "--kernel-cmd",
    "sh k.sh {dir} {connection_file}",
  ];
  const env = { ...process.env, ...p.env, HOME: process.env.HOME, GOLDEN_CACHE_DIR: p.at("cache") };
  const installed = () => execFileSync("ls", [p.at("cache/npm")], { encoding: "utf8" });
  expect((await p.exits(0, ...args, { env })).stdout).toContain("last good: 1.0.1\nfirst bad: 1.1.0");
  const first = installed();
  await p.exits(0, ...args, { env });
  expect(installed()).toBe(first);
});

withKernel("python3", "xpython")("compare shows how ipykernel and xeus-python differ, and writes nothing", async () => {
  const p = project({ "a.input": "1 / 0" });
  const { stdout } = await p.exits(1, "compare", "--kernel", specOf("python3"), "--kernel", specOf("xpython"));
  expect(stdout).toMatch(/^- ipython .*\n\+ xeus-python /);
  expect(stdout).toContain("+ <class 'ZeroDivisionError'>");
  expect([p.has("a.expected"), p.has("a.output")]).toEqual([false, false]);
  await p.exits(0, "compare", "--kernel", "echo", "--kernel", "echo");
  await p.exits(2, "compare", "--kernel", "echo");
});
