// Decides when the next step may go, in a case whose steps overlap. A step with `until` stays open from its message to its
// own end. The round trip that usually ends a step would wait behind an open step, so it is made once all have ended.
import type { NonEmpty } from "../base/lists.js";
import { deadlineIn } from "../base/time.js";
import { partsOfUntil, staysOpen, waitsFor } from "../case/conversation.js";
import type { Step } from "../case/step.js";
import type { Session } from "../jupyter/kernel/session.js";
import { commandOf, isStop } from "../jupyter/protocol/debugger.js";
import { get } from "../jupyter/protocol/json.js";
import { whatCame } from "./arrivals.js";
import type { Collector, EarlyEnd } from "./collector.js";
import { type Exchange, hasEnded } from "./exchange.js";
import { endsProcess, type Finisher, GRACE_SECONDS, QUIET_SECONDS } from "./finish.js";
import type { Quote } from "./quote.js";

/** A step that has no reply after this long, while the kernel is at rest, may be waiting for an open step to end. */
const PROMPT_SECONDS = 0.25;

/** How the fault of a step begins if the message of its `until` has not come. */
export const UNMET_UNTIL = "until was not met";

/** Whether a step is meant for a cell that keeps running. */
const stopsCell = ({ type, content }: Step): boolean =>
  type === "interrupt_request" || commandOf(type, content) === "pause";

export class Conversation {
  private readonly session: Session;
  private readonly collector: Collector;
  private readonly finisher: Finisher;

  constructor(session: Session, collector: Collector, finisher: Finisher) {
    this.session = session;
    this.collector = collector;
    this.finisher = finisher;
  }

  /** Waits until `next` may be sent, or until every step has ended if there is no next step. */
  async advance(group: NonEmpty<Exchange>, next: Step | undefined): Promise<EarlyEnd | undefined> {
    const { collector, finisher } = this;
    const earlier = [...collector.openSteps];
    if (earlier.length === 0 && group.every(({ until }) => until === undefined)) return finisher.finish(group, !next);
    if (group.some(endsProcess)) return this.endProcess(group);
    for (const exchange of group) {
      const earlyEnd = await this.pass(exchange, next);
      if (earlyEnd) return earlyEnd;
    }
    const isDue = ({ step }: Exchange): boolean => !next || waitsFor(next, step);
    for (const exchange of collector.openSteps.filter(isDue)) {
      const earlyEnd = await finisher.answer(exchange);
      if (earlyEnd) return earlyEnd;
      collector.close(exchange);
    }
    for (const exchange of collector.openSteps.filter(hasEnded)) collector.close(exchange);
    return collector.openSteps.length === 0 ? finisher.windDown([...earlier, ...group], !next) : collector.earlyEnd;
  }

  /** A kernel may finish its cells before it exits, or may not. Either way they end with the process. */
  private async endProcess(group: Exchange[]): Promise<EarlyEnd | undefined> {
    const open = this.collector.openSteps;
    for (const exchange of open) this.collector.close(exchange);
    const earlyEnd = await this.finisher.finish(group, true);
    for (const exchange of earlyEnd ? [] : open) if (!hasEnded(exchange)) exchange.outcome = "death";
    return earlyEnd;
  }

  /** Waits for the message of a step that has `until`, and for the end of any other step. */
  private async pass(exchange: Exchange, next: Step | undefined): Promise<EarlyEnd | undefined> {
    const { step, until } = exchange;
    const deadline = deadlineIn(step.settings.timeout);
    if (!staysOpen(step)) {
      await this.watchForWaiting(exchange);
      const earlyEnd = await this.finisher.answer(exchange);
      if (earlyEnd) return earlyEnd;
    }
    if (until !== undefined && !(await this.finisher.wait(() => exchange.awaited, deadline)))
      return this.neverCame(exchange, until);
    if (staysOpen(step)) {
      this.collector.keepOpen(exchange, deadline, this.session);
      if (step.settings.settle > 0 && !hasEnded(exchange)) await this.pause(step.settings.settle);
      if (next && stopsCell(next) && !hasEnded(exchange)) await this.letCellReachItsWait();
    } else if (this.collector.openSteps.length > 0) await this.letOpenStepsRun(exchange, next);
    return undefined;
  }

  /**
   * A cell sends the message of its `until` a moment before it begins to wait, and an interrupt in that moment has another
   * effect. For example, ipykernel's `input()` says "Interrupted by user" only once it waits for the answer.
   */
  private async letCellReachItsWait(): Promise<void> {
    const { link } = this.session;
    await (link.rest ? link.restAll?.() : this.pause(QUIET_SECONDS));
  }

  private neverCame(exchange: Exchange, until: string): EarlyEnd {
    const earlyEnd = this.finisher.earlyEndOf(exchange, "");
    if (this.collector.earlyEnd || this.session.ending) return earlyEnd;
    const { type, text } = partsOfUntil(exchange.step.until ?? until);
    const wanted = `no ${type}${text && ` with "${text}"`} had come after ${exchange.step.settings.timeout} s`;
    const state = hasEnded(exchange) ? "and the step has ended" : "and the step is still running";
    return {
      ...earlyEnd,
      cause: (quote: Quote) => `${UNMET_UNTIL}: ${wanted}, ${state}; ${whatCame(exchange, quote)}`,
    };
  }

  /** Notes if the kernel keeps a step waiting while an earlier step is open. See `isDuring`. */
  private async watchForWaiting(exchange: Exchange): Promise<void> {
    const { overlap } = exchange;
    if (!overlap || overlap.isRelease) return;
    const isDecided = (): unknown => exchange.reply ?? (exchange.idle || overlap.earlier.every(hasEnded));
    if (await this.finisher.wait(isDecided, deadlineIn(PROMPT_SECONDS))) return;
    // On a busy machine the kernel may only be waiting for a core.
    await this.session.link.rest?.();
    overlap.wasKeptWaiting = !isDecided();
  }

  /**
   * A step may have set an open step free, as `continue` or `event.set()` does. The next step must not race with the end
   * of that open step.
   */
  private async letOpenStepsRun(exchange: Exchange, next: Step | undefined): Promise<void> {
    const { collector, finisher, session } = this;
    const { step, reply, overlap, until } = exchange;
    const running = collector.openSteps.filter((open) => !hasEnded(open));
    const hasOneEnded = (): boolean => running.length === 0 || running.some(hasEnded);
    // As in any debugger, `continue` is over when the program has ended or has stopped again.
    const hasResumed = overlap?.isRelease && step.kind === "debug" && get(reply?.content, "success") === true;
    if (hasResumed && until === undefined && !(next && (next.queue || stopsCell(next)))) {
      const hasStopped = (): boolean => exchange.messages.some(({ type, content }) => isStop(type, content));
      const longest = Math.max(0, ...running.map((open) => open.step.settings.timeout));
      await finisher.wait(() => hasOneEnded() || hasStopped(), deadlineIn(longest));
    }
    // The reply may have overtaken the step's output, and `save` may need that output.
    if (step.save) await finisher.wait(() => exchange.idle, deadlineIn(GRACE_SECONDS));
    if (step.settings.settle > 0) await this.pause(step.settings.settle);
    if (!collector.isStopped && !(await finisher.wait(hasOneEnded, deadlineIn(QUIET_SECONDS)))) {
      await session.link.rest?.();
      await finisher.wait(hasOneEnded, deadlineIn(0));
    }
    if (overlap) overlap.wasOutlived = !overlap.earlier.every(hasEnded);
  }

  private async pause(seconds: number): Promise<void> {
    await this.finisher.wait(() => false, deadlineIn(seconds));
  }
}
