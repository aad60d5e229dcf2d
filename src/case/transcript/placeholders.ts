// The grammar of the placeholders that the rules write: `<name>`, `<kind-N>` and `<time:form>`. From format 2 on, a
// kernel's own text of that shape is escaped with one more `!` after its bracket: `<time>` becomes `<!time>`.
import { isObject, type Json } from "../../jupyter/protocol/json.js";

export const ID_KINDS = ["id", "comm", "display"] as const;
export type IdKind = (typeof ID_KINDS)[number];

/** `s` to `ns` are counts since 1970. ISO 8601 is the plain `<time>`. */
export const TIME_FORMS = ["ctime", "js", "http", "fields", "s", "ms", "us", "ns"] as const;
export type TimeForm = (typeof TIME_FORMS)[number];

const NAMES = [
  "case",
  "cwd",
  "root",
  "home",
  "tmp",
  "prefix",
  "cells",
  "random",
  "time",
  "address",
  "pid",
  "timing",
  "n",
  "bar",
  "tip",
] as const;

export const placeholder = (name: (typeof NAMES)[number]): string => `<${name}>`;

export const numbered = (kind: IdKind, number: number): string => `<${kind}-${number}>`;

/** `isNumber` is for a moment that was a number of the JSON, and no text. */
export function timePlaceholder(form: TimeForm | undefined, isNumber = false): string {
  return form ? `<time:${form}${isNumber ? ":number" : ""}>` : placeholder("time");
}

const NUMBERED_BODY = String.raw`(?:${ID_KINDS.join("|")})-\d+`;
const TIME_BODY = `time(?::(${TIME_FORMS.join("|")})(:number)?)?`;
const BODY = `${NUMBERED_BODY}|${TIME_BODY}|${NAMES.join("|")}`;

export const NUMBERED = new RegExp(`<${NUMBERED_BODY}>`, "g");

/** What a case may put in a request, for golden to fill in. */
export const REFERENCE = new RegExp(`<(?:${NUMBERED_BODY}|cells)>`, "g");

const ANY = new RegExp(`<!*(?:${BODY})>`, "g");
/** Part of a regular expression, with no group. */
export const ANY_PLACEHOLDER = `<(?:${NUMBERED_BODY}|time(?::[a-z:]+)?|${NAMES.join("|")})>`;

const TIME = new RegExp(`^<${TIME_BODY}>$`);

export const hasNumbered = (text: string): boolean => text.search(NUMBERED) !== -1;

export function idKindOf(text: string): IdKind | undefined {
  return ID_KINDS.find((kind) => text.startsWith(`<${kind}-`) && text.match(NUMBERED)?.[0] === text);
}

export function timeOf(text: string): { form?: TimeForm; isNumber: boolean } | undefined {
  const match = TIME.exec(text);
  return match ? { form: match[1] as TimeForm | undefined, isNumber: match[2] !== undefined } : undefined;
}

/** Marks a kernel's text that looks like a placeholder. Those in `genuine` are placeholders, as a replay sends them. */
export function escapePlaceholders(text: string, genuine?: ReadonlySet<string>): string {
  return text.includes("<")
    ? text.replace(ANY, (found) => (genuine?.has(found) ? found : `<!${found.slice(1)}`))
    : text;
}

/**
 * HTML's `<time>` element, which may hold a placeholder. In format 1, only the end tag tells the element from a
 * placeholder.
 */
const TIME_ELEMENT = /<time(?: [^<>]*)?>[^<]*(?:<time>[^<]*)?<\/time>/g;

/**
 * Replaces each placeholder in a transcript's text, and removes the escapes. `hasEscapes` says whether the transcript's
 * format has escapes.
 */
export function fillPlaceholders(text: string, hasEscapes: boolean, fill: (placeholder: string) => string): string {
  const tags = new Set(hasEscapes ? [] : [...text.matchAll(TIME_ELEMENT)].map(({ index }) => index));
  return text.replace(ANY, (found, ...rest) => {
    if (tags.has(rest.at(-2))) return found;
    if (!found.startsWith("<!")) return fill(found);
    return hasEscapes ? `<${found.slice(2)}` : found;
  });
}

/** The text as format 1 would spell it: with no escapes, and with `<time>` for every moment. */
export function withPlainPlaceholders(text: string): string {
  return text.replace(ANY, (found) => {
    if (found.startsWith("<!")) return `<${found.slice(2)}`;
    return timeOf(found) ? placeholder("time") : found;
  });
}

/** The field of a replay's headers that lists the placeholders which it sends as they stand. */
export const UNFILLED_HEADER = "golden_placeholders";

/** Stands for the whole of the fields `seq` and `request_seq` in a debugger's message. */
export const SEQ = "<seq>";

/** Stands for the whole of a debugger's number for a stack frame or a list of variables. */
export const handle = (number: number): string => `<ref-${number}>`;

/** A value with each `<ref-N>` as the number N, which is what a replay sends. */
export function withHandlesAsNumbers(value: Json): Json {
  if (typeof value === "string") return /^<ref-\d+>$/.test(value) ? Number(value.slice(5, -1)) : value;
  if (Array.isArray(value)) return value.map(withHandlesAsNumbers);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withHandlesAsNumbers(item)]));
}

// These two stand only in a `kernel_info_reply` or a traceback. Elsewhere the same text is ordinary, as it is in XML.
export const VERSION = "<version>";
export const FRAMES = "<frames>";

/** Marks a kernel's own `<version>` or `<frames>`, in a place where a rule could put that placeholder. */
export function escapeLocal(text: string, local: string, genuine: ReadonlySet<string>): string {
  const name = local.slice(1);
  if (!text.includes(name)) return text;
  return text.replace(new RegExp(`<!*${name}`, "g"), (found) => (genuine.has(found) ? found : `<!${found.slice(1)}`));
}
