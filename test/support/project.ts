import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "./kernels.ts";

export const BIN = path.join(ROOT, "bin/golden.js");

/** A temporary project in which the built command runs with a home, a temporary folder and an environment of its own. */
export function project(files = {}) {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "gt-")));
  onTestFinished(() => fs.rmSync(base, { recursive: true, force: true }));
  const [dir, home, tmp] = ["project", "home", "tmp"].map((name) => path.join(base, name));
  for (const folder of [dir, home, tmp]) fs.mkdirSync(folder);
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: tmp, TEST_PROJECT: base };
  const at = (name) => path.join(dir, name);

  const self = {
    base,
    dir,
    env,
    at,
    read: (name) => fs.readFileSync(at(name), "utf8"),
    json: (name) => JSON.parse(self.read(name)),
    has: (name) => fs.existsSync(at(name)),
    remove: (name) => fs.rmSync(at(name), { recursive: true }),
    edit(name, from, to) {
      const edited = self.read(name).replace(from, to);
      expect(edited).not.toBe(self.read(name));
      self.write({ [name]: edited });
    },
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        fs.mkdirSync(path.dirname(at(name)), { recursive: true });
        fs.writeFileSync(at(name), content);
      }
    },
    /** Copies one of the project's own suites, without its settings. */
    copySuite(name, to = ".") {
      const filter = (file) => !/\.output$|golden\.toml$/.test(file);
      fs.cpSync(path.join(ROOT, "golden", name), at(to), { recursive: true, filter });
    },
    start(program, args, options = {}) {
      const child = spawn(program, args, { cwd: dir, ...options, env: { ...env, ...options.env } });
      const seen = { stdout: "", stderr: "" };
      for (const name of ["stdout", "stderr"]) {
        child[name]?.setEncoding("utf8").on("data", (text) => {
          seen[name] += text;
        });
      }
      const done = new Promise((resolve) =>
        child.on("close", (code, signal) => resolve({ code, signal, ...seen, all: seen.stdout + seen.stderr })),
      );
      onTestFinished(({ task }) => {
        const wasRunning = child.kill("SIGKILL");
        // A test that times out does not say what it was waiting for.
        if (wasRunning && task.result?.state === "fail")
          console.error(`still running: ${program} ${args.join(" ")}\n${seen.stderr.slice(-2000)}`);
      });
      return { child, seen, done };
    },
    exec: (program, args, options) => self.start(program, args, options).done,
    launch: (args, options) => self.start(process.execPath, [BIN, ...args], options),
    /** Runs golden. Every run is also a test that it leaves nothing behind, and prints no stack trace. */
    async run(...args) {
      const options = typeof args.at(-1) === "object" ? args.pop() : {};
      const result = await self.launch(args, options).done;
      expect(result.stderr).not.toMatch(/bug in golden|^\s+at .*:\d+:\d+\)?$/m);
      await self.expectNothingLeft();
      return result;
    },
    /** Runs golden and expects this exit code. */
    async exits(code, ...args) {
      const result = await self.run(...args);
      expect(result.code, result.all).toBe(code);
      return result;
    },
    async approveAll(...args) {
      await self.exits(1, "run", ...args);
      await self.exits(0, "approve");
    },
    /** The processes that golden started here. Only Linux can tell. */
    processes() {
      const pids = fs.existsSync("/proc") ? fs.readdirSync("/proc").filter((name) => /^\d+$/.test(name)) : [];
      return pids.filter((pid) => {
        try {
          return fs.readFileSync(`/proc/${pid}/environ`, "latin1").includes(`TEST_PROJECT=${base}\0`);
        } catch {
          return false;
        }
      });
    },
    async expectNothingLeft() {
      // SIGKILL takes a moment to land; five seconds is the promise.
      const left = () => [...self.processes(), ...fs.readdirSync(tmp).filter((name) => name.startsWith("golden-"))];
      await expect.poll(left, { timeout: 5000, interval: 20 }).toEqual([]);
    },
  };
  self.write(files);
  return self;
}

/** Waits for something that a running command will do. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 20 });

/** The text of a step's streams, from a transcript as plain JSON. */
export const printed = (step) =>
  step.iopub.flatMap(({ msg_type, content }) => (msg_type === "stream" ? content.text : [])).join("");

export const ECHO = 'kernel = "echo"\n';
