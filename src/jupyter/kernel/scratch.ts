import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { causeOf, UsageError } from "../../base/errors.js";
import { realPath } from "../../base/files.js";
import { installedFile } from "../../base/installed.js";
import { IS_WINDOWS } from "../../base/programs.js";
import { reap } from "./kill.js";
import { makeShortWay } from "./short-way.js";

let root: string | undefined;
let count = 0;

/** A new private folder. However golden ends, the folder is removed, and each process that has it as `MARK` is killed. */
export function scratchFolder(): string {
  try {
    root ??= createRoot();
    const folder = path.join(root, String(++count));
    mkdirSync(folder);
    return folder;
  } catch (error) {
    throw new UsageError(`cannot make a temporary folder in ${tmpdir()}: ${causeOf(error)}`);
  }
}

export const isScratch = (folder: string): boolean => folder === root;

function createRoot(): string {
  const folder = realPath(mkdtempSync(path.join(tmpdir(), "golden-")));
  const dismiss = watch(folder);
  makeShortWay(folder);
  process.once("exit", () => {
    reap(folder);
    dismiss();
  });
  return folder;
}

/**
 * No handler runs when golden is killed, so the reaper waits for a pipe from golden to close. Where there is a shell,
 * that does the waiting, since it needs far less memory than Node.
 */
function watch(folder: string): () => void {
  const reaper = [installedFile("dist/jupyter/kernel/reaper.js"), folder];
  const [program, args] = IS_WINDOWS
    ? [process.execPath, reaper]
    : ["/bin/sh", ["-c", 'read -r line; exec "$0" "$@"', process.execPath, ...reaper]];
  const watchdog = spawn(program, args, {
    cwd: "/",
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  watchdog.on("error", () => {});
  watchdog.unref();
  (watchdog.stdin as Socket).unref();
  return () => watchdog.kill("SIGKILL");
}
