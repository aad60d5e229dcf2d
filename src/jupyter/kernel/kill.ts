import { chmodSync, lstatSync, readdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { namesIn } from "../../base/files.js";
import { IS_LINUX } from "../../base/linux.js";
import { IS_WINDOWS } from "../../base/programs.js";
import { removeShortWay } from "./short-way.js";
import { endJobs } from "./windows/job.js";

/** Every kernel gets its private folder's path in this variable, and its descendants inherit it. */
export const MARK = "GOLDEN_KERNEL_FOLDER";

/** The name of the file in a kernel's private folder that holds its process id while it runs. */
export const PID_FILE = "pid";

/** The name of the file in that folder that holds a remote kernel's server and path, until the kernel is deleted. */
export const REMOTE_FILE = "remote";

/** Signals a kernel and all that it started in its process group. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  signalQuietly(-pid, signal);
}

function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // The process has already ended.
  }
}

function readQuietly(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return "";
  }
}

/** On Linux, kills the descendants that left their kernel's group: those marked with `folder` or one inside it. */
export function killMarked(folder: string, afterPid = 0): void {
  if (!IS_LINUX) return;
  const killed = new Set<number>();
  const isLeft = (pid: number): boolean =>
    pid > afterPid && pid !== process.pid && !killed.has(pid) && isMarked(pid, folder);
  // A process can fork after it was found and before it is killed, so the search is repeated until nothing is left.
  for (;;) {
    const left = namesIn("/proc").map(Number).filter(isLeft);
    if (left.length === 0) return;
    for (const pid of left) {
      signalQuietly(pid, "SIGKILL");
      killed.add(pid);
    }
  }
}

function isMarked(pid: number, folder: string): boolean {
  const environment = `\0${readQuietly(`/proc/${pid}/environ`)}`;
  return ["\0", "/"].some((end) => environment.includes(`\0${MARK}=${folder}${end}`));
}

/** Kills every kernel that has a private folder in `root`, and removes `root`. */
export function reap(root: string): void {
  if (IS_WINDOWS) endJobs();
  for (const name of IS_WINDOWS ? [] : namesIn(root)) {
    const pid = Number(readQuietly(path.join(root, name, PID_FILE)));
    if (pid > 1) signalGroup(pid, "SIGKILL");
  }
  killMarked(root);
  removeShortWay(root);
  removeFolder(root);
}

/** Removes a folder of golden's own, even if a kernel has made folders in it read-only or unreadable. */
export function removeFolder(folder: string): void {
  if (tryToRemove(folder)) return;
  unlockFolders(Buffer.from(folder));
  // What still cannot be removed, such as another user's files, is left: an error here would hide the run's result.
  tryToRemove(folder);
}

function tryToRemove(folder: string): boolean {
  try {
    // A process that was just killed may still finish a write, and on Windows may still hold its files open.
    rmSync(folder, { recursive: true, force: true, maxRetries: IS_WINDOWS ? 10 : 3, retryDelay: 20 });
    return true;
  } catch {
    return false;
  }
}

/**
 * Gives the owner all rights to a folder and the folders in it. Links are not followed, since they may lead to the
 * user's real files. Paths are bytes, because a name need not be valid UTF-8.
 */
function unlockFolders(folder: Buffer): void {
  try {
    if (!lstatSync(folder).isDirectory()) return;
    chmodSync(folder, 0o700);
    for (const name of readdirSync(folder, "buffer"))
      unlockFolders(Buffer.concat([folder, Buffer.from(path.sep), name]));
  } catch {
    // The folder is gone, or belongs to another user.
  }
}
