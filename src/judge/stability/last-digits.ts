import { escapeRegExp } from "../../base/words.js";
import { entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { asNumber, canonical, type Json } from "../../jupyter/protocol/json.js";
import { DECIMAL } from "../../record/normalize/digits.js";
import { visiting } from "../../record/normalize/rule.js";
import { differingNumbers, type NumberPair, roomFor, type Tolerance, toleranceFor } from "../compare/numbers.js";

/**
 * The readings of a clock share their first digits too. They differ by at least this much, and a rounding error by
 * less.
 */
const ROUNDING_ERROR = 0.01;
const [LEAST_AGREED, SURELY_AGREED] = [5, 11];

/** A later run may stray further than the recordings did, so the options leave this much room. */
const SPARE_DIGITS = 2;
const SPARE_SPREADS = 10;

/** A number with this many digits ends in rounding errors, even if they were the same in all recordings. */
const FULL_PRECISION = 15;

interface Range {
  low: number;
  high: number;
  spread: number;
  /** How many digits the values have in common. */
  agreed: number;
}

function rangeOf(values: number[]): Range {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return { low, high, spread: high - low, agreed: Math.floor(Math.log10(high / (high - low))) };
}

const isRounding = ({ spread, agreed }: Range): boolean =>
  agreed >= SURELY_AGREED || (agreed >= LEAST_AGREED && spread < ROUNDING_ERROR);

/** The pairs of numbers that vary, if samples of a value differ only in the last digits of their decimals. */
export function lastDigitsIn([first, ...others]: (Json | undefined)[], key: string): NumberPair[] | undefined {
  const all = others.map((other) => differingNumbers(first, other, key));
  if (!all.every((pairs) => pairs !== undefined)) return undefined;
  const pairs = all.flat();
  const isClock = (pair: NumberPair): boolean => {
    const range = rangeOf(pair.map(Math.abs));
    return range.spread >= ROUNDING_ERROR && !isRounding(range);
  };
  return toleranceFor(pairs) && !pairs.some(isClock) ? pairs : undefined;
}

/** The tolerances that would pass these pairs. The first fits best, and the second is an `atol` alone. */
export function tolerancesFor(pairs: NumberPair[]): Tolerance[] {
  const spread = pairs.reduce((most, [before, after]) => Math.max(most, Math.abs(after - before)), 0);
  return [toleranceFor(pairs) ?? [], spread > 0 ? { atol: roomFor(spread) } : []].flat();
}

/** For samples of one decimal that differ only in their last digits: a pattern that keeps the first ones tested. */
export function lastDigitsPattern(samples: string[]): { pattern: string; replacement: string } | undefined {
  const parts = samples.map((sample) => /^(-?)(\d+\.\d+)([eE][+-]?\d+)?$/.exec(sample) ?? []);
  const [[, sign = "", , exponent = ""] = []] = parts;
  if (!parts.every(([, s, mantissa, e = ""]) => mantissa && s === sign && e === exponent)) return undefined;
  const range = rangeOf(parts.map(([, , mantissa]) => Number(mantissa)));
  const margin = range.spread * SPARE_SPREADS;
  const places = Math.floor(-Math.log10(margin * 3));
  if (!isRounding(range) || !(places >= 1 && places < 50)) return undefined;

  const cut = (value: number): string => value.toFixed(places + 20).slice(0, -20);
  // The range is narrower than one unit of the last place that is kept, so each value in it begins as one of its ends
  // does.
  const beginnings = new Set([cut(range.low - margin), cut(range.high + margin)]);
  const patterns = [...beginnings].map((beginning) => {
    const [, short = "", zeros = ""] = /^(.*?\.\d+?)(0*)$/.exec(beginning) ?? [];
    return escapeRegExp(short) + (zeros ? String.raw`(?:${zeros}\d*|0*)` : String.raw`\d*`);
  });
  return {
    pattern: String.raw`${sign}(?:${patterns.join("|")})(?!\d)${escapeRegExp(exponent)}`,
    replacement: `${sign}${cut(range.high)}<n>${exponent}`,
  };
}

/** The decimals that are the same in every recording of a step. A tolerance for the step would loosen these too. */
export function stableDecimals(steps: RecordedStep[]): string[] {
  const [first = [], ...others] = steps.map((step) => {
    const found = new Set<string>();
    const text = (each: string): string => {
      for (const [decimal] of each.matchAll(DECIMAL)) found.add(decimal);
      return each;
    };
    const scalar = (value: Json): Json => {
      if (asNumber(value) !== undefined) text(canonical(value));
      return value;
    };
    const visit = visiting({ text, scalar });
    for (const entry of entriesOf(step)) visit(entry, step);
    return found;
  });
  return [...first].filter((decimal) => others.every((other) => other.has(decimal)));
}

/**
 * Whether a tolerance would let the last printed digit of a decimal change. The rounding errors at the end of a full
 * float do not count.
 */
export function losesBy({ rtol = 0, atol = 0 }: Tolerance, decimal: string): boolean {
  const [, whole = "", places = "", exponent = "0"] = /^(\d+)\.(\d+)(?:[eE](.*))?/.exec(decimal) ?? [];
  const isFull = (whole + places).replace(/^0+/, "").length >= FULL_PRECISION;
  const unit = isFull
    ? Number(decimal) * 10 ** (SPARE_DIGITS - SURELY_AGREED)
    : 10 ** (Number(exponent) - places.length);
  return atol + rtol * Number(decimal) >= unit;
}
