import { asNumber } from "../protocol/json.js";
import { type Context, type Rule, visiting } from "./rule.js";

const PLACEHOLDER = "<time>";
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
const MONTH = "(?<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)";
const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?";
const CLOCK = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d{1,9})?)?`;
const ZONE = String.raw`(?<zone>Z|[+-]\d\d:?\d\d)?`;

/** Each way to write a moment, behind a quick test for whether a text can hold it. */
const FORMS: [hint: RegExp, form: RegExp][] = [
  // ISO 8601, and the same with a space or slashes.
  String.raw`(?<!\d)(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]${CLOCK}(?: ?(?=[+-]\d{4}))?${ZONE}`,
  // ctime and date(1).
  String.raw`${WEEKDAY}${MONTH} +(?<day>\d\d?) ${CLOCK} (?:[A-Z]{2,5} )?(?<year>\d{4})`,
  // JavaScript.
  String.raw`${WEEKDAY}${MONTH} (?<day>\d\d) (?<year>\d{4}) ${CLOCK}(?: GMT${ZONE})?`,
  // HTTP and mail.
  String.raw`${WEEKDAY}(?<day>\d\d?) ${MONTH} (?<year>\d{4}) ${CLOCK}(?: (?=[+-]\d{4})${ZONE})?`,
].map((source) => [/\d:\d\d/, new RegExp(source, "g")]);

// Python's repr, which leaves out seconds and microseconds that are zero.
FORMS.push([
  /datetime\(/,
  /(?<=datetime\()(?<year>\d{4}), (?<month>\d+), (?<day>\d+), (?<hour>\d+), (?<minute>\d+)(?:, (?<second>\d+))?(?:, \d+)?/g,
]);

// Not in a file name: ipykernel names its cell files by a hash of ten digits, which will be the time one day.
const EPOCH = /(?<![\w./\\])[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?(?!\.?\w)/g;

/** Replaces the moments that fall inside the run. Any other date is the kernel's to get right, and stays. */
export const timestamps: Rule = (context) => {
  const text = (original: string): string => {
    if (original.length < 10) return original;
    let result = original;
    for (const [hint, form] of FORMS) {
      if (!hint.test(result)) continue;
      result = result.replace(form, (whole, ...rest) => (isDuring(rest.at(-1), context) ? PLACEHOLDER : whole));
    }
    return result.replace(EPOCH, (digits) => (isEpochDuring(Number(digits), context) ? PLACEHOLDER : digits));
  };
  return visiting({ text, scalar: (value) => (isEpochDuring(asNumber(value) ?? 0, context) ? PLACEHOLDER : value) });
};

function overlaps(start: number, length: number, { windows }: Context): boolean {
  return windows.some(([from, to]) => start <= to && start + length >= from);
}

function isDuring(parts: Record<string, string | undefined>, context: Context): boolean {
  const { year, month = "", day, hour, minute, second, zone } = parts;
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month) / 3;
  const wall = Date.UTC(Number(year), monthIndex, Number(day), Number(hour), Number(minute), Number(second ?? 0));
  const offsets = zone === undefined ? context.utcOffsets : [zoneMinutes(zone)];
  return offsets.some((minutes) => overlaps(wall - minutes * 60_000, second ? 1000 : 60_000, context));
}

function zoneMinutes(zone: string): number {
  if (zone === "Z") return 0;
  return (zone.startsWith("-") ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2)));
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970. */
function isEpochDuring(count: number, context: Context): boolean {
  return count > 1e9 && [1000, 1, 1e-3, 1e-6].some((unit) => overlaps(count * unit, unit, context));
}
