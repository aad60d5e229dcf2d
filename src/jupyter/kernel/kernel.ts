import type { Session } from "./session.js";

/** A folder whose path differs between machines or runs, and the name of its placeholder. */
export type KnownFolder = [folder: string, name: "case" | "cwd" | "root" | "home" | "tmp" | "prefix"];

/** One way to get kernel processes: from a command, a server or a connection file. */
export interface Backend {
  readonly name: string;
  readonly knownFolders: KnownFolder[];
  /** The kernel's `TZ`, if known. */
  readonly timeZone?: string;
  /** For a kernel on this machine: the variables that it has from golden's own environment. */
  readonly inherited?: string[];
  /** A text that must not appear in a transcript. */
  readonly secret?: string;
  /** False for a kernel that must be left running. */
  readonly owned: boolean;
  /** Why it cannot be interrupted, if so. */
  readonly uninterruptible?: string;
  /** A session that is ready. A second call stands for a restart. */
  start(): Promise<Session>;
  /** Ends a session, with the kernel's consent if `polite`. */
  stop(session: Session, polite: boolean): Promise<void>;
  dispose(): Promise<void>;
}

/** The kernel of a case, through all its restarts. */
export class Kernel {
  readonly backend: Backend;
  /** Before its first process started, in milliseconds since 1970. */
  readonly createdAt: number = Date.now();
  private current?: Promise<Session>;

  constructor(backend: Backend) {
    this.backend = backend;
  }

  /** The running process, started on first use and again after `end`. */
  session(): Promise<Session> {
    this.current ??= this.backend.start();
    return this.current;
  }

  /** The same, only if there is one that can still be asked. */
  async running(): Promise<Session | undefined> {
    const session = await this.current?.catch(() => undefined);
    return session?.ending ? undefined : session;
  }

  async end(polite: boolean): Promise<void> {
    const session = await this.current?.catch(() => undefined);
    this.current = undefined;
    if (session) await this.backend.stop(session, polite);
  }

  async dispose(): Promise<void> {
    try {
      await this.end(true);
    } finally {
      await this.backend.dispose();
    }
  }
}
