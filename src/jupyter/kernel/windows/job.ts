import { childrenOnWindows } from "./children.js";
import { type Handle, kernel32, POINTER_BYTES, withProcess } from "./win32.js";

const JOB_PROCESS_ID_LIST = 3;
const JOB_EXTENDED_LIMITS = 9;
const KILL_ON_JOB_CLOSE = 0x2000;
/** The size of a JOBOBJECT_EXTENDED_LIMIT_INFORMATION, and the offset of its flags. */
const LIMITS = { bytes: POINTER_BYTES === 8 ? 144 : 112, flags: 16 };
const PROCESS_TERMINATE_AND_SET_QUOTA = 0x101;
const SYNCHRONIZE = 0x100000;
const MOST_LISTED = 1024;
const END_MS = 2000;

const running = new Set<Job>();

/**
 * A job object holds a process and all that it starts, like a process group. Windows kills them all when the last handle
 * of the job is closed, and so they end with golden even if golden is killed.
 */
export class Job {
  private readonly handle: Handle = kernel32().createJob(null, null);

  constructor() {
    const limits = Buffer.alloc(LIMITS.bytes);
    limits.writeUInt32LE(KILL_ON_JOB_CLOSE, LIMITS.flags);
    kernel32().setJobInformation(this.handle, JOB_EXTENDED_LIMITS, limits, limits.length);
    running.add(this);
  }

  /**
   * Puts a process into the job, and tells whether Windows allowed that. Node cannot start a process suspended, so a
   * launcher such as a virtualenv's python.exe may have a child already. Such children are added too.
   */
  add(pid: number): boolean {
    const isAdded = withProcess(pid, PROCESS_TERMINATE_AND_SET_QUOTA, (process) =>
      kernel32().assignToJob(this.handle, process),
    );
    for (const child of childrenOnWindows(pid)) this.add(child);
    return Boolean(isAdded);
  }

  /** Kills the job's processes, and waits for their end, since Windows cannot remove a folder that a process uses. */
  end(): void {
    if (!running.delete(this)) return;
    const { openProcess, terminateJob, waitForSingleObject, closeHandle } = kernel32();
    const processes = this.pids()
      .map((pid) => openProcess(SYNCHRONIZE, 0, pid))
      .filter(Boolean);
    terminateJob(this.handle, 1);
    for (const process of processes) {
      waitForSingleObject(process, END_MS);
      closeHandle(process);
    }
    closeHandle(this.handle);
  }

  /** Reads a JOBOBJECT_BASIC_PROCESS_ID_LIST, which is two counts and then the ids. */
  private pids(): number[] {
    const list = Buffer.alloc(8 + MOST_LISTED * POINTER_BYTES);
    kernel32().queryJob(this.handle, JOB_PROCESS_ID_LIST, list, list.length, null);
    return Array.from({ length: list.readUInt32LE(4) }, (_, at) => list.readUInt32LE(8 + at * POINTER_BYTES));
  }
}

export function endJobs(): void {
  for (const job of running) job.end();
}
