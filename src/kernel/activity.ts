import { closeSync, openSync, readSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { namesIn } from "../base/files.js";

const PATIENCE_MS = 500;
const buffer = Buffer.alloc(64);

function isRunnable(statFile: string): boolean {
  try {
    const file = openSync(statFile, "r");
    try {
      // "pid (name) R ...", where the name has at most 15 characters, brackets included.
      const text = buffer.toString("latin1", 0, readSync(file, buffer));
      return text[text.lastIndexOf(")") + 2] === "R";
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
}

/**
 * Waits until no thread of a process is running or waiting for a core; false if that does not happen soon.
 * ipykernel forwards what `os.system` prints in a thread of its own, which a busy machine can hold back for longer
 * than any round trip. Only Linux tells, and it has no event for it; elsewhere this returns at once.
 */
export async function cameToRest(pid: number): Promise<boolean> {
  if (process.platform !== "linux") return true;
  const deadline = performance.now() + PATIENCE_MS;
  const threads = namesIn(`/proc/${pid}/task`).map((thread) => `/proc/${pid}/task/${thread}/stat`);
  // Twice, since one thread can wake another between our looks at the two.
  while (threads.some(isRunnable) || threads.some(isRunnable)) {
    if (performance.now() > deadline) return false;
    await sleep(1);
  }
  return true;
}
