import { truncate } from "../base/words.js";
import type { Session } from "../kernel/session.js";
import { getString } from "../protocol/json.js";
import { errorText } from "../protocol/message.js";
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

export function unmetExpectation({ step, reply, outcome }: Exchange, quote: Quote): string | undefined {
  const expected = step.expect ?? (step.record === false || step.isErrorRefused ? "ok" : undefined);
  if (expected === undefined || expected === "any" || outcome === "not run") return undefined;
  const status = getString(reply?.content, "status") ?? "";
  const ended = outcome ?? (/^(?:error|abort|aborted)$/.test(status) ? "error" : "ok");
  if (ended === expected) return undefined;
  const error = errorText(reply?.content, quote);
  if (step.isErrorRefused) {
    const remedy = 'if it may, tag the cell raises-exception, or set expect = "any" for the notebook or in golden.toml';
    return status === "error"
      ? `the cell raised ${truncate(error.split("\n", 1).join("") || "an error", 300)}; ${remedy}`
      : undefined;
  }
  const demand = step.expect ? `expect="${expected}"` : "a step with record=false must not fail";
  return `${demand}, but it ended with ${outcome ?? (status || "ok")}${error && ` (${error})`}`;
}
