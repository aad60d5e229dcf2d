import { ExactNumber, quoteText } from "../jupyter/protocol/json.js";

/** Indented JSON in which a kernel's numbers keep their digits, and nothing acts on a terminal or a CI log. */
export function jsonText(data: object): string {
  return `${write(data, "").replaceAll("##", "#\\u0023")}\n`;
}

function write(value: unknown, indent: string): string {
  if (typeof value === "string") return quoteText(value);
  if (value instanceof ExactNumber) return value.text;
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  const inner = `${indent}  `;
  const members = Array.isArray(value)
    ? value.map((item) => write(item, inner))
    : Object.entries(value).flatMap(([key, item]) =>
        item === undefined ? [] : `${quoteText(key)}: ${write(item, inner)}`,
      );
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  return members.length === 0
    ? `${open}${close}`
    : `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`;
}
