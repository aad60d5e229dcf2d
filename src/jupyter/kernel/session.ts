import { randomUUID } from "node:crypto";
import { errorCode } from "../../base/errors.js";
import { deadlineIn } from "../../base/time.js";
import type { Json } from "../protocol/json.js";
import { createMessage, type Extras, type Message, type Outgoing, stateOf } from "../protocol/message.js";
import { type Habits, habitsOf } from "./habits.js";
import type { Disconnection, Link, LinkEvents, SendChannel } from "./link.js";
import { socketError } from "./sockets.js";

const NUDGE_SECONDS = 0.5;
const LOST_SECONDS = 1;

/** What has come back for a request that golden sent for its own purposes. */
export interface OwnRequest {
  type: string;
  /** By `performance.now()`. */
  sentAt: number;
  reply?: Message;
  busy: boolean;
  idle: boolean;
}

/** A conversation with one kernel process. */
export class Session {
  readonly id: string;
  readonly link: Link;
  /** Set once no more messages will come. */
  ending?: Disconnection;
  /** The `kernel_info_reply` of the handshake. */
  info?: Message;
  /** What golden may rely on in this kernel, going by the implementation that the reply names. */
  habits: Habits = habitsOf(undefined);
  welcome?: Message;
  /** When the handshake got that reply, by our clock. */
  infoAt = 0;
  /** Gets every message, except the status and shell reply of a request of golden's own. */
  listener: (message: Message, ownRequest?: OwnRequest) => void = () => {};
  /** Whether the kernel has ever sent `idle` for a request of golden's own; some do so only for execute requests. */
  idlesAfterOwn = false;
  /** Whether a `shutdown_request` has been answered, whoever sent it. */
  isShuttingDown = false;
  private readonly ownRequests = new Map<string, OwnRequest>();
  private readonly waiters = new Set<() => void>();

  constructor(connect: (events: LinkEvents) => Link, id: string = randomUUID()) {
    this.id = id;
    try {
      this.link = connect({ message: (message) => this.receive(message), end: (ending) => this.end(ending) });
    } catch (error) {
      throw errorCode(error) ? socketError(error) : error;
    }
  }

  /** Ends every wait, now and later. */
  end(ending: Disconnection): void {
    this.ending ??= ending;
    this.wake();
  }

  private receive(message: Message): void {
    if (this.ending) return;
    // An `iopub_welcome` belongs to no request, and comes again whenever any client subscribes.
    if (message.type === "iopub_welcome") {
      this.welcome ??= message;
      return;
    }
    this.isShuttingDown ||= message.type === "shutdown_reply";
    const ownRequest = this.ownRequests.get(message.parentId);
    if (ownRequest && message.type === "status") {
      const state = stateOf(message.type, message.content);
      ownRequest.busy ||= state === "busy";
      ownRequest.idle ||= state === "idle";
      this.idlesAfterOwn ||= ownRequest.idle;
    } else {
      if (ownRequest && (message.channel === "shell" || message.channel === "control")) ownRequest.reply ??= message;
      if (!ownRequest || message.channel !== "shell") this.listener(message, ownRequest);
    }
    this.wake();
  }

  /** Makes every wait look at its condition again. */
  wake(): void {
    for (const waiter of this.waiters) waiter();
  }

  send(channel: SendChannel, type: string, content: Json, extras?: Extras): Outgoing {
    const message = createMessage(this.id, type, content, extras);
    this.link.send(channel, message);
    return message;
  }

  sendOwn(channel: SendChannel, type: string, content: Json = {}): OwnRequest {
    const ownRequest: OwnRequest = { type, sentAt: performance.now(), busy: false, idle: false };
    this.ownRequests.set(this.send(channel, type, content).header.msg_id, ownRequest);
    return ownRequest;
  }

  /** Waits until `condition` holds, the deadline passes or the kernel is gone; says whether it holds. */
  until(condition: () => unknown, deadline: number): Promise<boolean> {
    if (this.ending || condition()) return Promise.resolve(Boolean(condition()));
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.waiters.delete(check);
        resolve(Boolean(condition()));
      };
      const check = (): void => {
        if (this.ending || condition()) finish();
      };
      // If this process was held up, the timer fires before the messages that came in time are read.
      const timer = setTimeout(() => setImmediate(finish), Math.max(0, deadline - performance.now()));
      this.waiters.add(check);
    });
  }

  /** Like `until`, for the answer to a request; nudges the kernel for as long as it shows no sign of having `begun`. */
  async untilAnswered(condition: () => unknown, begun: () => unknown, deadline: number): Promise<boolean> {
    while (!(await this.until(condition, begun() ? deadline : Math.min(deadline, deadlineIn(NUDGE_SECONDS))))) {
      if (this.ending || performance.now() >= deadline - 1) return false;
      if (!begun()) this.link.nudge?.();
    }
    return true;
  }

  /** Sends a request that changes nothing, and waits for its status. IOPub keeps its order, so all earlier output is then in. */
  async roundTrip(deadline: number, abandon: () => unknown = () => false): Promise<boolean> {
    const probe = this.habits.mindsKernelInfo
      ? this.sendOwn("shell", "comm_info_request", { target_name: "golden" })
      : this.sendOwn("shell", "kernel_info_request");
    const done = (): unknown => abandon() || (probe.reply && (this.idlesAfterOwn ? probe.idle : probe.busy));
    await this.untilAnswered(
      () => done() || probe.idle,
      () => probe.busy,
      deadline,
    );
    if (await this.until(done, Math.min(deadline, deadlineIn(LOST_SECONDS)))) return true;
    // An interrupt that was meant for a step can hit this request, which ipykernel then leaves unanswered.
    const isLost = probe.idle && !this.ending && performance.now() < deadline - 1;
    return isLost && this.roundTrip(deadline, () => abandon() || probe.reply);
  }

  interrupt(): OwnRequest | undefined {
    if (!this.link.interrupt) return this.sendOwn("control", "interrupt_request");
    this.link.interrupt();
    return undefined;
  }

  log(): string {
    return this.link.log?.() ?? "";
  }

  async close(): Promise<void> {
    this.listener = () => {};
    this.end({ outcome: "death", cause: "the kernel was shut down" });
    await this.link.close();
  }
}
