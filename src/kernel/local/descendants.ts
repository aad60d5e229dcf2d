import { readFileSync } from "node:fs";

/** A process and, on Linux, those that its main thread has started, and theirs: a kernel may sit behind a launcher. */
export function withDescendants(pid: number): number[] {
  try {
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").match(/\d+/g) ?? [];
    return [pid, ...children.map(Number).flatMap(withDescendants)];
  } catch {
    return [pid];
  }
}
