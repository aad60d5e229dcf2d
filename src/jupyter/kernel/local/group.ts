// A process and all that it starts are signalled together. They form a process group, or on Windows a job.
import type { ChildProcess } from "node:child_process";
import { IS_WINDOWS } from "../../../base/programs.js";
import { signalGroup } from "../kill.js";
import { Job } from "../windows/job.js";

export interface Group {
  /** The id of the first process, which is also the id of the process group. */
  pid?: number;
  /** Only Windows has this. */
  killJob?(): void;
}

/** The options of `spawn` that give a process a group or a console of its own, where the user's Ctrl-C does not reach it. */
const APART = IS_WINDOWS ? { windowsHide: true } : { detached: true };

/** Calls `start` with more options for `spawn`, and makes a group of the process and its descendants. */
export function startGroup<T extends ChildProcess>(start: (options: typeof APART) => T): [T, Group] {
  // The job is made first, so that a failure to make it leaves no process running.
  const job = IS_WINDOWS ? new Job() : undefined;
  const child = start(APART);
  const { pid } = child;
  if (!job) return [child, { pid }];
  const isInJob = pid !== undefined && job.add(pid);
  const killJob = (): void => {
    job.end();
    if (!isInJob) child.kill();
  };
  return [child, { pid, killJob }];
}

/** On Windows, every signal kills the group. */
export function signalAll({ pid, killJob }: Group, signal: NodeJS.Signals): void {
  if (killJob) killJob();
  else if (pid) signalGroup(pid, signal);
}
