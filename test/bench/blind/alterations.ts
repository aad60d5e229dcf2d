// Alters one thing in one message of a step.
import { asNumber, canonical, isObject, type Json, numberFrom } from "../../../src/jupyter/protocol/json.ts";
import type { Exchange, StepMessage } from "../../../src/record/exchange.ts";
import type { Random } from "../../../src/tools/explore/random.ts";

export interface Alteration {
  kind: string;
  /** The index of the message among those of its step. */
  index: number;
  /** The keys that lead to the value, from the message. It is empty if the message changes places with a later one. */
  path: string[];
  before: Json;
  after: Json;
}

type Alter = (value: Json, random: Random) => Json | undefined;

const WORDS = ["FAILED", "None", "0", "17", "x", "失败", "dead", "file.csv", "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f"];
const NUMBER = /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

export const isBase64 = (value: Json): value is string =>
  typeof value === "string" && /^[A-Za-z0-9+/\n]{20}[A-Za-z0-9+/\n]*={0,2}\n?$/.test(value);

/** Replaces one match of the pattern in a text. Of a long text, only a stretch is searched. */
function inText(pattern: RegExp, replace: (found: string, random: Random) => string): Alter {
  return (text, random) => {
    if (typeof text !== "string") return undefined;
    const from = text.length > 4000 ? random.below(text.length - 2000) : 0;
    const matches = [...text.slice(from, from + 4000).matchAll(pattern)];
    if (matches.length === 0) return undefined;
    const { 0: found, index } = random.pick(matches);
    return text.slice(0, from + index) + replace(found, random) + text.slice(from + index + found.length);
  };
}

/** Like `inText`, but also for a number of the JSON, which stays a number. */
function inNumber(pattern: RegExp, replace: (found: string, random: Random) => string): Alter {
  const alter = inText(pattern, replace);
  return (value, random) => {
    if (asNumber(value) === undefined) return alter(value, random);
    const text = String(alter(canonical(value), random));
    return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(text) ? numberFrom(text) : undefined;
  };
}

function swapped<T>(items: T[], random: Random): T[] {
  const at = random.below(items.length - 1);
  return items.with(at, items[at + 1]).with(at + 1, items[at]);
}

function withBit(value: Json, random: Random): Json | undefined {
  if (!isBase64(value)) return undefined;
  const bytes = Buffer.from(value, "base64");
  bytes[random.below(bytes.length)] ^= 1 << random.below(8);
  return bytes.toString("base64");
}

function withOtherType(value: Json, random: Random): Json | undefined {
  if (typeof value !== "string") return random.pick([canonical(value), [value], null, 7, value !== true]);
  return random.pick([null, [value], /^\d{1,9}$/.test(value) ? Number(value) : 7]);
}

function withOtherKey(value: Json, random: Random): Json | undefined {
  if (!isObject(value)) return undefined;
  const entries = Object.entries(value);
  const at = random.below(entries.length + 1);
  const [key, item] = entries[at] ?? ["extra", 1];
  const renamed = at < entries.length && random.oneIn(2) ? [] : [[`${key}2`, item]];
  return Object.fromEntries([...entries.toSpliced(at, 1), ...renamed]);
}

/** The ways to alter a value, by kind. Each gives `undefined` for a value that it does not suit. */
const KINDS: Record<string, Alter[]> = {
  word: [
    inText(/[\p{L}\p{N}]+/gu, (_, random) => random.pick([...WORDS, ""])),
    inText(/[\w./:-]+/g, (_, random) => random.pick(WORDS)),
    inText(/[\w./:-]+/g, (word, random) => word + random.pick([" ", "/", "/data/", "_"]) + random.pick(WORDS)),
  ],
  digit: [
    inNumber(/\d/g, (digit, random) => String((Number(digit) + 1 + random.below(9)) % 10)),
    inNumber(/\d/g, (digit, random) => random.pick(["", `${digit}0`])),
  ],
  sign: [
    inNumber(/[-+]?\d[\d.]*/g, (number) => (number.startsWith("-") ? number.slice(1) : `-${number.replace("+", "")}`)),
  ],
  exponent: [
    inNumber(NUMBER, (number, random) => {
      const [mantissa, exponent] = number.split(/[eE]/);
      const power = random.pick([-3, -1, 1, 3]);
      if (exponent === undefined) return String(Number((Number(mantissa) * 10 ** power).toPrecision(15)));
      const other = Number(exponent) + power;
      return `${mantissa}e${other < 0 ? "-" : "+"}${String(Math.abs(other)).padStart(2, "0")}`;
    }),
  ],
  "white space": [
    inText(/[ \t]+|\n|^|$/gm, (space, random) => random.pick(["", `${space} `, `${space}  `, "\n", "\t", " "])),
  ],
  base64: [
    withBit,
    (value) => (isBase64(value) ? value.replaceAll("+", "-").replaceAll("/", "_") : undefined),
    inText(/(?<=base64,[\w+/]{0,200})[\w+/]/g, (char) => (char === "A" ? "B" : "A")),
  ],
  type: [withOtherType],
  key: [withOtherKey],
  order: [
    (value, random) => (Array.isArray(value) && value.length > 1 ? swapped(value, random) : undefined),
    inText(/^.+\n.+$/gm, (lines) => lines.split("\n").reverse().join("\n")),
    inText(/\S+ \S+/g, (words) => words.split(" ").reverse().join(" ")),
  ],
};

const partsOf = ({ content, metadata, buffers }: StepMessage): Record<string, Json | undefined> => ({
  content,
  metadata,
  buffers: buffers.map((buffer) => buffer.toString("base64")),
});

