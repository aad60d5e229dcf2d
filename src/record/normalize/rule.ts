import { type Entry, entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import type { KnownFolder } from "../../jupyter/kernel/kernel.js";
import { getString, isObject, type Json, type JsonObject, set } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";

/** What the rules know of the run that a transcript came from. */
export interface Context {
  /** All the text of the case. An id or a path that stands here was written by the author, so it is kept. */
  caseText: string;
  /** The text of the case's `.expected`; empty if it has none. */
  expectedText: string;
  knownFolders: KnownFolder[];
  /** Session and message ids. */
  ids: Set<string>;
  /** The kernel's own processes. */
  pids: number[];
  /** The messages that no step keeps: those of `setup`, and of steps with `record=false`. */
  unrecorded: Entry[];
  /** If the kernel is a replay: the placeholders that it sends unfilled, which must not be escaped. */
  unfilled: Set<string>;
  /** Stretches of time, in milliseconds since 1970, that fall inside the run. */
  windows: [from: number, to: number][];
  /** Minutes east of UTC in which the kernel may print a time without saying so. */
  utcOffsets: number[];
  /** Filled by the rules: the real text behind each placeholder that a later step may use. */
  names: Map<string, string>;
}

/**
 * A rule is called once for each transcript, and returns the function that rewrites each message in order. That
 * function must return the very same object if it changes nothing.
 */
export type Rule = (context: Context, steps: RecordedStep[]) => Rewrite;

export type Rewrite = (entry: Entry, step: RecordedStep) => Entry;

export interface Visitor {
  /**
   * `key` is the name of the field that holds the text, and `path` has the names of all enclosing fields. `path` is
   * valid only during the call.
   */
  text(text: string, key: string, path: readonly string[]): string;
  /** Renames a key. If the new name is taken, the key keeps its old name, unless one of the next two options is set. */
  key?(key: string, path: readonly string[]): string;
  /** True if `key` never gives two keys the same name, though it may give one the old name of another. */
  areKeysDistinct?: boolean;
  /** True if a new name that is taken gets a number. */
  numbersTakenKeys?: boolean;
  /** Gets each value that is no text, list or object. */
  scalar?(value: Json): Json;
  /** The order in which an object's keys are visited. */
  order?(keys: string[]): string[];
  binary?(base64: string, mime: string): string;
}

/** Returns the same object where nothing changed, which most of a transcript is. */
function visit(value: Json, visitor: Visitor, path: string[]): Json {
  if (typeof value === "string") {
    const key = path.at(-1) as string;
    // A pattern can match inside base64 only by chance, so binary data is not visited as text.
    return isBinaryType(key) ? (visitor.binary?.(value, key) ?? value) : visitor.text(value, key, path);
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => visit(item, visitor, path));
    return items.every((item, at) => item === value[at]) ? value : items;
  }
  if (!isObject(value)) return visitor.scalar ? visitor.scalar(value) : value;
  const copy: JsonObject = {};
  let changed = false;
  for (const name of visitor.order?.(Object.keys(value)) ?? Object.keys(value)) {
    const proposed = visitor.key?.(name, path) ?? name;
    const renamed = proposed === name ? name : freeName(name, proposed, [value, copy], visitor);
    path.push(name);
    const item = visit(value[name] as Json, visitor, path);
    path.pop();
    changed ||= renamed !== name || item !== value[name];
    set(copy, renamed, item);
  }
  return changed ? copy : value;
}

function freeName(name: string, proposed: string, [value, copy]: [JsonObject, JsonObject], visitor: Visitor): string {
  const isTaken = (key: string): boolean =>
    Object.hasOwn(copy, key) || (!visitor.areKeysDistinct && Object.hasOwn(value, key));
  if (!isTaken(proposed)) return proposed;
  if (!visitor.numbersTakenKeys) return name;
  let number = Object.keys(copy).length + 1;
  while (isTaken(`${proposed} (${number})`)) number++;
  return `${proposed} (${number})`;
}

function visitEntry(entry: Entry, visitor: Visitor): Entry {
  let result = entry;
  for (const part of ["content", "metadata", "raw"] as const) {
    const value = entry[part];
    const visited = value === undefined ? value : visit(value, visitor, [part]);
    if (visited !== value) result = { ...result, [part]: visited };
  }
  return result;
}

/** Visits a message, but skips what only repeats the case: an `input_reply`, and the code in `execute_input`. */
export function visiting(visitor: Visitor): Rewrite {
  return (entry, step) => {
    if (entry.msg_type === "input_reply") return entry;
    if (entry.msg_type !== "execute_input") return visitEntry(entry, visitor);
    const code = getString(step.request.content, "code");
    return visitEntry(entry, {
      ...visitor,
      text: (text, key, path) => (text === code ? text : visitor.text(text, key, path)),
    });
  };
}

/** Every text and key that a rule would see in these steps. */
export function textsOf(steps: RecordedStep[]): string[] {
  const texts: string[] = [];
  const text = (each: string): string => {
    texts.push(each);
    return each;
  };
  const visit = visiting({ text, key: text });
  for (const step of steps) for (const entry of entriesOf(step)) visit(entry, step);
  return texts;
}

/** A rule that rewrites each text by itself. */
export function textRule(text: (text: string) => string): Rule {
  return () => visiting({ text });
}

/** The text of a stream message that has the shape the protocol gives it. */
export function streamText(entry: Entry): string | undefined {
  return entry.msg_type === "stream" ? getString(entry.content, "text") : undefined;
}

export function withStreamText(entry: Entry, text: string): Entry {
  return { ...entry, content: { ...(entry.content as JsonObject), text } };
}
