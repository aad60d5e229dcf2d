import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { groupBy } from "../../../base/group.js";
import { IS_LINUX } from "../../../base/linux.js";
import { IS_WINDOWS } from "../../../base/programs.js";
import { childrenOnWindows } from "../windows/children.js";

/** A process and all its descendants: a kernel may sit behind a launcher. */
export function withDescendants(pid: number, childrenOf = childrenFinder()): number[] {
  return [pid, ...childrenOf(pid).flatMap((child) => withDescendants(child, childrenOf))];
}

function childrenFinder(): (pid: number) => number[] {
  if (IS_WINDOWS) return childrenOnWindows;
  return IS_LINUX ? childrenInProc : childrenByPs();
}

/** The children of a process's main thread. */
function childrenInProc(pid: number): number[] {
  try {
    return (readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").match(/\d+/g) ?? []).map(Number);
  } catch {
    return [];
  }
}

function childrenByPs(): (pid: number) => number[] {
  const listing = spawnSync("/bin/ps", ["-A", "-o", "pid=", "-o", "ppid="]).stdout;
  const byParent = groupBy(String(listing).matchAll(/(\d+) +(\d+)/g), ([, , parent]) => Number(parent));
  return (pid) => byParent.get(pid)?.map(([, child]) => Number(child)) ?? [];
}
