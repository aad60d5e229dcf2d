// A number such as `loss 0.10064` may vary only in its last digits. Its scrub then matches just the numbers near those that
// were recorded, so that a loss of 70 still fails.
import { groupBy } from "../../base/group.js";

/**
 * How many times the spread of the recordings a later run may stray beyond them, by the count of recordings. A few
 * recordings may lie close together by chance.
 */
function spareSpreads(count: number): number {
  if (count >= 5) return 10;
  return count >= 3 ? 30 : 300;
}

/** A number that rose from each recording to the next may go on drifting. */
const SPARE_SPREADS_IF_RISING = 100;

/** A number that rises by less than this is taken for a result with a rounding error, and not for a clock. */
const LEAST_TICK = 0.01;

/** A larger integer is likely an address or a thread's id, whose first digits differ on another machine. */
const LARGEST_COUNT = 1e9;

/** Python prints smaller numbers with an exponent. */
const SMALLEST_POSITIONAL = 1e-4;

/**
 * A pattern for the numbers near these samples, which are in the order of their recordings. Gives `undefined` if any number
 * must pass: if the samples share no first digit, as uniform random numbers do, or if they rise like a clock or a process id.
 */
export function nearPattern(samples: string[]): string | undefined {
  const sign = samples.every((sample) => sample.startsWith("-")) ? "-" : "";
  const values = samples.map((sample) => Number(sample.slice(sign.length)));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const isRising = values.every((value, at) => value >= (values[at - 1] ?? value));
  const isAddress = high >= LARGEST_COUNT && values.every(Number.isInteger);
  // No pattern is tried for a zero-padded number, which is a name rather than an amount.
  const isPadded = samples.some((sample) => /^-?0\d/.test(sample));
  if (!(low > 1e-100 && high > low && high < 1e100) || isAddress || isPadded) return undefined;
  if (isRising && high - low >= LEAST_TICK) return undefined;

  const margin = (high - low) * Math.max(spareSpreads(samples.length), isRising ? SPARE_SPREADS_IF_RISING : 0);
  const hasExponent = samples.map((sample) => /e/i.test(sample));
  if (margin < low) return sign + between(low - margin, high + margin, margin, hasExponent);
  const firstDigitOf = (value: number): string => value.toExponential().replace(/\.\d+/, "");
  const sharesFirstDigit = firstDigitOf(low) === firstDigitOf(high) && high + margin < LARGEST_COUNT;
  return sharesFirstDigit ? below(high + margin, hasExponent.includes(true)) : undefined;
}

/** A pattern for the numbers from `from` to `to`, and a few more, so that it needs to list only some beginnings. */
function between(from: number, to: number, margin: number, hasExponent: boolean[]): string {
  const power = Math.ceil(Math.log10(margin / 3));
  const isPositional = hasExponent.includes(false) || (to >= SMALLEST_POSITIONAL && from < SMALLEST_POSITIONAL * 10);
  const forms = isPositional ? positional(from, to, power) : [];
  if (hasExponent.includes(true) || from < SMALLEST_POSITIONAL) {
    for (let exponent = Math.floor(Math.log10(from)); exponent <= Math.log10(to); exponent++) {
      const scale = 10 ** exponent;
      const mantissas = positional(
        Math.max(1, from / scale),
        Math.min(10 - 1e-12, to / scale),
        Math.min(0, power - exponent),
      );
      forms.push(`(?:${mantissas.join("|")})[eE]${exponent < 0 ? "-" : String.raw`\+?`}0*${Math.abs(exponent)}`);
    }
  }
  return String.raw`(?:${forms.join("|")})(?!\.?\d)`;
}

/** Patterns for the numbers from `from` to `to` with no exponent. The digits below 10 to the `power` may be any. */
function positional(from: number, to: number, power: number): string[] {
  const [first, last] = [Math.floor(from / 10 ** power), Math.floor(to / 10 ** power)];
  const counts = Array.from({ length: last - first + 1 }, (_, at) => String(first + at));
  if (power >= 0) {
    const rest = `${power > 0 ? String.raw`\d{${power}}` : ""}${String.raw`(?:\.\d+)?`}`;
    const shorter = first === 0 && power > 0 ? [String.raw`\d{1,${power}}(?:\.\d+)?`] : [];
    return [...withLastDigitsJoined(counts).map((beginning) => beginning + rest), ...shorter];
  }
  const beginnings = counts.map((count) => {
    const digits = count.padStart(1 - power, "0");
    return String.raw`${digits.slice(0, power)}\.${digits.slice(power)}`;
  });
  // Most languages print 0.100 as 0.1, and some print 2.0 as 2.
  const rounds = beginnings
    .filter((beginning) => beginning.endsWith("0"))
    .map((beginning) => `${beginning.replace(/0+$/, "")}0*`.replace(/\\\.0\*$/, String.raw`(?:\.0+)?`));
  return [...withLastDigitsJoined(beginnings).map((beginning) => String.raw`${beginning}\d*`), ...rounds];
}

/** Joins consecutive numbers that differ only in their last digit: 47, 48, 49 and 50 become `4[7-9]` and `50`. */
function withLastDigitsJoined(numbers: string[]): string[] {
  return [...groupBy(numbers, (number) => number.slice(0, -1))].map(([stem, some]) =>
    some.length === 1 ? some[0] : `${stem}[${some[0].slice(-1)}-${some.at(-1)?.slice(-1)}]`,
  );
}

/** A pattern for the numbers of either sign whose size is below the next power of ten from `limit`. */
function below(limit: number, hasExponent: boolean): string {
  const power = Math.ceil(Math.log10(limit));
  const plain = power > 0 ? String.raw`\d{1,${power}}(?:\.\d+)?` : String.raw`0(?:\.0{${-power}}\d*|\.0+)?`;
  const least = Math.max(1, 1 - power);
  const exponent = least <= 9 ? String.raw`0*(?:[${least}-9]|[1-9]\d+)` : String.raw`0*[1-9]\d+`;
  const positive = power > 0 && hasExponent ? String.raw`|\+?0*[0-${Math.min(9, power - 1)}]` : "";
  return String.raw`-?(?:\d(?:\.\d+)?[eE](?:-${exponent}${positive})|${plain})(?!\.?\d)`;
}
