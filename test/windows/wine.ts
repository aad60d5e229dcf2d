// Runs the built command on Node for Windows, in the Wine that run.sh has started.
import { spawn } from "node:child_process";
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "../support/kernels.ts";
import { BIN } from "../support/project.ts";

export const TOOLS = process.env.GOLDEN_WINDOWS ?? `${ROOT}/.kernels/windows`;
export const win = (file) => `Z:${file.replaceAll("/", "\\")}`;
export const GOLDEN = [`${TOOLS}/node.exe`, win(BIN)];
export const PYTHON = `${TOOLS}/python/python.exe`;
const WINEPATH = [TOOLS, `${TOOLS}/python`, `${TOOLS}/python/Library/bin`].map(win).join(";");

/** Starts a Windows program in the project, or in its folder `cwd`. `done` gives its exit code and its output. */
export function start(p, argv, { env = {}, cwd = "." } = {}) {
  // Under Wine, Node cannot write to a pipe of Linux.
  const log = openSync(p.at("../log"), "w");
  const all = { ...process.env, WINEPATH, GOLDEN_CACHE_DIR: win(p.at("../cache")), NO_COLOR: "1", ...env };
  const child = spawn("wine", argv, { cwd: p.at(cwd), env: all, stdio: ["ignore", log, log] });
  closeSync(log);
  onTestFinished(() => void child.kill("SIGKILL"));
  const done = new Promise((resolve) => child.once("exit", (code) => resolve({ code, output: p.read("../log") })));
  return { child, done };
}

/** Runs golden, expects this exit code, and gives its output. `options.golden` is another command for golden. */
export async function exits(p, wanted, args, { golden = GOLDEN, ...options } = {}) {
  const { code, output } = await start(p, [...golden, ...args], options).done;
  expect(code, output).toBe(wanted);
  return output;
}

/** The processes that have this word in their command line. Each of Wine's is a process of Linux too. */
export function processesWith(word) {
  return readdirSync("/proc").filter((name) => {
    try {
      return /^\d+$/.test(name) && readFileSync(`/proc/${name}/cmdline`, "utf8").includes(word);
    } catch {
      return false;
    }
  });
}
