import { ExactNumber, isObject, type Json, quoteText } from "./json.js";

/** A value as Python source, with nothing in it that a terminal or a CI log would act on. */
export function literal(value: Json | undefined): string {
  if (value === null || value === undefined) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "string") return quoteText(value).replaceAll("##", "#\\x23");
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (!isObject(value)) return value instanceof ExactNumber ? value.text : String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${literal(key)}: ${literal(item)}`)
    .join(", ")}}`;
}
