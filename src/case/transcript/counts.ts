import { isObject, type Json } from "../../jupyter/protocol/json.js";
import { mapEntries, type RecordedStep } from "./types.js";

/** Rewrites each count by which a traceback names a cell, as in `In[3]`. */
export function withCellNumbers(text: string, change: (count: number) => number): string {
  return text.replace(/(?<=\bIn ?\[)\d+(?=\])/g, (count) => String(change(Number(count))));
}

/** The step as it would be if the kernel had run `shift` more cells before it. */
export function shiftCounts(step: RecordedStep, shift: number): RecordedStep {
  if (shift === 0) return step;
  const shifted = (value: Json, key: string): Json => {
    if (Array.isArray(value)) return value.map((item) => shifted(item, key));
    if (isObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, shifted(item, name)]));
    }
    return typeof value === "string" && key === "traceback" ? withCellNumbers(value, (count) => count + shift) : value;
  };
  return mapEntries(step, (entry) => {
    if (!isObject(entry.content)) return entry;
    const content = shifted(entry.content, "content") as typeof entry.content;
    if (typeof content.execution_count === "number") content.execution_count += shift;
    return { ...entry, content };
  });
}
