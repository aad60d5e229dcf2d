import { truncate } from "../base/words.js";
import type { Session } from "../jupyter/kernel/session.js";
import { getString } from "../jupyter/protocol/json.js";
import { errorText } from "../jupyter/protocol/message.js";
import type { EarlyEnd } from "./collector.js";
import type { Exchange } from "./exchange.js";
import type { Quote, Quoting } from "./quote.js";

/** Closes the step that ended early and the unfinished ones behind it; says whether the case expected that. */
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

/** An error may be published under a reply that says `ok`, as one in a widget's callback or in a repr is. */
function refusedError({ step, reply, messages, outcome }: Exchange, quote: Quote): string | undefined {
  const hasFailed = getString(reply?.content, "status") === "error";
  const error = hasFailed ? reply : messages.find(({ channel, type }) => channel === "iopub" && type === "error");
  if (!error || (outcome && !hasFailed)) return undefined;
  const [cause] = errorText(error.content, quote).split("\n", 1);
  const raised = `raised ${truncate(cause || "an error", 300)}; if it may,`;
  return step.cell
    ? `the cell ${raised} tag the cell raises-exception, or set expect = "any" for the notebook or in golden.toml`
    : `the step ${raised} give it expect="any", or set that for the case or in golden.toml`;
}

export function unmetExpectation(exchange: Exchange, quote: Quote): string | undefined {
  const { step, reply, outcome } = exchange;
  if (step.isErrorRefused) return refusedError(exchange, quote);
  const expected = step.expect ?? (step.record === false ? "ok" : undefined);
  if (expected === undefined || expected === "any" || outcome === "not run") return undefined;
  const status = getString(reply?.content, "status") ?? "";
  const ended = outcome ?? (/^(?:error|abort|aborted)$/.test(status) ? "error" : "ok");
  if (ended === expected) return undefined;
  const error = errorText(reply?.content, quote);
  const demand = step.expect ? `expect="${expected}"` : "a step with record=false must not fail";
  return `${demand}, but it ended with ${outcome ?? (status || "ok")}${error && ` (${error})`}`;
}
