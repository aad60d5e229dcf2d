import { deadlineIn } from "../base/time.js";
import type { Session } from "../jupyter/kernel/session.js";
import { get } from "../jupyter/protocol/json.js";
import { replyTypeOf } from "../jupyter/protocol/message.js";
import type { Collector, EarlyEnd } from "./collector.js";
import type { Exchange, Observer } from "./exchange.js";
import type { Pace } from "./pace.js";
import { lateness, whyNoReply } from "./timeouts.js";

/** How long a kernel that sends output after `idle` must stay silent before its step is over. */
export const QUIET_SECONDS = 0.05;

/** How long a kernel that has gone on to a later request gets to reply to an earlier one. */
export const GRACE_SECONDS = 2;

/** How long a kernel that has agreed to shut down gets to exit by itself. */
const EXIT_SECONDS = 3;

export const endsProcess = ({ step }: Exchange): boolean => step.kind === "shutdown" || step.kind === "restart";

/** Whether the reply asks the front end to end the kernel, as after `exit()`. IRkernel asks, but keeps running. */
export function asksToExit({ reply }: Exchange): boolean {
  const payloads = [get(reply?.content, "payload")].flat();
  return payloads.some((payload) => get(payload, "source") === "ask_exit" && get(payload, "keepkernel") !== true);
}

export interface FinishOptions extends Observer {
  /** A step that goes idle with no reply is closed without waiting out its timeout, and the next is sent. */
  passesLostReplies?: boolean;
  /**
   * A step that the kernel never begins is closed early too. This would misjudge a slow kernel that sends no `busy`.
   */
  passesIgnored?: boolean;
  /** After a reply that announces the kernel's exit, golden waits to see whether the kernel does exit. */
  awaitsExit?: boolean;
  pace?: Pace;
  /** In place of `EXIT_SECONDS`, for a caller that judges whether the kernel exits. */
  exitSeconds?: number;
}

/** Decides when the steps under way are over. "Reply and idle have arrived" is not enough: it loses output. */
export class Finisher {
  private readonly session: Session;
  private readonly collector: Collector;

  private readonly options: FinishOptions;

  constructor(session: Session, collector: Collector, options: FinishOptions) {
    this.options = options;
    this.session = session;
    this.collector = collector;
  }

  /** Waits for the end of a step and of the steps queued behind it. Returns the reason if they end early. */
  async finish(group: Exchange[], isLast: boolean): Promise<EarlyEnd | undefined> {
    for (const exchange of group) {
      const earlyEnd = endsProcess(exchange) ? await this.exit(exchange) : await this.answer(exchange);
      if (earlyEnd) return earlyEnd;
    }
    return group.some(endsProcess) ? undefined : this.windDown(group, isLast);
  }

  /** Once all steps have had their replies: waits for a death that is expected or announced, and for late output. */
  async windDown(group: Exchange[], isLast: boolean): Promise<EarlyEnd | undefined> {
    const doomed = group.find(({ step }) => step.expect === "death");
    if (doomed) await this.wait(() => false, deadlineIn(doomed.step.settings.timeout));
    const leaving = doomed ? undefined : group.find(asksToExit);
    if (leaving && isLast) {
      // IPython exits a moment after its reply, and a round trip would race with that. The reply may have overtaken the
      // step's `busy` and its output, which come on another socket.
      await this.wait(() => leaving.idle, deadlineIn(leaving.step.settings.timeout));
      return this.collector.earlyEnd;
    }
    if (leaving && this.options.awaitsExit) await this.wait(() => false, deadlineIn(EXIT_SECONDS));
    const earlyEnd = await this.drain(group, isLast);
    if (!leaving || earlyEnd?.outcome !== "death") return earlyEnd;
    return { ...earlyEnd, cause: "the step asked the kernel to exit, and there are steps after it" };
  }

  /** Says whether the condition came to hold before the deadline and before any early end. */
  async wait(condition: () => unknown, deadline: number): Promise<boolean> {
    return (
      (await this.session.until(() => this.collector.earlyEnd ?? condition(), deadline)) && !this.collector.earlyEnd
    );
  }

  /** Why a wait ended early: a limit or an unanswered prompt, the kernel's death, or else the timeout. */
  earlyEndOf(exchange: Exchange, why: string): EarlyEnd {
    const { ending } = this.session;
    const cause = lateness(exchange, why);
    return (
      this.collector.earlyEnd ?? { exchange, outcome: ending?.outcome ?? "timeout", cause: ending?.cause ?? cause }
    );
  }

  /** Waits for a step's reply and its `idle`. */
  async answer(exchange: Exchange): Promise<EarlyEnd | undefined> {
    const deadline = deadlineIn(exchange.step.settings.timeout);
    if (!replyTypeOf(exchange.step.type)) return this.idle(exchange, deadline);
    const { passesLostReplies, passesIgnored } = this.options;
    const done = (): unknown => this.collector.earlyEnd ?? exchange.reply;
    const begun = (): boolean => exchange.busy;
    const grace = passesIgnored && this.collector.seemsToIgnore(exchange.step.type) ? QUIET_SECONDS : GRACE_SECONDS;
    if (passesIgnored) await this.session.untilAnswered(() => done() ?? begun(), begun, deadlineIn(grace / 2));
    if (!passesIgnored || begun()) await this.session.untilAnswered(() => done() ?? exchange.idle, begun, deadline);

    const mayBeLost = !done() && (exchange.idle ? passesLostReplies : passesIgnored && !begun());
    if (mayBeLost && (await this.isLost(exchange, grace))) {
      exchange.outcome = "timeout";
      if (exchange.step.expect !== "timeout") exchange.fault = whyNoReply(exchange);
      return undefined;
    }
    await this.wait(done, deadline);
    if (this.collector.earlyEnd || !exchange.reply) return this.earlyEndOf(exchange, whyNoReply(exchange));
    return this.idle(exchange, deadline);
  }

