import { randomUUID } from "node:crypto";
import type { Reply, Router, XPublisher } from "zeromq";
import { causeOf, StartError } from "../base/errors.js";
import { addressOf, type Connection, curveOptions, SOCKETS, signerOf } from "../kernel/connection.js";
import { receiveAll, sender, zeromq } from "../kernel/sockets.js";
import type { Json, JsonObject } from "../protocol/json.js";
import { type Channel, createMessage, type Extras, type Message, type RequestChannel } from "../protocol/message.js";
import { decodeFrames, encodeFrames, routeOf, type Signer } from "../protocol/wire.js";

/** A request, and all that a kernel can do about it. */
export interface Turn {
  request: Message;
  /** By `performance.now()`. */
  receivedAt: number;
  /** Sends with the request as parent, on IOPub or back to the client. */
  send(channel: Channel, type: string, content: Json, extras?: Extras): void;
  /** The next message on stdin, or `undefined` if an interrupt comes first. */
  input(): Promise<Message | undefined>;
  /** Settles at the next interrupt. */
  interrupted(): Promise<undefined>;
  /** Interrupts whatever waits for that. */
  interrupt(): void;
  /** Ends the kernel once what was sent is out. */
  shutDown(): void;
}

/** What a kernel does, without its sockets. */
export interface Mock {
  /** The protocol version for the headers. */
  version: string;
  /** More fields for the header of its `kernel_info_reply`. */
  infoHeader?: JsonObject;
  handle(turn: Turn): void | Promise<void>;
}

/** The kernel's side of the five sockets. Shell requests take turns; control requests do not wait for them. */
export class KernelServer {
  /** Settles when the kernel has shut down. */
  readonly closed: Promise<void>;
  private readonly session = randomUUID();
  private readonly signer: Signer;
  private readonly mock: Mock;
  private readonly sockets: Record<RequestChannel | "stdin", Router> & { iopub: XPublisher; hb: Reply };
  private readonly senders: Record<Channel, (frames: Buffer[]) => Promise<void>>;
  private sent: Promise<unknown> = Promise.resolve();
  private onInterrupt: ((nothing: undefined) => void)[] = [];
  private onInput?: (message: Message) => void;
  private onClosed = (): void => {};

  private constructor(connection: Connection, mock: Mock) {
    const zmq = zeromq();
    const curve = curveOptions(connection, "kernel");
    const options = { linger: 500, sendHighWaterMark: 0, ...curve };
    const [shell, control, stdin] = [0, 1, 2].map(() => new zmq.Router({ ...options, handover: true })) as [
      Router,
      Router,
      Router,
    ];
    const iopub = new zmq.XPublisher({ ...options, verbosity: "allSubs" });
    this.sockets = { shell, control, stdin, iopub, hb: new zmq.Reply({ linger: 0, ...curve }) };
    this.senders = { shell: sender(shell), control: sender(control), stdin: sender(stdin), iopub: sender(iopub) };
    this.signer = signerOf(connection);
    this.mock = mock;
    this.closed = new Promise((resolve) => {
      this.onClosed = resolve;
    });
  }

  static async start(connection: Connection, mock: Mock): Promise<KernelServer> {
    const server = new KernelServer(connection, mock);
    for (const name of SOCKETS) {
      try {
        await server.sockets[name].bind(addressOf(connection, name));
      } catch (error) {
        await server.close();
        throw new StartError(`cannot bind ${name} to ${addressOf(connection, name)}: ${causeOf(error)}`);
      }
    }
    server.listen(mock);
    return server;
  }

  private listen(mock: Mock): void {
    const { hb, iopub } = this.sockets;
    const echo = sender(hb);
    void (async () => {
      for await (const frames of hb) await echo(frames);
    })();
    void receiveAll(iopub, ([event]) => {
      if (event?.[0] !== 1) return;
      const topic = event.subarray(1);
      this.send("iopub", [topic], "iopub_welcome", { subscription: String(topic) }, {});
    });
    this.receive("stdin", (message) => this.onInput?.(message));
    for (const channel of ["shell", "control"] as const) {
      let last: unknown;
      this.receive(channel, (request, route) => {
        const turn = this.turnFor(request, route);
        last = Promise.resolve(last).then(() => mock.handle(turn));
      });
    }
  }

  /** What is badly signed or unreadable is dropped. */
  private receive(channel: RequestChannel | "stdin", handle: (message: Message, route: Buffer[]) => void): void {
    void receiveAll(this.sockets[channel], (frames) => {
      const message = decodeFrames(channel, frames, this.signer);
      if (!message.defects && message.type) handle(message, routeOf(frames));
    });
  }

  private turnFor(request: Message, route: Buffer[]): Turn {
    const interrupted = (): Promise<undefined> => new Promise((resolve) => this.onInterrupt.push(resolve));
    const input = (): Promise<Message> =>
      new Promise((resolve) => {
        this.onInput = resolve;
      });
    return {
      request,
      receivedAt: performance.now(),
      send: (channel, type, content, extras) => {
        const prefix = channel === "iopub" ? [Buffer.from(type)] : route;
        this.send(channel, prefix, type, content, { parent: request.header, ...extras });
      },
      input: () => Promise.race([input(), interrupted()]),
      interrupted,
      interrupt: () => this.interrupt(),
      shutDown: () => void this.close(),
    };
  }

  private send(channel: Channel, prefix: Buffer[], type: string, content: Json, extras: Extras): void {
    const message = createMessage(this.session, type, content, { version: this.mock.version, ...extras });
    if (type === "kernel_info_reply") Object.assign(message.header, this.mock.infoHeader);
    // One chain for all channels keeps a reply behind the output that was published before it.
    this.sent = this.sent.then(() => this.senders[channel]([...prefix, ...encodeFrames(message, this.signer)]));
  }

  interrupt(): void {
    for (const resolve of this.onInterrupt.splice(0)) resolve(undefined);
  }

  async close(): Promise<void> {
    this.interrupt();
    await this.sent;
    for (const socket of Object.values(this.sockets)) if (!socket.closed) socket.close();
    this.onClosed();
  }
}
