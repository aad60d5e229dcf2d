import { closeSync, existsSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
import { BIN, ECHO, eventually, project } from "../support/project.ts";

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 130],
  ["SIGKILL", null],
])("%s leaves no kernel, no temporary file and no old output", async (signal, code) => {
  const p = project({ "golden.toml": faulty(), "a.input": "# %%\nchildren\n# %%\nhang", "b.input": "x" });
  await p.exits(1, "run", "b.input");
  const { child, done } = p.launch(["run", "--jobs", "1"]);
  await eventually(() => p.has("hanging")).toBe(true);
  child.kill(signal);
  expect((await done).code).toBe(code);
  await p.expectNothingLeft();
  expect((await p.exits(0, "approve")).stdout).toContain("Nothing to approve");
});

// A signal is lost if it comes while Node replaces its handler. A small run replaces the handler once, at its start.
test("a small run keeps its handler of Ctrl-C while it judges and reports", async () => {
  const spy = 'process.on("removeListener", (name) => name === "SIGINT" && console.error("unguarded"));';
  const p = project({ "golden.toml": ECHO, "a.input": "a", "spy.cjs": spy });
  await p.approveAll();
  p.write({ "a.input": "b" });
  const args = ["--require", "./spy.cjs", BIN, "run", "--reporter", "json=a.json", "--reporter", "html=a.html"];
  const { code, stderr } = await p.exec(process.execPath, args);
  expect([code, stderr]).toEqual([1, "unguarded\n"]);
});

test("a closed stdout changes neither the files nor the exit code", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b" });
  const { child, done } = p.launch(["run"]);
  child.stdout.destroy();
  expect(await done).toMatchObject({ code: 1, stderr: "" });
  expect(p.json("b.output").steps).toHaveLength(1);
  await p.expectNothingLeft();
});

test.skipIf(!existsSync("/dev/full"))("results that cannot be written are an error", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  await p.approveAll();
  const full = openSync("/dev/full", "w");
  const { stderr } = await p.exits(2, "run", { stdio: ["ignore", full, "pipe"] });
  closeSync(full);
  expect(stderr).toContain("the disk is full");
});

// A limit on the size of files makes a write fail halfway, as a full disk does, and needs no privileges.
const withSmallFiles = (p, ...args) =>
  p.exec("sh", ["-c", 'trap "" XFSZ; ulimit -f 16; exec "$@"', "sh", process.execPath, BIN, ...args]);

test("a write that fails halfway leaves the .expected whole, and no .output", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "small" });
  await p.approveAll();
  const approved = p.read("a.expected");
  p.write({ "a.input": "x".repeat(50_000) });
  await p.exits(1, "run");

  const approval = await withSmallFiles(p, "approve");
  expect(approval).toMatchObject({ code: 2, stderr: expect.stringContaining("cannot write a.expected") });
  const run = await withSmallFiles(p, "run");
  expect(run).toMatchObject({ code: 2, stdout: expect.stringContaining("cannot write a.output") });
  expect(p.read("a.expected")).toBe(approved);
  expect(readdirSync(p.dir).sort()).toEqual(["a.expected", "a.input", "golden.toml"]);
  await p.expectNothingLeft();
});

test("a kill in the middle of approve's write leaves the .expected whole", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "one" });
  await p.approveAll();
  const approved = p.read("a.expected");
  p.write({
    "a.input": "two",
    "kill.cjs": `const fs = require("fs"), write = fs.writeFileSync;
      fs.writeFileSync = (file, data) => { write(file, data.slice(0, 40)); process.kill(process.pid, "SIGKILL"); };
      require("module").syncBuiltinESMExports();`,
  });
  await p.exits(1, "run");
  expect((await p.exec(process.execPath, ["-r", "./kill.cjs", BIN, "approve"])).signal).toBe("SIGKILL");
  expect(p.read("a.expected")).toBe(approved);
  await p.exits(0, "approve");
  await p.exits(0, "run");
});

test("a place that cannot take the output names --out-dir, which works without it", async () => {
  const p = project({ "golden.toml": ECHO, "suite/a.input": "a" });
  // Permissions do not bind root, so a folder stands in the output's way.
  mkdirSync(p.at("suite/a.output"));
  expect((await p.exits(2, "run")).stdout).toContain("--out-dir");
  expect((await p.exits(1, "run", "--out-dir", "out")).stdout).toContain("golden approve --out-dir out");
  await p.exits(1, "diff", "--out-dir", "out");
  await p.exits(0, "approve", "--out-dir", "out");
  expect(p.read("suite/a.expected")).toBe(p.read("out/suite/a.output"));
});

test("two runs at once both pass, and leave whole outputs", async () => {
  const names = ["a", "b", "c", "d"];
  const p = project({ "golden.toml": ECHO, ...Object.fromEntries(names.map((name) => [`${name}.input`, name])) });
  await p.approveAll();
  const runs = await Promise.all([p.launch(["run"]).done, p.launch(["run"]).done]);
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
  for (const name of names) expect(p.read(`${name}.output`)).toBe(p.read(`${name}.expected`));
  await p.expectNothingLeft();
});
