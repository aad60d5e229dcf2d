import { truncate } from "../base/words.js";
import type { Case } from "../case/case.js";
import { isQuartoName } from "../case/notebook/text/recognize.js";
import type { Ending } from "../case/settings.js";
import type { Session } from "../jupyter/kernel/session.js";
import { get, getString } from "../jupyter/protocol/json.js";
import { errorText, type Message, replyTypeOf } from "../jupyter/protocol/message.js";
import { whatCame } from "./arrivals.js";
import type { EarlyEnd } from "./collector.js";
import { type Exchange, hasEnded } from "./exchange.js";
import type { Quote, Quoting } from "./quote.js";
import { unsavedField } from "./saved.js";

/**
 * Closes the step that ended early, and the other unfinished steps under way, which are open or queued. Returns true if
 * the step expected that ending, as with `expect="timeout"`.
 */
export async function close(
  underWay: Exchange[],
  earlyEnd: EarlyEnd,
  session: Session,
  quoting: Quoting,
): Promise<boolean> {
  const { exchange, outcome, cause } = earlyEnd;
  exchange.outcome = outcome;
  const position = underWay.indexOf(exchange);
  for (const [at, other] of underWay.entries()) {
    const isUnfinished = at > position ? !other.reply : other.awaited && !hasEnded(other);
    if (isUnfinished) other.outcome = "not run";
  }
  const isExpected = exchange.step.expect === outcome && !session.ending?.lost;
  if (!isExpected) exchange.fault = typeof cause === "string" ? cause : await quoting(cause);
  return isExpected;
}

/** If the kernel dies while several steps are under way, the death belongs to the open step that expects it. */
export function blamed(earlyEnd: EarlyEnd, underWay: Exchange[]): EarlyEnd {
  const doomed = underWay.find(({ step, awaited }) => awaited && step.expect === "death");
  return doomed && earlyEnd.outcome === "death" ? { ...earlyEnd, exchange: doomed } : earlyEnd;
}

/** The fault of a step that has ended, if it did not end as it must or lacks a value to save. */
export function faultOf(exchange: Exchange, testCase: Case, quote: Quote): string | undefined {
  return unmetExpectation(exchange, testCase, quote) ?? (exchange.outcome ? undefined : unsavedField(exchange, quote));
}

const publishedErrors = ({ messages }: Exchange): Message[] =>
  messages.filter(({ channel, type }) => channel === "iopub" && type === "error");

/**
 * The error that a step ran into, if any. An error in a widget's callback or in a repr is published under a reply that
 * says `ok`. For a figure that fails as it is drawn, the reply says `NoneType`, and only the published error is real.
 */
export function errorIn(exchange: Exchange): Message | undefined {
  const { reply } = exchange;
  const published = publishedErrors(exchange);
  if (getString(reply?.content, "status") !== "error") return published[0];
  const name = getString(reply?.content, "ename");
  return published.some(({ content }) => getString(content, "ename") === name) ? reply : (published[0] ?? reply);
}

function refusedError(exchange: Exchange, { file }: Case, quote: Quote): string | undefined {
  const { step, reply, outcome } = exchange;
  const error = errorIn(exchange);
  if (!error || (outcome && getString(reply?.content, "status") !== "error")) return undefined;
  const [cause] = errorText(error.content, quote).split("\n", 1);
  const raised = `raised ${truncate(cause || "an error", 300)}; if it may,`;
  const mark = isQuartoName(file) ? 'begin the cell with "#| error: true"' : "tag the cell raises-exception";
  return step.cell
    ? `the cell ${raised} ${mark}, or set expect = "any" for the notebook or in golden.toml`
    : `the step ${raised} give it expect="any", or set that for the case or in golden.toml`;
}

/** Whether the step's ending is judged by a published error, and not by its reply alone. */
function countsPublishedErrors({ step }: Exchange, expected: Ending, { okMeansNoError }: Case): boolean {
  if (!replyTypeOf(step.type)) return true;
  // Under expect="error" the reply itself must say so: a kernel that replies `ok` to failed code has a bug.
  return expected === "ok" && (step.record === false || okMeansNoError === true);
}

/** The fault of a step that did not end as its `expect`, or the default for such a step, demands. */
function unmetExpectation(exchange: Exchange, testCase: Case, quote: Quote): string | undefined {
  const { step, reply, outcome } = exchange;
  if (step.isErrorRefused) return refusedError(exchange, testCase, quote);
  const expected = step.expect ?? (step.record === false ? "ok" : undefined);
  if (expected === undefined || expected === "any" || outcome === "not run") return undefined;
  const isRefused = step.kind === "debug" && reply !== undefined && get(reply.content, "success") !== true;
  const status = isRefused ? "error" : (getString(reply?.content, "status") ?? "");
  const hasFailed = /^(?:error|abort|aborted)$/.test(status);
  const error = errorIn(exchange);
  const isPublished = !outcome && !hasFailed && error && countsPublishedErrors(exchange, expected, testCase);
  const ended = outcome ?? (hasFailed || isPublished ? "error" : "ok");
  if (ended === expected) return undefined;
  const demand = step.expect ? `expect="${expected}"` : "a step with record=false must not fail";
  const ending = isPublished ? "the kernel published an error" : `it ended with ${outcome ?? (status || "ok")}`;
  const why = isRefused ? whatCame(exchange, quote) : errorText((error ?? reply)?.content, quote);
  const cause = hasFailed || isPublished ? why : "";
  return `${demand}, but ${ending}${cause && ` (${cause})`}`;
}
