import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Dealer, Socket, Subscriber } from "zeromq";
import { within } from "../../base/time.js";
import type { Channel, Outgoing } from "../protocol/message.js";
import { decodeFrames, encodeFrames, resigned, type Signer } from "../protocol/wire.js";
import { addressOf, type Connection, curveOptions, type SocketName, signerOf } from "./connection.js";
import {
  type Disconnection,
  type Limits,
  type Link,
  type LinkEvents,
  maxMessageBytes,
  oversized,
  type SendChannel,
} from "./link.js";
import { despiteSignals, receiveAll, sender, zeromq } from "./sockets.js";

// The default reconnect interval of 100 ms would be paid at every start; without `linger: 0` zeromq hangs at exit.
const BASICS = { linger: 0, reconnectInterval: 5 };
/** The shell socket retries its connection while the kernel starts, and each try takes CPU time from the kernel. */
const BACKING_OFF = { reconnectMaxInterval: 20 };

/** The five ZeroMQ channels to a kernel. */
export class ZmqLink implements Link {
  readonly shared: boolean = true;
  private connection: Connection;
  private readonly basics: object;
  private readonly events: LinkEvents;
  private readonly limits: Limits;
  private readonly signer: Signer;
  private readonly sockets: Record<SendChannel, Dealer> & { iopub: Subscriber };
  private readonly senders: Record<SendChannel, (frames: Buffer[]) => void>;
  private readonly disconnects: Promise<unknown>[] = [];
  private markClosed: () => void = () => {};
  private readonly closed = new Promise<void>((resolve) => {
    this.markClosed = resolve;
  });
  private spare?: Dealer;
  private keepsFrames = false;
  /** A kernel may refuse a forged message by dropping the connection, which zeromq then makes anew. */
  private mayHangUp = false;

  constructor(connection: Connection, limits: Limits, events: LinkEvents) {
    const zmq = zeromq();
    this.connection = connection;
    this.basics = { ...BASICS, ...curveOptions(connection, "client") };
    this.events = events;
    this.limits = limits;
    this.signer = signerOf(connection);
    // A high-water mark of 0 means no limit. With a limit, zeromq silently drops a burst of output.
    const maxMessageSize = maxMessageBytes(limits);
    const options = { ...this.basics, receiveHighWaterMark: 0, maxMessageSize };
    // Prompts arrive only if shell and stdin share one identity.
    const dealer = { ...options, sendHighWaterMark: 0, routingId: randomUUID() };
    const [shell, control] = [new zmq.Dealer({ ...dealer, ...BACKING_OFF }), new zmq.Dealer(dealer)];
    const stdin = new zmq.Dealer({ ...dealer, immediate: true });
    this.sockets = { shell, control, stdin, iopub: new zmq.Subscriber(options) };
    this.senders = { shell: sender(shell), control: sender(control), stdin: sender(stdin) };
    this.sockets.iopub.subscribe();
    this.receiveOn("shell");
  }

  /** Reconnects to a kernel that has chosen other ports than it was offered. */
  moveTo(connection: Connection): void {
    const { shell } = this.sockets;
    if (shell.closed) return;
    despiteSignals(() => shell.disconnect(addressOf(this.connection, "shell")));
    this.connection = connection;
    this.connect(shell, "shell");
  }

  isListening(): Promise<boolean> {
    return this.getsThrough(this.basics);
  }

  async ignoresKeys(): Promise<boolean> {
    return "curveServerKey" in this.basics && this.getsThrough(BASICS);
  }

  private async getsThrough(options: object): Promise<boolean> {
    const socket = new (zeromq().Dealer)({ ...options, immediate: true });
    this.connect(socket, "shell");
    await sleep(50);
    const { writable } = socket;
    socket.close();
    return writable;
  }

  /** The other channels connect only now, so that a slow start does not have four sockets retrying. */
  answered(): void {
    for (const channel of ["shell", "iopub"] as const) this.watch(channel);
    for (const channel of ["iopub", "control", "stdin"] as const) this.receiveOn(channel);
  }

  private connect(socket: Socket, name: SocketName): void {
    despiteSignals(() => socket.connect(addressOf(this.connection, name)));
  }

  private receiveOn(channel: Channel): void {
    const socket = this.sockets[channel];
    this.connect(socket, channel);
    void receiveAll(socket, (frames) => {
      const message = decodeFrames(channel, frames, this.signer, this.limits.max_depth);
      if (this.keepsFrames) message.frames = frames;
      this.events.message(message);
    });
  }

  /** zeromq meets a message over the size limit by hanging up for good; after any other disconnect it tries again. */
  private watch(channel: "shell" | "iopub"): void {
    const { events } = this.sockets[channel];
    const disconnected = new Promise((resolve) => events.on("disconnect", resolve));
    const retried = new Promise<true>((resolve) => events.on("connect:retry", () => resolve(true)));
    this.disconnects.push(disconnected);
    void disconnected.then(async () => {
      // If this process was held up, the timer fires before the event that came in time is read.
      const waited = sleep(500, false, { ref: false }).then(() => sleep(20, false));
      if (!(await Promise.race([retried, waited]))) this.events.end(oversized(channel, this.limits));
      else if (!this.mayHangUp) this.hungUp(channel);
    });
  }

  protected hungUp(channel: Channel): void {
    void this.endAfterFlush({ outcome: "death", cause: `the kernel closed its ${channel} socket` });
  }

  /** Reports the end once all that the kernel sent before it has been handed over. */
  protected async endAfterFlush(ending: Disconnection): Promise<void> {
    // A socket that we have closed tells of no disconnect, and the wait would hold up golden's exit.
    await within(400, Promise.race([Promise.all(this.disconnects), this.closed]));
    const unread = (): boolean => Object.values(this.sockets).some((socket) => !socket.closed && socket.readable);
    do await nextTurn();
    while (unread());
    this.events.end(ending);
  }

  forge(message: Outgoing): void {
    this.mayHangUp = true;
    this.senders.shell(encodeFrames(message, { ...this.signer, key: randomUUID() }));
  }

  send(channel: SendChannel, message: Outgoing): void {
    this.senders[channel](encodeFrames(message, this.signer));
  }

  passThrough(): (channel: SendChannel, parts: Buffer[]) => void {
    this.keepsFrames = true;
    return (channel, parts) => this.senders[channel](resigned(parts, this.signer));
  }

  async stdinReady(): Promise<void> {
    // The socket is `immediate`, so it is writable only once its handshake is done. By now it nearly always is.
    const { stdin } = this.sockets;
    while (!stdin.closed && !stdin.writable) await sleep(2);
  }

  /** ipykernel 7.0 to 7.3 can leave a request unread until something else happens on its shell socket. */
  nudge(): void {
    this.spare?.close();
    this.spare = new (zeromq().Dealer)(this.basics);
    this.connect(this.spare, "shell");
  }

  async heartbeat(): Promise<boolean> {
    const socket = new (zeromq().Request)({ ...this.basics, sendTimeout: 1000, receiveTimeout: 1000 });
    try {
      this.connect(socket, "hb");
      await socket.send("ping");
      return String((await socket.receive())[0]) === "ping";
    } catch {
      return false;
    } finally {
      socket.close();
    }
  }

  async close(): Promise<void> {
    this.markClosed();
    for (const socket of [...Object.values(this.sockets), this.spare]) if (socket && !socket.closed) socket.close();
  }
}
