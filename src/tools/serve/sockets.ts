import type { Router, XPublisher } from "zeromq";
import { causeOf, StartError } from "../../base/errors.js";
import { addressOf, type Connection, curveOptions, SOCKETS, type SocketName } from "../../jupyter/kernel/connection.js";
import { receiveAll, sender, zeromq } from "../../jupyter/kernel/sockets.js";

/** The kernel's side of the five sockets. */
export class KernelSockets {
  private readonly sockets: Record<Exclude<SocketName, "iopub">, Router> & { iopub: XPublisher };
  private readonly senders: Record<SocketName, (frames: Buffer[]) => Promise<void>>;
  private sent: Promise<unknown> = Promise.resolve();

  private constructor(connection: Connection) {
    const zmq = zeromq();
    const options = { linger: 500, sendHighWaterMark: 0, ...curveOptions(connection, "kernel") };
    const router = (): Router => new zmq.Router({ ...options, handover: true });
    const iopub = new zmq.XPublisher({ ...options, verbosity: "allSubs" });
    this.sockets = { shell: router(), control: router(), stdin: router(), hb: router(), iopub };
    this.senders = Object.fromEntries(SOCKETS.map((name) => [name, sender(this.sockets[name])])) as typeof this.senders;
  }

  static async bind(connection: Connection): Promise<KernelSockets> {
    const bound = new KernelSockets(connection);
    for (const name of SOCKETS) {
      try {
        await bound.sockets[name].bind(addressOf(connection, name));
      } catch (error) {
        await bound.close();
        throw new StartError(`cannot bind ${name} to ${addressOf(connection, name)}: ${causeOf(error)}`);
      }
    }
    return bound;
  }

  receive(name: Exclude<SocketName, "iopub">, handle: (frames: Buffer[]) => void): void {
    void receiveAll(this.sockets[name], handle);
  }

  onSubscription(handle: (topic: Buffer) => void): void {
    void receiveAll(this.sockets.iopub, ([event]) => {
      if (event?.[0] === 1) handle(event.subarray(1));
    });
  }

  /** All channels share one queue, so that a reply is never sent before the output that was published ahead of it. */
  send(name: SocketName, frames: Buffer[]): void {
    this.sent = this.sent.then(() => this.senders[name](frames));
  }

  /** Closes the sockets once all queued messages have been sent. */
  async close(): Promise<void> {
    await this.sent;
    for (const socket of Object.values(this.sockets)) if (!socket.closed) socket.close();
  }
}
