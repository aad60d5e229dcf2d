// Speeds up a case that has an `.expected`. Once a step has printed its approved output, golden sends the next step
// without waiting for more. Any later output still arrives before the case ends and shows as a change, provided that no
// rule or tolerance of the next step could hide it.

import type { Case } from "../case/case.js";
import type { Step } from "../case/step.js";
import { ANY_PLACEHOLDER } from "../case/transcript/placeholders.js";
import type { Entry, RecordedStep, Transcript } from "../case/transcript/types.js";
import { canonical, getString, isObject } from "../jupyter/protocol/json.js";
import type { Exchange } from "./exchange.js";

/** A step's whole output is compared again after each message, so a step with more output than this is not hurried. */
const MOST = { characters: 20_000, messages: 500 };

const PLAIN_TYPES = /^(?:status|execute_input|stream|execute_result|display_data)$/;
const PLACEHOLDER = new RegExp(`${ANY_PLACEHOLDER}|<!`);
const COLOUR = /\x1b\[[\d;]*m|\\u001b\[[\d;]*m/g;

/** A step's output as one text, which does not depend on chunks, colours or execution counts. */
export function outputOf(entries: Pick<Entry, "msg_type" | "content">[]): string {
  const streams = new Map<string | undefined, string>();
  const others: string[] = [];
  for (const { msg_type, content } of entries) {
    const name = getString(content, "name");
    if (msg_type === "stream") streams.set(name, (streams.get(name) ?? "") + getString(content, "text"));
    else if (msg_type !== "status" && msg_type !== "execute_input")
      others.push(`${msg_type} ${canonical(isObject(content) ? content.data : content)}`);
  }
  const texts = [...streams].flatMap(([name, text]) => (text ? `${name} ${text}` : []));
  return [...texts.sort(), ...others].join("\0").replace(COLOUR, "");
}

const publishedIn = ({ messages }: Exchange): string =>
  outputOf(messages.flatMap(({ channel, type, content }) => (channel === "iopub" ? { msg_type: type, content } : [])));

/** The approved output of a step, if that is compared exactly: with no tolerance, and with no placeholder in it. */
function plainOutput(step: Step, approved: RecordedStep | undefined): string | undefined {
  const { ignore, scrub, digits, settle } = step.settings;
  const isInConversation = step.until !== undefined || step.save || approved?.during;
  const isSpecial =
    isInConversation ||
    step.queue ||
    step.interrupt_after !== undefined ||
    step.stdin ||
    settle > 0 ||
    step.channel !== "shell";
  const isTolerant = ignore.length + scrub.length > 0 || digits || approved?.rtol || approved?.atol;
  if (isSpecial || isTolerant || !approved?.iopub || !approved.reply || approved.outcome) return undefined;
  const output = outputOf(approved.iopub);
  const types = approved.iopub.map(({ msg_type }) => msg_type ?? "");
  const isPlain = types.includes("status") && types.every((type) => PLAIN_TYPES.test(type));
  return isPlain && output.length <= MOST.characters && !PLACEHOLDER.test(output) && !output.includes('"image/')
    ? output
    : undefined;
}

/** Knows, for one recording, which steps may be left early. */
export class Pace {
  /** For each step that may be left early: its approved output, the next step, and the next step's approved output. */
  private readonly goals = new Map<Step, { output: string; next: Step; nextOutput: string }>();
  /** The steps that were left early, each with whether that skipped a wait for silence. */
  private readonly hurried = new Map<Exchange, boolean>();

  /** The transcript must have been recorded from this very case. */
  constructor({ steps }: Case, approved: Transcript) {
    const sent = steps.flatMap((step, at) =>
      step.skip ? [] : { step, output: plainOutput(step, approved.steps[at]) },
    );
    for (const [at, { step, output }] of sent.entries()) {
      const { step: next, output: nextOutput } = sent[at + 1] ?? {};
      if (output !== undefined && next && nextOutput !== undefined) this.goals.set(step, { output, next, nextOutput });
    }
  }

  mayHurry({ step }: Exchange): boolean {
    return this.goals.has(step);
  }

  hasSaidAll(exchange: Exchange): boolean {
    return exchange.messages.length <= MOST.messages && publishedIn(exchange) === this.goals.get(exchange.step)?.output;
  }

  noteHurried(exchange: Exchange, skipsWindow: boolean): void {
    exchange.wasHurried = true;
    this.hurried.set(exchange, skipsWindow);
  }

  /** Once the recording is over, marks each hurried step whose output or work may have run on into the next step. */
  markDoubts(exchanges: Exchange[]): void {
    const byStep = new Map(exchanges.map((exchange) => [exchange.step, exchange]));
    for (const [exchange, skipsWindow] of this.hurried) {
      const { next, nextOutput = "" } = this.goals.get(exchange.step) ?? {};
      const following = next && byStep.get(next);
      const output = following ? publishedIn(following) : nextOutput;
      const isNextOther = skipsWindow ? output !== nextOutput : output.length > nextOutput.length;
      exchange.mayHaveRunOn = !this.hasSaidAll(exchange) || isNextOther;
    }
  }
}
