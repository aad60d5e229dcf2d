import { matcherFor } from "../case/conversation.js";
import { MEGABYTE } from "../case/settings.js";
import type { Outcome } from "../case/transcript/types.js";
import type { OwnRequest, Session } from "../jupyter/kernel/session.js";
import { isResume, isStop } from "../jupyter/protocol/debugger.js";
import { canonical, getString } from "../jupyter/protocol/json.js";
import { type Message, stateOf } from "../jupyter/protocol/message.js";
import { type Exchange, hasEnded, type Observer, type StepMessage } from "./exchange.js";
import type { Quote } from "./quote.js";
import { lateness, whyNoReply } from "./timeouts.js";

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
  /** True from a debugger's `stopped` event until a step lets the program run again. */
  isStopped = false;
  /** The steps that have had the message of their `until`, and have not been seen to end. Each has a timer for its timeout. */
  private readonly stillOpen = new Map<Exchange, NodeJS.Timeout>();
  private readonly matchers = new Map<Exchange, ReturnType<typeof matcherFor>>();
  private group: Exchange[] = [];
  private previous?: Exchange;
  private openedAt = 0;
  private readonly byId = new Map<string, Exchange>();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly maxMegabytes: number;
  private readonly observer: Observer;

  private readonly isConversation: boolean;

  constructor(maxMegabytes: number, observer: Observer, isConversation = false) {
    this.isConversation = isConversation;
    this.maxMegabytes = maxMegabytes;
    this.observer = observer;
  }

  /** Begins to collect the messages of steps that have just been sent. */
  begin(group: Exchange[], session: Session): void {
    this.previous = this.group.at(-1);
    this.openedAt = performance.now();
    this.group = group;
    const earlier = this.openSteps;
    if (earlier.length === 0) {
      this.earlyEnd = undefined;
      this.interrupts = [];
    }
    for (const exchange of group) {
      const { type, content } = exchange.step;
      const resumes = this.isStopped && isResume(type, content);
      if (resumes) this.isStopped = false;
      if (earlier.length > 0) exchange.overlap = { earlier, isRelease: resumes || type === "interrupt_request" };
      if (exchange.until !== undefined) this.matchers.set(exchange, matcherFor(exchange.until));
      this.byId.set(exchange.sent?.header.msg_id ?? "", exchange);
    }
    session.listener = (message, ownRequest) => this.collect(message, ownRequest, session);
  }

  get openSteps(): Exchange[] {
    return [...this.stillOpen.keys()];
  }

  /** Lets a step go on beside later steps. If it has not ended by its deadline, all steps under way end early. */
  keepOpen(exchange: Exchange, deadline: number, session: Session): void {
    const timeOut = (): void => {
      if (hasEnded(exchange) || !this.stillOpen.has(exchange)) return;
      this.earlyEnd ??= { exchange, outcome: "timeout", cause: lateness(exchange, this.whyStillOpen(exchange)) };
      session.wake();
    };
    // If this process was held up, the timer fires before the messages that came in time are read.
    const timer = setTimeout(() => setImmediate(timeOut), Math.max(0, deadline - performance.now()));
    this.stillOpen.set(exchange, timer.unref());
  }

  private whyStillOpen(exchange: Exchange): string {
    const unanswered = this.group.find((each) => each !== exchange && !each.reply && !each.idle);
    if (unanswered) return `the step was still open, and a later ${unanswered.step.type} had no reply either`;
    if (this.isStopped) return 'the debugger has stopped the step, and no [debug] step has sent "continue"';
    return whyNoReply(exchange);
  }

  close(exchange: Exchange): void {
    clearTimeout(this.stillOpen.get(exchange));
    this.stillOpen.delete(exchange);
    if (this.stillOpen.size === 0) this.isStopped = false;
  }

  /** Whether the kernel has left requests of this type unanswered more than once, and has never answered one. */
  seemsToIgnore(type: string): boolean {
    const earlier = [...this.byId.values()].filter(({ step }) => step.type === type);
    return earlier.filter(({ outcome }) => outcome === "timeout").length > 1 && !earlier.some(({ reply }) => reply);
  }

  /** Once no step is under way, cancels the interrupts that have not been sent. */
  cancelInterrupts(): void {
    if (this.stillOpen.size > 0) return;
    for (const timer of this.timers.splice(0)) clearTimeout(timer);
  }

  /** The first step under way that has not ended, or the last step if all have ended. */
  current(): Exchange {
    const isUnderWay = ({ reply, busy, idle }: Exchange): boolean => !idle && (busy || !reply);
    return this.openSteps.find(isUnderWay) ?? this.group.find(isUnderWay) ?? (this.group.at(-1) as Exchange);
  }

  private collect(message: StepMessage, ownRequest: OwnRequest | undefined, session: Session): void {
    if (this.earlyEnd) return;
    const parent = this.byId.get(message.parentId);
    const isOtherClients = !parent && !ownRequest && isForAnotherClient(message, session);
    // ipykernel gives an event the last control request as its parent, though a cell has run into the breakpoint.
    const isEvent = this.isConversation && message.type === "debug_event";
    const exchange = isEvent ? this.group.at(-1) : (parent ?? (ownRequest ? this.ownerOf(ownRequest) : this.current()));
    // A step with an outcome, such as a timeout, is closed. What it sends after it is interrupted or killed is dropped.
    if (isOtherClients || !exchange || exchange.outcome) return;
    if (isEvent) message.via = "event";
    else if (!parent) message.via = ownRequest ? "own" : "stray";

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

    message.number = ++this.received;
    exchange.messages.push(message);
    this.observer.onMessage?.(exchange.step, message);
    if (!exchange.awaited && this.matchers.get(exchange)?.(message.type, message.content)) exchange.awaited = message;
    if (isEvent) this.isStopped ||= isStop(message.type, message.content);
    else if (message.channel === "iopub") this.published(exchange, message, session);
    else if (message.channel === "stdin") this.prompted(exchange, message, session);
    else if (parent && message.channel === exchange.step.channel) exchange.reply ??= message;
  }

  /**
   * The step for which golden sent a request of its own, such as an interrupt. The handshake's requests belong to no
   * step, since their output is the kernel's start-up.
   */
  private ownerOf({ type, sentAt }: OwnRequest): Exchange | undefined {
    const underWay = type === "interrupt_request" ? [...this.openSteps] : [];
    if (sentAt >= this.openedAt && type === "interrupt_request") underWay.push(...this.group);
    return (
      underWay.findLast(({ interrupted }) => interrupted) ?? (sentAt < this.openedAt ? this.previous : this.current())
    );
  }

  private published(exchange: Exchange, message: StepMessage, session: Session): void {
    const state = message.via ? undefined : stateOf(message.type, message.content);
    const { overlap } = exchange;
    if (overlap && state === "busy") overlap.beganInTime ??= overlap.earlier.some(({ idle }) => !idle);
    if (overlap && state === "idle") overlap.endedInTime ??= overlap.earlier.some(({ idle }) => !idle);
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
    const turn = messages.filter(({ type }) => type === "input_reply").length;
    const value = exchange.answers?.[turn];
    if (value !== undefined) {
      const sent = session.send("stdin", "input_reply", { value }, { parent: prompt.header });
      // Like a request, an answer is recorded as it was typed.
      const content = { value: step.stdin?.[turn] ?? value };
      messages.push({ ...sent, content, channel: "stdin", type: "input_reply", parentId: "", size: 0 });
    } else if (step.interrupt_after === undefined && step.expect !== "timeout" && exchange.awaited !== prompt) {
      const text = getString(prompt.content, "prompt") ?? "";
      const cause = (quote: Quote): string =>
        `the kernel asked for input (prompt ${canonical(quote(text))}) and the step has no answer left; add an answer to stdin=[...]`;
      this.earlyEnd = { exchange, outcome: "unanswered", cause };
    }
  }
}

/** Even a kernel that golden started can have another client: ipykernel's debugger sends requests to its own shell. */
function isForAnotherClient({ type, parentId, parent_header }: Message, { id, link }: Session): boolean {
  if (link.shared) return parentId !== "";
  return type === "status" && (getString(parent_header, "session") ?? id) !== id;
}
