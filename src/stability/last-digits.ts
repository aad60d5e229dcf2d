import { DECIMAL, roundDecimals } from "../normalize/digits.js";

/** A clock's readings agree in their first digits too, but differ by more than a rounding error does. */
const ROUNDING_ERROR = 0.01;
const [LEAST_AGREED, SURELY_AGREED] = [5, 11];

/** Another run may stray further than these did. */
const SPARE_DIGITS = 2;

/** The `digits` under which samples of a text agree, if they differ only in the last digits of their decimals. */
export function digitsFor(samples: string[]): number | undefined {
  if (new Set(samples.map((sample) => sample.replace(DECIMAL, ""))).size > 1) return undefined;
  const rows = samples.map((sample) => (sample.match(DECIMAL) ?? []).map(Number));
  const ranges = (rows[0] ?? []).flatMap((_, column) => {
    const values = rows.map((row) => row[column] as number);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return low === high ? [] : { low, high, spread: high - low, agreed: Math.floor(Math.log10(high / (high - low))) };
  });
  const isRounding = ({ spread, agreed }: (typeof ranges)[number]): boolean =>
    agreed >= SURELY_AGREED || (agreed >= LEAST_AGREED && spread < ROUNDING_ERROR);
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
