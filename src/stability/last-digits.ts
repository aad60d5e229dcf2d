import { escapeRegExp } from "../base/words.js";
import { DECIMAL, roundDecimals } from "../normalize/digits.js";
import { visiting } from "../normalize/rule.js";
import { asNumber, canonical, type Json } from "../protocol/json.js";
import { entriesOf, type RecordedStep } from "../transcript/types.js";

/** A clock's readings agree in their first digits too, but differ by more than a rounding error does. */
const ROUNDING_ERROR = 0.01;
const [LEAST_AGREED, SURELY_AGREED] = [5, 11];

/** Another run may stray further than these did. */
const SPARE_DIGITS = 2;
const SPARE_SPREADS = 10;

/** A number that is printed with all that a float has ends in rounding errors, stable or not. */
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

/** The `digits` under which samples of a text agree, if they differ only in the last digits of their decimals. */
export function digitsFor(samples: string[]): number | undefined {
  if (new Set(samples.map((sample) => sample.replace(DECIMAL, ""))).size > 1) return undefined;
  const rows = samples.map((sample) => (sample.match(DECIMAL) ?? []).map(Number));
  const columns = (rows[0] ?? []).map((_, column) => rangeOf(rows.flatMap((row) => row[column] ?? [])));
  const ranges = columns.filter(({ spread }) => spread > 0);
  if (ranges.length === 0 || !ranges.every(isRounding)) return undefined;

  const most = ranges.reduce((least, { agreed }) => Math.min(least, agreed), 17) - SPARE_DIGITS;
  // A value such as 0.125 lies on the edge between two roundings, which one digit more or fewer gets away from.
  for (let digits = most; digits >= LEAST_AGREED - SPARE_DIGITS; digits--) {
    const rounded = (value: number): string => roundDecimals(value.toExponential(16), digits);
    if (ranges.every(({ low, high, spread }) => rounded(low - spread * 4) === rounded(high + spread * 4)))
      return digits;
  }
  return undefined;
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
  // Less than one unit of the last place lies between the two, so nothing else can begin a value in the range.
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

/** The decimals that every recording of a step has. `digits` would round those too. */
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

/** Whether rounding to so many digits takes more from a number than its rounding errors. */
export function losesBy(digits: number, decimal: string): boolean {
  const significant = decimal.replace(/[eE].*|\./g, "").replace(/^0+/, "").length;
  return significant >= FULL_PRECISION ? digits < SURELY_AGREED - SPARE_DIGITS : significant >= digits;
}
