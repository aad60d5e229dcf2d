import { get, type JsonObject } from "../protocol/json.js";
import { mapEntries, type RecordedStep } from "../transcript/types.js";
import { visiting } from "./rule.js";

/** Counts from 1 again on a kernel that had already run `base` cells, so that a case does not depend on what ran before. */
export function rebaseCounts(step: RecordedStep, base: number): RecordedStep {
  if (base === 0) return step;
  const lower = (count: string): string => String(Number(count) - base);
  const inTracebacks = visiting({
    text: (text, key) => (key === "traceback" ? text.replace(/(?<=\bIn ?\[)\d+(?=\])/g, lower) : text),
  });
  return mapEntries(step, (original) => {
    const entry = inTracebacks(original, step);
    const count = get(entry.content, "execution_count");
    return typeof count === "number"
      ? { ...entry, content: { ...(entry.content as JsonObject), execution_count: count - base } }
      : entry;
  });
}
