import { type Change, isConsequence } from "../judge/compare/change.js";

/** The kinds of change, the most urgent first. Reports list changes in this order. */
const URGENCIES = ["error", "value", "warning", "layout", "redrawn", "counts"] as const;
type Urgency = (typeof URGENCIES)[number];

export function urgencyOf(change: Change): Urgency {
  const { kind, channel, message, field = "", after, only } = change;
  if (only) return only;
  if (isConsequence(change)) return "layout";
  const hasFailed = field === "outcome" || (channel === "reply" && /status$/.test(field) && after === "error");
  const isNewError =
    kind !== "removed" && (message === "error" || /^content\.(?:ename|evalue|traceback|engine_info)$/.test(field));
  if (hasFailed || isNewError) return "error";
  return message === "stream (stderr)" ? "warning" : "value";
}

export const rankOf = (change: Change): number => URGENCIES.indexOf(urgencyOf(change));
