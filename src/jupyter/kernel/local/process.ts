import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { causeOf } from "../../../base/errors.js";
import { invocation } from "../../../base/programs.js";
import { within } from "../../../base/time.js";
import { killMarked, MARK, PID_FILE } from "../kill.js";
import { Activity } from "./activity.js";
import type { Command } from "./command.js";
import { type Group, signalAll, startGroup } from "./group.js";
import { withDescendants } from "./processes.js";

const LOG_BYTES = 8192;

/** A started process, however it was started. */
export interface Child extends Group {
  /** Says how it ended: "exited with code 1". */
  exited: Promise<string>;
  /** The tail of what it printed. */
  log(): string;
}

/** Starts a kernel's command; `folder` is its private folder. */
export type Spawner = (command: Command, folder: string) => Child | Promise<Child>;

export const describeExit = (code: number | null, signal: string | null): string =>
  signal ? `was killed by ${signal}` : `exited with code ${code}`;

/** The last bytes of an output that is always read, because a kernel blocks once its pipe is full. */
export class Tail {
  private bytes: Buffer = Buffer.alloc(0);
  private total = 0;

  readonly add = (chunk: Buffer): void => {
    this.total += chunk.length;
    this.bytes = Buffer.concat([this.bytes, chunk.subarray(-LOG_BYTES)]).subarray(-LOG_BYTES);
  };

  toString(): string {
    const text = this.bytes.toString().trimEnd();
    // No scrub would know a secret that has lost its beginning, so a line that was cut goes whole.
    return this.total > LOG_BYTES ? text.replace(/^.*\n?/, "") : text;
  }
}

interface Conversation {
  /** Gets the process, to use its stdin; without it, stdin is closed. */
  converse?(child: ChildProcessWithoutNullStreams): void;
  /** How many more pipes the process gets, from descriptor 3 on. */
  extraPipes?: number;
}

export function spawnChild(
  { argv, env, cwd }: Command,
  folder: string,
  { converse, extraPipes = 0 }: Conversation = {},
): Child {
  const [stdout, stderr] = [new Tail(), new Tail()];
  const log = (): string => String(stderr) || String(stdout);
  try {
    const { program, args, options } = invocation(argv, { ...env, [MARK]: folder });
    const stdio = Array<"pipe">(3 + extraPipes).fill("pipe");
    const [child, group] = startGroup((apart) => spawn(program, args, { ...options, ...apart, cwd, stdio }));
    if (converse) converse(child);
    else child.stdin.destroy();
    child.stdout.on("data", stdout.add);
    child.stderr.on("data", stderr.add);
    const closed = new Promise((resolve) => child.once("close", resolve));
    const exited = new Promise<string>((resolve) => {
      child.once("error", (error) => resolve(`could not be run (${causeOf(error)})`));
      child.once("exit", async (code, signal) => {
        // The last output of the process may still be in the pipes, which its children may hold open.
        signalAll(group, "SIGKILL");
        await within(200, closed);
        child.stdout.destroy();
        child.stderr.destroy();
        resolve(describeExit(code, signal));
      });
    });
    return { ...group, exited, log };
  } catch (error) {
    return { exited: Promise.resolve(`could not be run (${causeOf(error)})`), log };
  }
}

/** A child that the reaper knows of, and that takes its descendants with it when it ends. */
export class Process {
  readonly exited: Promise<string>;
  readonly log: () => string;
  private pid?: number;
  private readonly group: Group;
  private readonly activity?: Activity;

  constructor(child: Child, folder: string) {
    const { pid } = child;
    const pidFile = path.join(folder, PID_FILE);
    this.pid = pid;
    this.group = child;
    this.log = child.log;
    if (pid) this.activity = new Activity(pid);
    this.exited = child.exited.then((how) => {
      this.signal("SIGKILL");
      this.pid = undefined;
      this.activity?.close();
      if (pid) killMarked(folder, pid);
      removePidFile(pidFile);
      return how;
    });
    try {
      if (pid) writeFileSync(pidFile, String(pid));
    } catch (error) {
      this.signal("SIGKILL");
      throw error;
    }
  }

  async rest(): Promise<void> {
    await this.activity?.rest();
  }

  pids(): number[] {
    return this.pid ? withDescendants(this.pid) : [];
  }

  signal(signal: NodeJS.Signals): void {
    if (this.pid) signalAll(this.group, signal);
  }

  async kill(): Promise<void> {
    this.signal("SIGTERM");
    if ((await within(1000, this.exited)) !== undefined) return;
    this.signal("SIGKILL");
    await this.exited;
  }
}

/** The reaper must not find the id of a process that has ended, since another process may get that id. */
function removePidFile(file: string): void {
  try {
    // The kernel may have made its private folder read-only.
    chmodSync(path.dirname(file), 0o700);
    rmSync(file, { force: true });
  } catch {
    // The kernel has removed its private folder.
  }
}