export const valueAt = (message: StepMessage, path: string[]): Json | undefined =>
  path.reduce((value, key) => value?.[key], partsOf(message));

/** A value that can be altered. */
export interface Site {
  index: number;
  path: string[];
  value: Json;
}

/** Each value of the chosen messages. The texts that a person reads are listed several times, to be picked more often. */
export function sitesOf({ messages }: Exchange, isChosen: (message: StepMessage) => boolean): Site[] {
  const below = (index: number, path: string[], value: Json): Site[] => {
    const members = Array.isArray(value) || isObject(value) ? Object.entries(value) : [];
    const isOutput = /^content\.(?:text|data|evalue)/.test(path.join(".")) && members.length === 0;
    const own = Array(isOutput ? 20 : 1).fill({ index, path, value });
    return [...own, ...members.flatMap(([key, item]) => below(index, [...path, key], item))];
  };
  return messages.flatMap((message, index) => {
    if (!isChosen(message)) return [];
    const { content, metadata, buffers } = partsOf(message);
    return [
      { index, path: [], value: message.type },
      ...(content === undefined ? [] : below(index, ["content"], content)),
      ...(isObject(metadata) ? below(index, ["metadata"], metadata) : []),
      ...buffers.map((value, at) => ({ index, path: ["buffers", String(at)], value })),
    ];
  });
}

/** The index of the next message on the same channel, or -1. Messages on two channels have no order. */
export const nextOnChannel = (messages: StepMessage[], index: number): number =>
  messages.findIndex((other, at) => at > index && other.channel === messages[index].channel);

/** Gives `undefined` if the alteration that was drawn does not suit the value that was drawn. */
export function drawAlteration({ messages }: Exchange, sites: Site[], random: Random): Alteration | undefined {
  const { index, path, value: before } = random.pick(sites);
  if (path.length === 0) {
    const [own, next] = [messages[index], messages[nextOnChannel(messages, index)]];
    const differs = next && (own.type !== next.type || canonical(own.content) !== canonical(next.content));
    return differs ? { kind: "order", index, path, before, after: next.type } : undefined;
  }
  const kind = path[0] === "buffers" ? "base64" : random.pick(Object.keys(KINDS));
  const after = (path[0] === "buffers" ? withBit : random.pick(KINDS[kind]))(before, random);
  return after === undefined || canonical(after) === canonical(before)
    ? undefined
    : { kind, index, path, before, after };
}

const piecesOf = (text: string): string[] => text.match(/[\p{L}\p{N}]+|./gsu) ?? [];

/** How many items two lists share at their start, and how many of the rest at their end. */
export function sharedEnds(one: ArrayLike<string>, other: ArrayLike<string>): [head: number, tail: number] {
  const shorter = Math.min(one.length, other.length);
  let [head, tail] = [0, 0];
  while (head < shorter && one[head] === other[head]) head++;
  while (head + tail < shorter && one[one.length - 1 - tail] === other[other.length - 1 - tail]) tail++;
  return [head, tail];
}

/** The same edit in another recording's value, which may have other ids and times around the place of the edit. */
function carriedOver({ before, after }: Alteration, own: Json): Json {
  if (typeof own !== "string" || typeof before !== "string" || typeof after !== "string" || own === before)
    return after;
  const [olds, news, owns] = [before, after, own].map(piecesOf);
  if (owns.length !== olds.length) return own;
  const [head, tail] = sharedEnds(olds, news);
  return owns.toSpliced(head, olds.length - head - tail, news.slice(head, news.length - tail).join("")).join("");
}

function withValue(whole: Json, [key, ...rest]: string[], value: Json): Json {
  if (key === undefined) return value;
  const item = withValue(whole[key], rest, value);
  return Array.isArray(whole) ? whole.with(Number(key), item) : { ...whole, [key]: item };
}

/** A step with other messages, of which the same one is its reply. */
export function withMessages(
  exchange: Exchange,
  change: (message: StepMessage, index: number) => StepMessage,
): Exchange {
  const messages = exchange.messages.map(change);
  return { ...exchange, messages, reply: messages[exchange.messages.indexOf(exchange.reply)] };
}

/** The index in `own` of the message that has this index in `model`. Two recordings may interleave channels otherwise. */
export function counterpart(own: Exchange, model: Exchange, index: number): number {
  const isAlike = ({ type }: StepMessage): boolean => type === model.messages[index].type;
  const rank = model.messages.slice(0, index).filter(isAlike).length;
  return own.messages.indexOf(own.messages.filter(isAlike)[rank]);
}

/** Applies to `exchange` an alteration that was drawn from `model`, which is a recording of the same step. */
export function altered(exchange: Exchange, model: Exchange, alteration: Alteration): Exchange {
  const { messages } = exchange;
  const index = counterpart(exchange, model, alteration.index);
  if (index === -1) return exchange;
  if (alteration.path.length === 0) {
    const next = nextOnChannel(messages, index);
    if (next === -1) return exchange;
    return { ...exchange, messages: messages.with(index, messages[next]).with(next, messages[index]) };
  }
  const own = valueAt(messages[index], alteration.path);
  if (own === undefined) return exchange;
  const parts = withValue(partsOf(messages[index]), alteration.path, carriedOver(alteration, own));
  const buffers = parts.buffers.map((text) => Buffer.from(text, "base64"));
  return withMessages(exchange, (message, at) => (at === index ? { ...message, ...parts, buffers } : message));
}