  /**
   * Whether the reply will never come. It travels on another socket than `idle`, and often arrives a moment later.
   * Replies keep their order, so it is lost if a later request is answered first.
   */
  private async isLost(exchange: Exchange, grace: number): Promise<boolean> {
    const hasReply = (): unknown => exchange.reply;
    if (await this.wait(hasReply, deadlineIn(grace / 2))) return false;
    await this.session.link.rest?.();
    // The round trip gets a deadline of its own, since waiting for the reply may have used up a short timeout.
    // It is left out while an earlier step is open, since it would wait behind that step.
    const deadline = deadlineIn(exchange.step.settings.timeout);
    if (!exchange.overlap && !(await this.session.roundTrip(deadline, hasReply))) return false;
    await this.wait(hasReply, deadlineIn(grace / 2 + exchange.step.settings.settle));
    const isAtWork = exchange.busy && !exchange.idle;
    return !(exchange.reply || isAtWork || this.collector.earlyEnd || this.session.ending);
  }

  /** IRkernel and xeus-python send neither status for an aborted step, so `idle` is due only after `busy`. */
  private async idle(exchange: Exchange, deadline: number): Promise<EarlyEnd | undefined> {
    if (!exchange.busy || (await this.wait(() => exchange.idle, deadline))) return undefined;
    return this.earlyEndOf(exchange, exchange.reply ? "the reply came, but no idle status" : "no idle status");
  }

  /**
   * Waits for a shutdown. The protocol lets a client kill a kernel that has replied, and bash_kernel sometimes needs
   * that.
   */
  private async exit(exchange: Exchange): Promise<EarlyEnd | undefined> {
    const { hidesExit } = this.session.link;
    if (await this.wait(() => exchange.reply, deadlineIn(exchange.step.settings.timeout))) {
      // A kernel that is still running a cell need not exit, however long golden waits.
      const seconds = exchange.overlap ? undefined : this.options.exitSeconds;
      await this.wait(() => hidesExit, deadlineIn(seconds ?? EXIT_SECONDS));
    }
    const { ending } = this.session;
    if (ending || !hidesExit) exchange.exited = ending?.outcome === "death" && !ending.lost;
    if (!this.collector.earlyEnd && (exchange.exited || (exchange.reply && !ending))) return undefined;
    return this.earlyEndOf(exchange, "the kernel neither replied nor exited");
  }

  /** Returns true if the step already has its approved output, so that the next step can be sent at once. */
  private async hurry(exchange: Exchange, needsWindow: boolean): Promise<boolean> {
    const { pace } = this.options;
    if (!pace?.mayHurry(exchange) || exchange.outcome || asksToExit(exchange)) return false;
    // The reply may have overtaken the step's output, which comes on another socket.
    if (!(await this.wait(() => exchange.idle, deadlineIn(GRACE_SECONDS / 2)))) return false;
    const hasSaidAll = (): boolean => pace.hasSaidAll(exchange);
    if (!(needsWindow ? await this.wait(hasSaidAll, deadlineIn(QUIET_SECONDS)) : hasSaidAll())) return false;
    await this.session.link.rest?.();
    pace.noteHurried(exchange, needsWindow);
    return true;
  }

  /** Collects late output. It sends a request and waits for the reply, until no new output arrives in that time. */
  private async drain(group: Exchange[], isLast: boolean): Promise<EarlyEnd | undefined> {
    const { session, collector } = this;
    const last = group.at(-1) as Exchange;
    const settle = Math.max(...group.map(({ step }) => step.settings.settle));
    if (settle > 0) await this.wait(() => false, deadlineIn(settle));
    await this.wait(() => collector.interrupts.every(({ reply }) => reply), deadlineIn(1));
    const deadline = deadlineIn(last.step.settings.timeout);
    // golden can see that a kernel is idle only if it started the process itself, and only on Linux.
    const mayBeLate = !session.link.rest || !session.habits.sendsOnTime;
    if (isLast) this.options.onWindingDown?.();
    else if (!last.overlap && (await this.hurry(last, mayBeLate || collector.sendsLate))) return undefined;
    for (;;) {
      const received = collector.received;
      // The last step always waits for silence, since no later step gives its late output the time to arrive.
      last.waitedForSilence = !isLast && (mayBeLate || collector.sendsLate);
      if (isLast || last.waitedForSilence) await this.wait(() => false, deadlineIn(QUIET_SECONDS));
      await session.link.rest?.();
      if (!(await session.roundTrip(deadline, () => collector.earlyEnd)) || collector.earlyEnd) {
        const overrun = collector.received > received && last.idle ? "output went on after the step" : undefined;
        return this.earlyEndOf(collector.current(), overrun ?? "the kernel stopped answering after the step");
      }
      for (const exchange of group) {
        const earlyEnd = await this.idle(exchange, deadline);
        if (earlyEnd) return earlyEnd;
      }
      if (collector.received === received) return undefined;
      if (performance.now() > deadline) return this.earlyEndOf(last, "output went on after the step");
    }
  }
}
