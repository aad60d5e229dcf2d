// A process and all that it starts are signalled together. They form a process group, or on Windows a job.
import type { ChildProcess } from "node:child_process";
import { IS_WINDOWS } from "../../../base/programs.js";
import { signalGroup } from "../kill.js";
import { Job } from "../windows/job.js";
import { ignoringCtrlC } from "../windows/win32.js";

export interface Group {
  /** The id of the first process, which is also the id of the process group. */
  pid?: number;
  /** Only Windows has this. */
  killJob?(): void;
}

/**
 * Calls `start` with more options for `spawn`, and makes a group of the process and its descendants. The user's Ctrl-C
 * reaches golden alone, so that no step is recorded as interrupted by it.
 */
export function startGroup<T extends ChildProcess>(start: (options: { detached: boolean }) => T): [T, Group] {
  if (!IS_WINDOWS) {
    const leader = start({ detached: true });
    return [leader, { pid: leader.pid }];
  }
  // The job is made first, so that a failure to make it leaves no process running.
  const job = new Job();
  // The process shares golden's console. A console of its own would have a host process, which ipykernel takes for a
  // stray child and kills before it has answered a shutdown_request.
  const child = ignoringCtrlC(() => start({ detached: false }));
  const { pid } = child;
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
