// This folder is `golden serve`, in which golden is itself a kernel. Start here: `KernelServer` has the sockets, and
// hands each request to a `Mock`, which is `echo.ts` or `replay.ts`. `record/` instead stands between a front end and a
// real kernel, and writes the requests down as a case.
import { randomUUID } from "node:crypto";
import { type Connection, signerOf } from "../../jupyter/kernel/connection.js";
import { getString, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import {
  type Channel,
  createMessage,
  type Extras,
  type Message,
  type RequestChannel,
} from "../../jupyter/protocol/message.js";
import { decodeFrames, encodeFrames, routeOf, type Signer } from "../../jupyter/protocol/wire.js";
import { RequestQueue } from "./queue.js";
import { KernelSockets } from "./sockets.js";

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
  /** Wakes every handler that is waiting in `input` or `interrupted`. */
  interrupt(): void;
  /** Lets the requests of other subshells be handled while this request waits. */
  stepAside(): void;
  /** Ends the kernel once all queued messages have been sent. */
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

/**
 * Serves a mock on a kernel's sockets. Each channel handles one request at a time, and control does not wait for shell.
 */
export class KernelServer {
  /** Settles when the kernel has shut down. */
  readonly closed: Promise<void>;
  private readonly session = randomUUID();
  private readonly signer: Signer;
  private readonly mock: Mock;
  private readonly sockets: KernelSockets;
  private onInterrupt: ((nothing: undefined) => void)[] = [];
  private onInput?: (message: Message) => void;
  private onClosed = (): void => {};

  private constructor(connection: Connection, mock: Mock, sockets: KernelSockets) {
    this.sockets = sockets;
    this.signer = signerOf(connection);
    this.mock = mock;
    this.closed = new Promise((resolve) => {
      this.onClosed = resolve;
    });
  }

  static async start(connection: Connection, mock: Mock): Promise<KernelServer> {
    const server = new KernelServer(connection, mock, await KernelSockets.bind(connection));
    server.listen(mock);
    return server;
  }

  private listen(mock: Mock): void {
    this.sockets.receive("hb", (frames) => this.sockets.send("hb", frames));
    this.sockets.onSubscription((topic) =>
      this.send("iopub", [topic], "iopub_welcome", { subscription: String(topic) }, {}),
    );
    this.receive("stdin", (message) => this.onInput?.(message));
    for (const channel of ["shell", "control"] as const) {
      const queue = new RequestQueue();
      this.receive(channel, (request, route) => {
        const turn = this.turnFor(request, route);
        queue.add(getString(request.header, "subshell_id"), (stepAside) => mock.handle({ ...turn, stepAside }));
      });
    }
  }

  /** Listens on a channel. A message that is badly signed or unreadable is dropped. */
  private receive(channel: RequestChannel | "stdin", handle: (message: Message, route: Buffer[]) => void): void {
    this.sockets.receive(channel, (frames) => {
      const message = decodeFrames(channel, frames, this.signer);
      if (!message.defects && message.type) handle(message, routeOf(frames));
    });
  }

  private turnFor(request: Message, route: Buffer[]): Omit<Turn, "stepAside"> {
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
    this.sockets.send(channel, [...prefix, ...encodeFrames(message, this.signer)]);
  }

  interrupt(): void {
    for (const resolve of this.onInterrupt.splice(0)) resolve(undefined);
  }

  async close(): Promise<void> {
    this.interrupt();
    await this.sockets.close();
    this.onClosed();
  }
}
