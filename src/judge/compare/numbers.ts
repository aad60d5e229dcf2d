// `rtol` and `atol`: whether two values differ only in their decimals, and by how much.
import { asNumber, canonical, getString, isObject, type Json } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { decodedArray } from "./arrays.js";
import { readable } from "./readable.js";

export interface Tolerance {
  rtol?: number;
  atol?: number;
}

/** The approved number, and the one in its place. */
export type NumberPair = [before: number, after: number];

/**
 * A decimal with its sign, which in NumPy's `1.5+2.5j` follows a digit. A part of a name, or of a version such as
 * 1.2.3, does not match.
 */
const DECIMAL = /([-+]?(?<![\w.])(?:(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+)?|\d+[eE][-+]\d+)(?!\.?\d|[a-hk-z_]{0,8}\d))/g;

/** The numbers that differ, if the values differ in nothing but decimals and their padding. `key` is their field's name. */
export function differingNumbers(
  before: Json | undefined,
  after: Json | undefined,
  key = "",
): NumberPair[] | undefined {
  if (before === undefined || after === undefined) return undefined;
  if (typeof before === "string" && typeof after === "string") {
    if (before === after) return [];
    return isBinaryType(key) || key === "buffers" ? undefined : inTexts(before, after);
  }
  if (asNumber(before) !== undefined && asNumber(after) !== undefined)
    return inTexts(canonical(before), canonical(after));
  if (canonical(before) === canonical(after)) return [];
  if (Array.isArray(before) && Array.isArray(after))
    return before.length === after.length
      ? allOf(before.map((item, at) => differingNumbers(item, after[at], key)))
      : undefined;
  if (!isObject(before) || !isObject(after)) return undefined;
  const [olds, news] = [decodedArray(before), decodedArray(after)];
  if (olds && news) return inArrays(before, after, olds, news);
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  return allOf(keys.map((name) => differingNumbers(before[name], after[name], name)));
}

function allOf(parts: (NumberPair[] | undefined)[]): NumberPair[] | undefined {
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}

function inArrays(before: Json, after: Json, olds: string[], news: string[]): NumberPair[] | undefined {
  const [old, now] = [before, after].map((side) => canonical({ ...(readable(side) as object), values: null }));
  const isFloat = /^[<>=|]?f/.test(getString(before, "dtype") ?? "");
  if (old !== now || olds.length !== news.length || !isFloat) return undefined;
  return olds.flatMap((value, at): NumberPair[] => (value === news[at] ? [] : [[Number(value), Number(news[at])]]));
}

function inTexts(before: string, after: string): NumberPair[] | undefined {
  const [nextOld, nextNew] = [decimalsIn(withArraysDecoded(before)), decimalsIn(withArraysDecoded(after))];
  const pairs: NumberPair[] = [];
  let [hasOtherWidth, hasOtherPadding] = [false, false];
  for (;;) {
    const [old, now] = [nextOld(), nextNew()];
    if (old.lead !== now.lead) {
      if (withoutPadding(old.lead) !== withoutPadding(now.lead)) return undefined;
      hasOtherPadding = true;
    }
    if (old.decimal === undefined || now.decimal === undefined) {
      // A number of another width moves its whole column, and the heading above that. Nothing else excuses other padding.
      return old.decimal === now.decimal && (hasOtherWidth || !hasOtherPadding) ? pairs : undefined;
    }
    if (old.decimal !== now.decimal) pairs.push([Number(old.decimal), Number(now.decimal)]);
    hasOtherWidth ||= old.decimal.length !== now.decimal.length;
  }
}

/** Each call of the result gives the next decimal and the text that leads up to it. The last gives the rest of the text. */
function decimalsIn(text: string): () => { lead: string; decimal?: string } {
  let end = 0;
  return () => {
    DECIMAL.lastIndex = end;
    const match = DECIMAL.exec(text);
    const lead = text.slice(end, match?.index);
    end = DECIMAL.lastIndex;
    return { lead, decimal: match?.[0] };
  };
}

/** Between two numbers of an array, a line may break at another place too. */
function withoutPadding(text: string): string {
  return /^,?\s*$/.test(text) ? text.trim() : text.replace(/ +/g, " ").replace(/^ | $| ?(\n) ?/g, "$1");
}

/** Replaces each encoded array inside HTML or a script by its numbers. In an array of floats, `1` is written `1.0`. */
function withArraysDecoded(text: string): string {
  if (!text.includes("dtype")) return text;
  const asDecimals = (list: string): string => list.replace(/(?<=[[,])(-?\d+)(?=[,\]])/g, "$1.0");
  return String(readable(text)).replace(/"dtype":"[<>=|]?f[^{}]*?"values":\[[^\]]*\]/g, asDecimals);
}

/** Like `numpy.isclose`, except that a tolerance which is not given is 0. */
export const isClose = ([before, after]: NumberPair, { rtol = 0, atol = 0 }: Tolerance): boolean =>
  before === after || (Number.isFinite(before) && Math.abs(after - before) <= atol + rtol * Math.abs(before));

/** golden suggests a tolerance only for numbers that are at least this close. */
const LAST_DIGITS = { relative: 1e-4, nearZero: 1e-9 };

/** A power of ten that is 10 to 100 times the spread, since another run may stray further. */
export const roomFor = (spread: number): number => Number(`1e${Math.floor(Math.log10(spread) + 1.999999)}`);

/** The `rtol` and `atol` that would pass these pairs, if each pair differs only in its last digits or is nearly 0. */
export function toleranceFor(pairs: NumberPair[]): Tolerance | undefined {
  let [relative, absolute] = [0, 0];
  for (const [before, after] of pairs.filter(([one, other]) => one !== other)) {
    const spread = Math.abs(after - before);
    if (spread <= LAST_DIGITS.relative * Math.abs(before)) relative = Math.max(relative, spread / Math.abs(before));
    else if (Math.max(Math.abs(before), Math.abs(after)) < LAST_DIGITS.nearZero) absolute = Math.max(absolute, spread);
    else return undefined;
  }
  // 0.0 and -0.0 are close under any tolerance, but not under none.
  if (relative + absolute === 0) return pairs.length > 0 ? { rtol: 1e-15 } : undefined;
  return { ...(relative > 0 && { rtol: roomFor(relative) }), ...(absolute > 0 && { atol: roomFor(absolute) }) };
}
