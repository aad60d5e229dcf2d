// `rtol` and `atol`: whether two values differ only in their decimals, and by how much.
import { asNumber, canonical, getString, isObject, type Json } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { decodedArray } from "./arrays.js";
import { isPaddingExplained, type Stretch, withoutPadding } from "./padding.js";
import { readable } from "./readable.js";

export interface Tolerance {
  rtol?: number;
  atol?: number;
}

/** The approved number, and the one in its place. */
export type NumberPair = [before: number, after: number];

/**
 * A decimal with its sign, which in NumPy's `1.5+2.5j` follows a digit. A part of a name such as `1066.py`, or of a
 * version such as 1.2.3, does not match.
 */
const DECIMAL =
  /([-+]?(?<![\w.])(?:(?:\d+\.(?:\d+|(?![a-zA-Z_])|(?=j\b|[eE][-+]?\d))|\.\d+)(?:[eE][-+]?\d+)?|\d+[eE][-+]\d+)(?!\.?\d|[a-hk-z_]{0,8}\d))/g;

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
    return inJsonNumbers(canonical(before), canonical(after));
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

function inJsonNumbers(before: string, after: string): NumberPair[] | undefined {
  if (before === after) return [];
  return [before, after].every((text) => /[.eE]/.test(text)) ? [pairOf(before, after)] : undefined;
}

function inTexts(before: string, after: string): NumberPair[] | undefined {
  const [oldText, newText] = [withArraysDecoded(before), withArraysDecoded(after)];
  const changed: Spellings[] = [];
  let hasOtherPadding = false;
  for (const [old, now] of pairedStretches(oldText, newText)) {
    if (old.lead !== now.lead) {
      if (withoutPadding(old.lead) !== withoutPadding(now.lead)) return undefined;
      hasOtherPadding = true;
    }
    if ((old.decimal === "") !== (now.decimal === "")) return undefined;
    if (old.decimal !== now.decimal) changed.push([old.decimal, now.decimal]);
  }
  // NumPy prints the float 12.0 as `12.`, but only between brackets. Elsewhere that is an integer and a full stop.
  const hasOtherInteger = changed.some((pair) => pair.every((text) => text.endsWith("."))) && !/[[(]/.test(oldText);
  if (hasOtherInteger || !areZerosExplained(changed)) return undefined;
  if (hasOtherPadding && !isPaddingExplained([...pairedStretches(oldText, newText)])) return undefined;
  return changed.map(([old, now]) => pairOf(old, now));
}

/** Walks both texts from decimal to decimal. The pairs are not kept, since a large output has a million of them. */
function* pairedStretches(oldText: string, newText: string): Generator<[old: Stretch, now: Stretch]> {
  const [nextOld, nextNew] = [decimalsIn(oldText), decimalsIn(newText)];
  for (;;) {
    const [old, now] = [nextOld(), nextNew()];
    yield [old, now];
    if (old.decimal === "" || now.decimal === "") return;
  }
}

/** Each call of the result gives the next decimal and the text that leads up to it. The last gives the rest of the text. */
function decimalsIn(text: string): () => Stretch {
  let end = 0;
  return () => {
    DECIMAL.lastIndex = end;
    const match = DECIMAL.exec(text);
    const lead = text.slice(end, match?.index);
    end = DECIMAL.lastIndex;
    return { lead, decimal: match?.[0] ?? "" };
  };
}

/** The approved decimal and the one in its place, as they were printed. */
type Spellings = [old: string, now: string];

/** A float holds powers of ten up to about this size with all its digits. */
const LARGEST_POWER = 300;

/**
 * As floats, 4.02e+2567 and 9.99e+9999 would both be infinite, and so equal. Such a pair is scaled by a common power of
 * ten until the approved number fits, which keeps the ratio of the two.
 */
function pairOf(old: string, now: string): NumberPair {
  const [before, after] = [Number(old), Number(now)];
  const size = Math.abs(before);
  const fits = size < 10 ** LARGEST_POWER && (size > 10 ** -LARGEST_POWER || !/^[^eE]*[1-9]/.test(old));
  if (fits) return [before, after];
  const partsOf = (text: string): [digits: string, exponent: number] => {
    const [digits = "", exponent = "0"] = text.split(/[eE]/);
    return [digits, Number(exponent)];
  };
  const [digits, exponent] = partsOf(old);
  const power = exponent + digits.replace(/\.|$/, ".").indexOf(".") - digits.replace(".", "").search(/[1-9]/);
  const shift = Math.sign(power) * LARGEST_POWER - power;
  const scaled = (text: string): number => Number(`${partsOf(text)[0]}e${partsOf(text)[1] + shift}`);
  return [scaled(old), scaled(now)];
}

const placesOf = (decimal: string): number => /\.(\d*)/.exec(decimal)?.[1]?.length ?? 0;

/**
 * `3.10` and `3.1` are equal as numbers, but may be two versions. So zeros may come or go only as they do in a column of
 * a table, where a number that has really changed sets the count of places for all: 1.5 becomes 1.5000000 above 0.3000001.
 */
function areZerosExplained(changed: Spellings[]): boolean {
  const bare = (decimal: string): string => decimal.replace(/^\+?0*|(?<=^-)0+|(?<!0)0+$/g, "");
  const differsInZeros = ([old, now]: Spellings): boolean => !/[eE]/.test(old + now) && bare(old) === bare(now);
  // For example "+7" if the newer side has more places, and has 7 of them.
  const widening = ([old, now]: Spellings): string => {
    const [before, after] = [placesOf(old), placesOf(now)];
    return before === after ? "" : `${before < after ? "+" : "-"}${Math.max(before, after)}`;
  };
  const ofChanges = new Set(changed.filter((pair) => !differsInZeros(pair)).map(widening));
  const isZero = ([old]: Spellings): boolean => Number(old) === 0;
  return changed
    .filter(differsInZeros)
    .every((pair) => (widening(pair) === "" ? isZero(pair) : ofChanges.has(widening(pair))));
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
