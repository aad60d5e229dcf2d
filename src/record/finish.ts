import { deadlineIn } from "../base/time.js";
import type { Session } from "../kernel/session.js";
import { getString } from "../protocol/json.js";
import { replyTypeOf } from "../protocol/message.js";
import type { Exchange, Observer } from "./exchange.js";
import type { Ledger, Trouble } from "./ledger.js";

/** How long a kernel that sends output after `idle` must stay silent before its step is over. */
const QUIET_SECONDS = 0.05;

/** How long a kernel that has agreed to shut down gets to exit by itself. */
const EXIT_SECONDS = 3;

/** Kernels known to do so. Waiting to see it happen would lose the race on the first step. */
const SENDS_LATE = /^deno/i;

export const endsProcess = ({ step }: Exchange): boolean => step.kind === "shutdown" || step.kind === "restart";

export interface FinishOptions extends Observer {
  /** Seconds to wait for a reply once the kernel has gone idle, in place of the whole timeout. */
  replyGrace?: number;
}

/** Decides when the steps under way are over. "Reply and idle have arrived" is not enough: it loses output. */
export class Finisher {
  private readonly session: Session;
  private readonly ledger: Ledger;

  private readonly options: FinishOptions;

  constructor(session: Session, ledger: Ledger, options: FinishOptions) {
    this.options = options;
    this.session = session;
    this.ledger = ledger;
  }

  /** Waits for the end of a step and of those queued behind it; gives the trouble if they do not end well. */
  async finish(group: Exchange[], isLast: boolean): Promise<Trouble | undefined> {
    for (const exchange of group) {
      const trouble = endsProcess(exchange) ? await this.exit(exchange) : await this.answer(exchange);
      if (trouble) return trouble;
    }
    if (group.some(endsProcess)) return undefined;
    const doomed = group.find(({ step }) => step.expect === "death");
    if (doomed) await this.wait(() => false, deadlineIn(doomed.step.settings.timeout));
    return this.drain(group, isLast);
  }

  private async wait(condition: () => unknown, deadline: number): Promise<boolean> {
    return (await this.session.until(() => this.ledger.trouble ?? condition(), deadline)) && !this.ledger.trouble;
  }

  /** The trouble that ended a wait: what the ledger met, the kernel's end, or else the time. */
  private troubleOf(exchange: Exchange, lateness: string): Trouble {
    const { ending } = this.session;
    const cause = `timed out after ${exchange.step.settings.timeout} s: ${lateness}`;
    return this.ledger.trouble ?? { exchange, outcome: ending?.outcome ?? "timeout", cause: ending?.cause ?? cause };
  }

  private async answer(exchange: Exchange): Promise<Trouble | undefined> {
    const deadline = deadlineIn(exchange.step.settings.timeout);
    const { replyGrace } = this.options;
    if (replyTypeOf(exchange.step.type)) {
      const done = (): unknown => this.ledger.trouble ?? exchange.reply;
      await this.session.untilAnswered(
        () => done() ?? exchange.idle,
        () => exchange.busy,
        deadline,
      );
      if (exchange.idle) await this.wait(done, replyGrace ? deadlineIn(replyGrace) : deadline);
      if (this.ledger.trouble || !exchange.reply) return this.troubleOf(exchange, whyNoReply(exchange));
    }
    return this.idle(exchange, deadline);
  }

  /** IRkernel and xeus-python send neither status for an aborted step, so `idle` is due only after `busy`. */
  private async idle(exchange: Exchange, deadline: number): Promise<Trouble | undefined> {
    if (!exchange.busy || (await this.wait(() => exchange.idle, deadline))) return undefined;
    return this.troubleOf(exchange, exchange.reply ? "the reply came, but no idle status" : "no idle status");
  }

  /** The protocol lets a client kill a kernel that has replied, and bash_kernel sometimes has to be. */
  private async exit(exchange: Exchange): Promise<Trouble | undefined> {
    const { hidesExit } = this.session.link;
    if (await this.wait(() => exchange.reply, deadlineIn(exchange.step.settings.timeout))) {
      await this.wait(() => hidesExit, deadlineIn(EXIT_SECONDS));
    }
    const { ending } = this.session;
    if (ending || !hidesExit) exchange.exited = ending?.outcome === "death" && !ending.lost;
    if (!this.ledger.trouble && (exchange.exited || (exchange.reply && !ending))) return undefined;
    return this.troubleOf(exchange, "the kernel neither replied nor exited");
  }

  /** Repeats a round trip until one passes with no new output. */
  private async drain(group: Exchange[], isLast: boolean): Promise<Trouble | undefined> {
    const { session, ledger } = this;
    const last = group.at(-1) as Exchange;
    const settle = Math.max(...group.map(({ step }) => step.settings.settle));
    if (settle > 0) await this.wait(() => false, deadlineIn(settle));
    await this.wait(() => ledger.interrupts.every(({ reply }) => reply), deadlineIn(1));
    const deadline = deadlineIn(last.step.settings.timeout);
    // A kernel that is not our own process cannot be seen to rest.
    const isKnownLate = !session.link.rest || SENDS_LATE.test(getString(session.info?.content, "implementation") ?? "");
    if (isLast) this.options.onWindingDown?.();
    for (;;) {
      const filed = ledger.filed;
      // Nothing comes after the last step that would give late output the time to show up.
      if (isLast || isKnownLate || ledger.sendsLate) await this.wait(() => false, deadlineIn(QUIET_SECONDS));
      await session.link.rest?.();
      if (!(await session.roundTrip(deadline, () => ledger.trouble)) || ledger.trouble) {
        const overrun = ledger.filed > filed && last.idle ? "output went on after the step" : undefined;
        return this.troubleOf(ledger.current(), overrun ?? "the kernel stopped answering after the step");
      }
      for (const exchange of group) {
        const trouble = await this.idle(exchange, deadline);
        if (trouble) return trouble;
      }
      if (ledger.filed === filed) return undefined;
      if (performance.now() > deadline) return this.troubleOf(last, "output went on after the step");
    }
  }
}

function whyNoReply({ messages, busy, idle, interrupted }: Exchange): string {
  const stray = messages.find(({ channel, via }) => via === "stray" && channel !== "iopub" && channel !== "stdin");
  if (stray) return `no reply; ${stray.type || "a message"} came with the wrong parent`;
  if (idle) return "no reply, though the kernel went idle";
  if (!busy) return "no reply, and the kernel never went busy";
  return `no reply; the kernel is still busy${interrupted ? ", and ignored the interrupt" : ""}`;
}
