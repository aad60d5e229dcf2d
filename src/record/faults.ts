import { truncate } from "../base/words.js";
import type { Case } from "../case/case.js";
import type { Ending } from "../case/settings.js";
import type { Session } from "../jupyter/kernel/session.js";
import { getString } from "../jupyter/protocol/json.js";
import { errorText, type Message, replyTypeOf } from "../jupyter/protocol/message.js";
import type { EarlyEnd } from "./collector.js";
import type { Exchange } from "./exchange.js";
import type { Quote, Quoting } from "./quote.js";

/**
 * Closes the step that ended early, and the unfinished steps queued behind it. Returns true if the step expected that
 * ending, as with `expect="timeout"`.
 */
export async function close(
  group: Exchange[],
  earlyEnd: EarlyEnd,
  session: Session,
  quoting: Quoting,
): Promise<boolean> {
  const { exchange, outcome, cause } = earlyEnd;
  exchange.outcome = outcome;
  for (const queued of group.slice(group.indexOf(exchange) + 1)) if (!queued.reply) queued.outcome = "not run";
  const isExpected = exchange.step.expect === outcome && !session.ending?.lost;
  if (!isExpected) exchange.fault = typeof cause === "string" ? cause : await quoting(cause);
  return isExpected;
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

function refusedError(exchange: Exchange, quote: Quote): string | undefined {
  const { step, reply, outcome } = exchange;
  const error = errorIn(exchange);
  if (!error || (outcome && getString(reply?.content, "status") !== "error")) return undefined;
  const [cause] = errorText(error.content, quote).split("\n", 1);
  const raised = `raised ${truncate(cause || "an error", 300)}; if it may,`;
  return step.cell
    ? `the cell ${raised} tag the cell raises-exception, or set expect = "any" for the notebook or in golden.toml`
    : `the step ${raised} give it expect="any", or set that for the case or in golden.toml`;
}

/** Whether the step's ending is judged by a published error, and not by its reply alone. */
function countsPublishedErrors({ step }: Exchange, expected: Ending, { okMeansNoError }: Case): boolean {
  if (!replyTypeOf(step.type)) return true;
  // Under expect="error" the reply itself must say so: a kernel that replies `ok` to failed code has a bug.
  return expected === "ok" && (step.record === false || okMeansNoError === true);
}

/** The fault of a step that did not end as its `expect`, or the default for such a step, demands. */
export function unmetExpectation(exchange: Exchange, testCase: Case, quote: Quote): string | undefined {
  const { step, reply, outcome } = exchange;
  if (step.isErrorRefused) return refusedError(exchange, quote);
  const expected = step.expect ?? (step.record === false ? "ok" : undefined);
  if (expected === undefined || expected === "any" || outcome === "not run") return undefined;
  const status = getString(reply?.content, "status") ?? "";
  const hasFailed = /^(?:error|abort|aborted)$/.test(status);
  const error = errorIn(exchange);
  const isPublished = !outcome && !hasFailed && error && countsPublishedErrors(exchange, expected, testCase);
  const ended = outcome ?? (hasFailed || isPublished ? "error" : "ok");
  if (ended === expected) return undefined;
  const demand = step.expect ? `expect="${expected}"` : "a step with record=false must not fail";
  const ending = isPublished ? "the kernel published an error" : `it ended with ${outcome ?? (status || "ok")}`;
  const cause = hasFailed || isPublished ? errorText((error ?? reply)?.content, quote) : "";
  return `${demand}, but ${ending}${cause && ` (${cause})`}`;
}
