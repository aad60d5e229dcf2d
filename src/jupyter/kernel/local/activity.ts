import { closeSync, openSync, readSync } from "node:fs";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { namesIn } from "../../../base/files.js";
import { IS_LINUX } from "../../../base/linux.js";

const PATIENCE_MS = 500;
const buffer = Buffer.alloc(64);

/**
 * Tells when no thread of a process is running or waiting for a core. ipykernel forwards what `os.system` prints
 * in a thread of its own, which a busy machine can hold back for longer than any round trip.
 * Only Linux shows a thread's state, and the state has to be polled.
 */
export class Activity {
  private readonly folder: string;
  /** Each thread's status file stays open, since every step reads them all. */
  private readonly files = new Map<string, number>();
  private isWatching = IS_LINUX;

  constructor(pid: number) {
    this.folder = `/proc/${pid}/task`;
  }

  /** A process with a thread that always runs is waited for only once. */
  async rest(): Promise<void> {
    const began = performance.now();
    if (this.isWatching) this.findThreads();
    // The threads must be idle twice in a row, since one thread can wake another between our looks at the two.
    while (this.isBusy() || this.isBusy()) {
      const waited = performance.now() - began;
      if (waited > PATIENCE_MS) return this.close();
      // A kernel is mostly at rest sooner than a timer could fire.
      await (waited < 0.5 ? nextTurn() : sleep(1));
    }
  }

  private findThreads(): void {
    for (const thread of namesIn(this.folder).filter((name) => !this.files.has(name))) {
      try {
        this.files.set(thread, openSync(`${this.folder}/${thread}/stat`, "r"));
      } catch {
        // The thread has ended.
      }
    }
  }

  private isBusy(): boolean {
    for (const [thread, file] of this.files) {
      try {
        // "pid (name) R ...", where the name has at most 15 characters, brackets included.
        const text = buffer.toString("latin1", 0, readSync(file, buffer, 0, buffer.length, 0));
        if (text[text.lastIndexOf(")") + 2] === "R") return true;
      } catch {
        closeSync(file);
        this.files.delete(thread);
      }
    }
    return false;
  }

  close(): void {
    this.isWatching = false;
    for (const file of this.files.values()) closeSync(file);
    this.files.clear();
  }
}
