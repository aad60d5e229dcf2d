import { deadlineIn } from "../../../base/time.js";
import { type Connection, signerOf } from "../../../jupyter/kernel/connection.js";
import type { Disconnection } from "../../../jupyter/kernel/link.js";
import type { Session } from "../../../jupyter/kernel/session.js";
import { getString, type Json } from "../../../jupyter/protocol/json.js";
import { type Channel, createMessage, type Message, replyTypeOf } from "../../../jupyter/protocol/message.js";
import { decodeFrames, encodeFrames, partsOf, resigned, routeOf, type Signer } from "../../../jupyter/protocol/wire.js";
import type { KernelSockets } from "../sockets.js";

/** Is told of each message and interrupt before the relay passes it on. */
export interface Listener {
  fromFrontEnd(message: Message): void;
  fromKernel(message: Message): void;
  interrupted(): void;
}

/** Passes messages between front ends and a kernel byte for byte, each side signed with its own key. */
export class Relay {
  private readonly front: KernelSockets;
  private readonly signer: Signer;
  private readonly session: Session;
  private readonly listener: Listener;
  /** Who sent each request that has no reply yet. */
  private readonly routes = new Map<string, Buffer[]>();
  private lastRoute: Buffer[] = [];

  constructor(front: KernelSockets, connection: Connection, session: Session, listener: Listener) {
    this.front = front;
    this.signer = signerOf(connection);
    this.session = session;
    this.listener = listener;
  }

  /** Relays messages until the kernel ends, and returns how it ended. */
  async run(): Promise<Disconnection> {
    const { front, session } = this;
    const send = session.link.passThrough?.();
    session.listener = (message, ownRequest) => void (ownRequest || this.toFrontEnd(message));
    for (const channel of ["shell", "control", "stdin"] as const) {
      front.receive(channel, (frames) => {
        const message = decodeFrames(channel, frames, this.signer);
        if (!isTrusted(message)) return;
        if (this.take(message, routeOf(frames))) send?.(channel, partsOf(frames));
      });
    }
    front.receive("hb", async (frames) => (await session.link.heartbeat?.()) && front.send("hb", frames));
    front.onSubscription((topic) => {
      if (session.welcome) this.say("iopub", [topic], "iopub_welcome", { subscription: String(topic) });
    });
    while (!session.ending) await session.until(() => false, deadlineIn(3600));
    return session.ending;
  }

  /** Notes a message from a front end, and returns whether to pass it on to the kernel. */
  private take(message: Message, route: Buffer[]): boolean {
    const { type, header, channel } = message;
    if (type === "interrupt_request") {
      this.listener.interrupted();
      if (this.session.link.interrupt) {
        this.session.link.interrupt();
        this.say(channel, route, "interrupt_reply", { status: "ok" }, header);
        return false;
      }
    }
    if (replyTypeOf(type)) this.routes.set(idOf(message), route);
    if (channel === "shell") this.lastRoute = route;
    this.listener.fromFrontEnd(message);
    return true;
  }

  private toFrontEnd(message: Message): void {
    const { channel, parentId, frames = [] } = message;
    this.listener.fromKernel(message);
    const route = channel === "iopub" ? routeOf(frames) : (this.routes.get(parentId) ?? this.lastRoute);
    if (channel === "shell" || channel === "control") this.routes.delete(parentId);
    if (isTrusted(message)) this.front.send(channel, [...route, ...resigned(partsOf(frames), this.signer)]);
  }

  /** Interrupts the kernel when the front end has sent SIGINT, and not an `interrupt_request`. */
  interrupt(): void {
    this.listener.interrupted();
    this.session.interrupt();
  }

  private say(channel: Channel, route: Buffer[], type: string, content: Json, parent?: Json): void {
    const message = createMessage(this.session.id, type, content, { parent });
    this.front.send(channel, [...route, ...encodeFrames(message, this.signer)]);
  }
}

/** A message with a bad signature or missing frames is dropped. Relaying it would give it a valid signature. */
const isTrusted = ({ defects }: Message): boolean =>
  !defects?.some(({ kind }) => kind === "signature" || kind === "frames");

export const idOf = ({ header }: Message): string => getString(header, "msg_id") ?? "";
