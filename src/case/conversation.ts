// A conversation is a case that acts while a cell is still running. This file reads its options: `until` lets the next
// step go before this one has ended, and `save` keeps a value for later requests. `record/conversation.ts` runs it.
import { UsageError } from "../base/errors.js";
import { unknownName } from "../base/words.js";
import { canonical, getString, isObject, type Json, mapStrings } from "../jupyter/protocol/json.js";
import type { Step } from "./step.js";
import { REFERENCE } from "./transcript/placeholders.js";
import * as read from "./values.js";

/** In a request, this stands for the folder of the case. */
export const CASE_FOLDER = "<case>";

const NAME = String.raw`<[A-Za-z_][\w-]*>`;
const NAMES = new RegExp(NAME, "g");
const LONE_NAME = new RegExp(`^${NAME}$`);

export const isLoneName = (value: unknown): value is string => typeof value === "string" && LONE_NAME.test(value);

export const isConversation = (steps: Pick<Step, "kind" | "until">[]): boolean =>
  steps.some(({ kind, until }) => kind === "debug" || until !== undefined);

/** A debugger takes one request at a time, so nothing would be gained by leaving a `[debug]` step open. */
export const staysOpen = ({ kind, until }: Step): boolean => until !== undefined && kind !== "debug";

/** A step waits for the end of an open step on its own shell, subshell or control channel, unless it is queued behind it. */
export const waitsFor = (step: Step, open: Step): boolean =>
  !step.queue && step.channel === open.channel && step.subshell_id === open.subshell_id;

export const readUntil: read.Reader<string> = (value) =>
  typeof value === "string" && /^[\w.-]+(?::|$)/.test(value)
    ? value
    : read.refuse('a type of message, or a type and a text, as in "execute_input" or "stream:ready"');

export const readSave: read.Reader<Record<string, string>> = (value) => {
  if (!isObject(value) || !Object.values(value).every((field) => typeof field === "string" && field !== ""))
    read.refuse('names with a field for each, as in {"file": "body.sourcePath"}');
  for (const name of Object.keys(value).map((key) => `<${key}>`)) {
    if (!isLoneName(name)) throw new UsageError(`has the name ${name}; a name is made of letters, digits, "_" and "-"`);
    if (name === CASE_FOLDER || name.search(REFERENCE) === 0)
      throw new UsageError(`has the name ${name}, which golden fills in itself; choose another name`);
  }
  return value as Record<string, string>;
};

/** The names that a step saves, in their angle brackets. */
export const namesSavedBy = ({ save = {} }: Pick<Step, "save">): string[] => Object.keys(save).map((key) => `<${key}>`);

/** Each text of the form `<name>` in a value, keys included. */
export function namesIn(value: Json): string[] {
  const names = new Set<string>();
  mapStrings(value, (text) => {
    for (const [name] of text.matchAll(NAMES)) names.add(name);
    return text;
  });
  return [...names];
}

export function fillText(text: string, values: ReadonlyMap<string, Json>): string {
  return text.replace(NAMES, (name) => {
    const value = values.has(name) ? values.get(name) : name;
    return typeof value === "string" ? value : canonical(value);
  });
}

/** Puts each value in the place of its name. A name that is a whole text gives its value with its type, such as a number. */
export function fillNames(value: Json, values: ReadonlyMap<string, Json>): Json {
  if (values.size === 0) return value;
  if (typeof value === "string") return values.has(value) ? (values.get(value) as Json) : fillText(value, values);
  if (Array.isArray(value)) return value.map((item) => fillNames(item, values));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [fillText(key, values), fillNames(item, values)]),
  );
}

/** No debugger takes a text such as `"<thraed>"`, so in a `[debug]` step an unknown name is a slip. */
export function refuseUnknownNames(content: Json, known: ReadonlySet<string>, location: string): void {
  mapStrings(content, (text) => {
    if (!isLoneName(text) || known.has(text) || text.search(REFERENCE) === 0) return text;
    const problem = unknownName(
      "name",
      text,
      [...known].filter((name) => name !== CASE_FOLDER),
    );
    throw new UsageError(`${location}: no earlier step saves this value: ${problem}`);
  });
}

/** The two parts of `until="TYPE:TEXT"`. */
export function partsOfUntil(until: string): { type: string; text: string } {
  const [type = "", ...rest] = until.split(":");
  return { type, text: rest.join(":") };
}

/** Gives a function to call with each message of a step in turn. It says whether `until` waits for that message. */
export function matcherFor(until: string): (type: string | null, content: Json | undefined) => boolean {
  const { type: wanted, text } = partsOfUntil(until);
  // A kernel may cut a stream anywhere, so the end of each stream is kept for its next chunk.
  const tails = new Map<string | undefined, string>();
  return (type, content) => {
    if (type !== wanted) return false;
    if (text === "") return true;
    const chunk = type === "stream" ? getString(content, "text") : undefined;
    if (chunk === undefined) return holdsText(content ?? null, text) || canonical(content).includes(text);
    const name = getString(content, "name");
    const joined = (tails.get(name) ?? "") + chunk;
    tails.set(name, joined.slice(-text.length));
    return name === text || joined.includes(text);
  };
}

function holdsText(value: Json, text: string): boolean {
  if (typeof value === "string") return value.includes(text);
  return (Array.isArray(value) || isObject(value)) && Object.values(value).some((item) => holdsText(item, text));
}
