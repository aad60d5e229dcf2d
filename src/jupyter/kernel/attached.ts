import { homedir, tmpdir } from "node:os";
import { type Connection, readConnection } from "./connection.js";
import { handshake } from "./handshake.js";
import type { Backend, KnownFolder } from "./kernel.js";
import type { Limits } from "./link.js";
import { Session } from "./session.js";
import { findConnectionFile } from "./spec/existing.js";
import { ZmqLink } from "./zmq-link.js";

/** A kernel that someone else has started, and that is left running. */
export class AttachedBackend implements Backend {
  readonly name: string;
  readonly owned = false;
  readonly knownFolders: KnownFolder[] = [
    [tmpdir(), "tmp"],
    [homedir(), "home"],
  ];
  private readonly connection: Connection;
  private readonly limits: Limits;

  constructor(connectionFile: string, limits: Limits) {
    const connection = readConnection(findConnectionFile(connectionFile));
    // A kernel that listens on every interface is reached on loopback.
    this.connection = /^(?:0\.0\.0\.0|\*)$/.test(connection.ip) ? { ...connection, ip: "127.0.0.1" } : connection;
    this.name = String(connection.kernel_name || "existing");
    this.limits = limits;
  }

  start(): Promise<Session> {
    const { connection, limits } = this;
    return handshake(() => new Session((events) => new ZmqLink(connection, limits, events)), limits.start_timeout);
  }

  stop(session: Session): Promise<void> {
    return session.close();
  }

  async dispose(): Promise<void> {}
}
