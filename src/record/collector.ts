import { MEGABYTE } from "../case/settings.js";
import type { Outcome } from "../case/transcript/types.js";
import type { OwnRequest, Session } from "../jupyter/kernel/session.js";
import { canonical, getString } from "../jupyter/protocol/json.js";
import { type Message, stateOf } from "../jupyter/protocol/message.js";
import type { Exchange, Observer, StepMessage } from "./exchange.js";
import type { Quote } from "./quote.js";

/** A step that exceeds the output limit can never be approved, so only this much of its output is kept. */
const KEPT_OF_A_FLOOD = MEGABYTE;

/** Why the steps under way cannot go on. */
export interface EarlyEnd {
  exchange: Exchange;
  outcome: Outcome;
  cause: string | ((quote: Quote) => string);
}

/** Assigns each arriving message to its step. It also answers a step's prompts, and interrupts a step on time. */
export class Collector {
  /** Counts the messages, so that a caller can tell whether anything came in a stretch of time. */
  received = 0;
  /** True once the kernel has sent output after `idle`. */
  sendsLate = false;
  earlyEnd?: EarlyEnd;
  /** The interrupt requests that were sent for the steps under way. */
  interrupts: OwnRequest[] = [];
  bytes = 0;
  private group: Exchange[] = [];
  private previous?: Exchange;
  private openedAt = 0;
  private readonly byId = new Map<string, Exchange>();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly maxMegabytes: number;
  private readonly observer: Observer;

  constructor(maxMegabytes: number, observer: Observer) {
    this.maxMegabytes = maxMegabytes;
    this.observer = observer;
  }

  /** Begins to collect the messages of steps that have just been sent. */
  open(group: Exchange[], session: Session): void {
    this.previous = this.group.at(-1);
    this.openedAt = performance.now();
    this.group = group;
    this.earlyEnd = undefined;
    this.interrupts = [];
    for (const exchange of group) this.byId.set(exchange.sent?.header.msg_id ?? "", exchange);
    session.listener = (message, ownRequest) => this.collect(message, ownRequest, session);
  }

  /** Whether the kernel has left requests of this type unanswered more than once, and has never answered one. */
  seemsToIgnore(type: string): boolean {
    const earlier = [...this.byId.values()].filter(({ step }) => step.type === type);
    return earlier.filter(({ outcome }) => outcome === "timeout").length > 1 && !earlier.some(({ reply }) => reply);
  }

  cancelInterrupts(): void {
    for (const timer of this.timers.splice(0)) clearTimeout(timer);
  }

  /** The first step under way that has not ended, or the last step if all have ended. */
  current(): Exchange {
    return this.group.find(({ reply, busy, idle }) => !idle && (busy || !reply)) ?? (this.group.at(-1) as Exchange);
  }

  private collect(message: StepMessage, ownRequest: OwnRequest | undefined, session: Session): void {
    if (this.earlyEnd) return;
    const parent = this.byId.get(message.parentId);
    const isOtherClients = !parent && !ownRequest && isForAnotherClient(message, session);
    const exchange = parent ?? (ownRequest ? this.ownerOf(ownRequest) : this.current());
    // A step with an outcome, such as a timeout, is closed. What it sends after it is interrupted or killed is dropped.
    if (isOtherClients || !exchange || exchange.outcome) return;
    if (!parent) message.via = ownRequest ? "own" : "stray";

    this.bytes += message.size;
    if (this.bytes > this.maxMegabytes * MEGABYTE) {
      const cause = `the case's output is over the limit of ${this.maxMegabytes} MB; raise max_output_mb`;
      this.earlyEnd = { exchange, outcome: "limit", cause };
      let kept = 0;
      exchange.messages = exchange.messages.filter(({ size }) => {
        kept += size;
        return kept <= KEPT_OF_A_FLOOD;
      });
      return;
    }
    const tooDeep = message.defects?.find(({ kind }) => kind === "depth");
    if (tooDeep) this.earlyEnd = { exchange, outcome: "limit", cause: `a message's ${tooDeep.text}; raise max_depth` };

    this.received++;
    exchange.messages.push(message);
    this.observer.onMessage?.(exchange.step, message);
    if (message.channel === "iopub") this.published(exchange, message, session);
    else if (message.channel === "stdin") this.prompted(exchange, message, session);
    else if (parent && message.channel === exchange.step.channel) exchange.reply ??= message;
  }

  /**
   * The step for which golden sent a request of its own, such as an interrupt. The handshake's requests belong to no
   * step, since their output is the kernel's start-up.
   */
  private ownerOf({ type, sentAt }: OwnRequest): Exchange | undefined {
    if (sentAt < this.openedAt) return this.previous;
    return this.group.findLast(({ interrupted }) => interrupted && type === "interrupt_request") ?? this.current();
  }

  private published(exchange: Exchange, message: StepMessage, session: Session): void {
    const state = message.via ? undefined : stateOf(message.type, message.content);
    if (state === "idle") exchange.idle = true;
    else if (state === "busy" && !exchange.busy) {
      exchange.busy = true;
      this.observer.onStep?.(exchange.step, "running");
      const seconds = exchange.step.interrupt_after;
      if (seconds !== undefined) this.timers.push(setTimeout(() => this.interrupt(exchange, session), seconds * 1000));
    } else if (exchange.idle && message.type !== "status") {
      message.late = true;
      this.sendsLate = true;
    }
  }

  private interrupt(exchange: Exchange, session: Session): void {
    if (exchange.reply || exchange.idle || session.ending) return;
    exchange.interrupted = true;
    const request = session.interrupt();
    if (request) this.interrupts.push(request);
  }

  private prompted(exchange: Exchange, prompt: Message, session: Session): void {
    if (prompt.type !== "input_request") return;
    const { step, messages } = exchange;
    const value = step.stdin?.[messages.filter(({ type }) => type === "input_reply").length];
    if (value !== undefined) {
      const sent = session.send("stdin", "input_reply", { value }, { parent: prompt.header });
      messages.push({ ...sent, channel: "stdin", type: "input_reply", parentId: "", size: 0 });
    } else if (step.interrupt_after === undefined && step.expect !== "timeout") {
      const text = getString(prompt.content, "prompt") ?? "";
      const cause = (quote: Quote): string =>
        `the kernel asked for input (prompt ${canonical(quote(text))}) and the step has no answer left; add one to stdin=[...]`;
      this.earlyEnd = { exchange, outcome: "unanswered", cause };
    }
  }
}

/** Even a kernel that golden started can have another client: ipykernel's debugger sends requests to its own shell. */
function isForAnotherClient({ type, parentId, parent_header }: Message, { id, link }: Session): boolean {
  if (link.shared) return parentId !== "";
  return type === "status" && (getString(parent_header, "session") ?? id) !== id;
}
