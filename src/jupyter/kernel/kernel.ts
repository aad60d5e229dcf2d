// This folder starts or reaches a kernel, and exchanges messages with it. It knows nothing of cases or transcripts.
// A `Backend` provides kernel processes: local/ starts them, remote/ asks a Jupyter Server, browser/ opens a JupyterLite
// site, and attached.ts joins a running kernel.
// Each process is reached through a `Link`, on which a `Session` sends requests and waits for answers.
// spec/ finds kernelspecs. scratch.ts and kill.ts see to it that no process or temporary file outlives golden.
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
  /** True for a JupyterLite kernel, which has no sockets, no control channel and no process of its own. */
  readonly isInBrowser?: boolean;
  /** Starts a kernel process, and gives its session once it is ready. A second call is a restart. */
  start(): Promise<Session>;
  /** Ends a session. If `polite`, the kernel is first sent a `shutdown_request`. */
  stop(session: Session, polite: boolean): Promise<void>;
  dispose(): Promise<void>;
}

/** The kernel of a case, through all its restarts. */
export class Kernel {
  readonly backend: Backend;
  /** A moment before the first process started, in milliseconds since 1970. */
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

  /** The current session, if its process can still answer. This starts no process. */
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
