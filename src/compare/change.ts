import { digest } from "../base/digest.js";
import { truncate } from "../base/words.js";
import { canonical, getString, isObject, type Json } from "../protocol/json.js";
import { stateOf } from "../protocol/message.js";
import type { Entry, List, RecordedStep } from "../transcript/types.js";

/** One difference between two transcripts: in a whole step, a whole message, or one field. */
export interface Change {
  /** The same for the same change in any step of any case. */
  id: string;
  /** `counts` stands for all the execution counts that new or removed steps have shifted. */
  kind: "added" | "removed" | "changed" | "counts";
  /** The step's index in the new transcript, from 0; for a removed step, the index that it would have. */
  step: number;
  title: string;
  /** The step's line in the `.input`, where that is known. */
  line?: number;
  channel?: List | "request" | "reply";
  /** The message's type, with the name of a stream or the state of a status. */
  message?: string;
  field?: string;
  before?: Json;
  after?: Json;
  note?: string;
}

/** What a step is called: its title, or else how its request begins. */
export function titleOf({ title, request }: Pick<RecordedStep, "title" | "request">): string {
  const code = getString(request.content, "code")?.trim().split("\n", 1)[0];
  return title ?? truncate(code || (request.msg_type ?? ""), 50);
}

export function labelOf({ msg_type, content }: Entry): string {
  const detail = msg_type === "stream" ? getString(content, "name") : stateOf(msg_type, content);
  return `${msg_type ?? "message with no type"}${detail ? ` (${detail})` : ""}`;
}

/** Two changes are the same if they are in the same field of the same kind of message, and swap the same words. */
export function identify({ kind, channel, message, field, before, after, note }: Omit<Change, "id">): string {
  const place = [kind, channel, message, field?.replace(/\.\d+(?=\.|$)/g, ".*")].join("\0");
  if (kind === "counts") return digest(place, 8);
  const areTexts = typeof before === "string" && typeof after === "string" && note === undefined;
  const essence = (value?: Json): string => canonical(channel && !field ? withoutEcho(value) : value);
  return digest(`${place}\0${areTexts ? swappedWords(before, after) : `${essence(before)}\0${essence(after)}`}`, 8);
}

/** A message without the fields that only say which step it belongs to. */
function withoutEcho(entry: Json | undefined): Json | undefined {
  if (!isObject(entry) || !isObject(entry.content)) return entry;
  const { execution_count: _count, ...content } = entry.content;
  if (entry.msg_type === "execute_input") delete content.code;
  return { ...entry, content };
}

function swappedWords(before: string, after: string): string {
  const [olds, news] = [before.split("\n"), after.split("\n")];
  if (olds.length !== news.length) return differingMiddle(before, after);
  const swaps = new Set<string>();
  for (const [at, line] of olds.entries()) if (line !== news[at]) swaps.add(differingMiddle(line, news[at] as string));
  return [...swaps].join("\n");
}

const isWordChar = (char: string | undefined): boolean => char !== undefined && /[\w\x80-\uffff]/.test(char);

/** Both texts less the whole words that they share at each end. */
function differingMiddle(before: string, after: string): string {
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  while (head < shortest && before[head] === after[head]) head++;
  if (isWordChar(before[head]) || isWordChar(after[head])) while (isWordChar(before[head - 1])) head--;
  let tail = 0;
  while (tail < shortest - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  if (isWordChar(before.at(-1 - tail)) || isWordChar(after.at(-1 - tail))) {
    while (tail > 0 && isWordChar(before.at(-tail))) tail--;
  }
  return JSON.stringify([before, after].map((text) => text.slice(head, text.length - tail)));
}
