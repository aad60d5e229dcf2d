import { type TimeForm, timePlaceholder } from "../../case/transcript/placeholders.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { asNumber, type Json } from "../../jupyter/protocol/json.js";
import { namePartsOfElements, usesOfNameParts } from "./element-names.js";
import { type Context, type Rule, textsOf, visiting } from "./rule.js";

const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
const MONTH = "(?<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)";
const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?";
const CLOCK = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d{1,9})?)?`;
const ZONE = String.raw`(?<zone>Z|[+-]\d\d:?\d\d)?`;

const HAS_CLOCK = /\d:\d\d/;

/** Each way to write a moment, behind a quick test for whether a text can hold it. */
const FORMS: [name: TimeForm | undefined, hint: RegExp, source: string][] = [
  // ISO 8601, and the same with a space or slashes.
  [
    undefined,
    HAS_CLOCK,
    String.raw`(?<!\d)(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]${CLOCK}(?: ?(?=[+-]\d{4}))?${ZONE}`,
  ],
  // C's ctime, and the output of date(1).
  ["ctime", HAS_CLOCK, String.raw`${WEEKDAY}${MONTH} +(?<day>\d\d?) ${CLOCK} (?:[A-Z]{2,5} )?(?<year>\d{4})`],
  ["js", HAS_CLOCK, String.raw`${WEEKDAY}${MONTH} (?<day>\d\d) (?<year>\d{4}) ${CLOCK}(?: GMT${ZONE})?`],
  // The dates in HTTP and mail headers.
  ["http", HAS_CLOCK, String.raw`${WEEKDAY}(?<day>\d\d?) ${MONTH} (?<year>\d{4}) ${CLOCK}(?: (?=[+-]\d{4})${ZONE})?`],
  // Python's repr, which leaves out seconds and microseconds that are zero.
  [
    "fields",
    /datetime\(/,
    String.raw`(?<=datetime\()(?<year>\d{4}), (?<month>\d+), (?<day>\d+), (?<hour>\d+), (?<minute>\d+)(?:, (?<second>\d+))?(?:, \d+)?`,
  ],
];
const PATTERNS = FORMS.map(([name, hint, source]) => ({ name, hint, pattern: new RegExp(source, "g") }));

// A count since 1970, but not in a file name: ipykernel names its cell files by a ten-digit hash, which could equal the
// time.
const EPOCH = /(?<![\w./\\])[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?(?!\.?\w)/g;

/** A count since 1970, also as a part of a name such as `run_1766288451.log`. */
const EPOCH_IN_NAME = /(?<![\d/\\]|\d\.)[12]\d{9}(?:\d{3,7}|\d{9})?(?:\.\d+)?(?!\.?\d)/g;

/** Seconds whose point was taken out, as by `str(time.time()).replace(".", "")`. Their length differs from run to run. */
const WITHOUT_POINT = /^\d{14,17}$/;

/** A count with this many digits is new in each recording, so the evidence can tell that it is an id. */
const FINE_DIGITS = 12;

/** In milliseconds. */
const UNITS: [TimeForm, number][] = [
  ["s", 1000],
  ["ms", 1],
  ["us", 1e-3],
  ["ns", 1e-6],
];

/** Prepares for one transcript, and returns what replaces the counts since 1970 in a text. */
type Counts = (context: Context, steps: RecordedStep[]) => (text: string, as: (unit: TimeForm) => string) => string;

const bareCounts: Counts = (context) => (text, as) =>
  text.replace(EPOCH, (digits) => {
    const unit = unitOf(Number(digits), context);
    return unit ? as(unit) : digits;
  });

/** A count of 12 or more digits in the name of an HTML element is left in place, and is later numbered as an id. */
const countsInNames: Counts = (context, steps) => {
  let parts: Set<string> | undefined;
  return (text, as) => {
    let names: Set<number> | undefined;
    return text.replace(EPOCH_IN_NAME, (digits, at: number) => {
      const unit = unitOf(Number(WITHOUT_POINT.test(digits) ? digits.padEnd(16, "0").slice(0, 16) : digits), context);
      if (!unit) return digits;
      parts ??= new Set(
        textsOf(steps)
          .flatMap(namePartsOfElements)
          .filter((part) => part.length >= FINE_DIGITS),
      );
      names ??= new Set(usesOfNameParts(text, parts).map(({ start }) => start));
      return names.has(at) && parts.has(digits) ? digits : as(unit);
    });
  };
};

/** Replaces the moments that fall inside the run. Any other date is the kernel's to get right, and stays. */
export function timestampsRule(placeholderFor: typeof timePlaceholder, counts = bareCounts): Rule {
  return (context, steps) => {
    const replaceCounts = counts(context, steps);
    const text = (original: string): string => {
      if (original.length < 10) return original;
      let result = original;
      for (const { name, hint, pattern } of PATTERNS) {
        if (!hint.test(result)) continue;
        result = result.replace(pattern, (whole, ...rest) =>
          isDuring(rest.at(-1), context) ? placeholderFor(name) : whole,
        );
      }
      return replaceCounts(result, placeholderFor);
    };
    const scalar = (value: Json): Json => {
      const unit = unitOf(asNumber(value) ?? 0, context);
      return unit ? placeholderFor(unit, true) : value;
    };
    return visiting({ text, scalar });
  };
}

export const timestamps = timestampsRule(timePlaceholder);
export const timestampsInNames = timestampsRule(timePlaceholder, countsInNames);

/** Whether a text is all one moment, of any year, in this form. */
export function isMomentIn(form: TimeForm | undefined, text: string): boolean {
  const pattern = PATTERNS.find(({ name }) => name === form)?.pattern ?? EPOCH_IN_NAME;
  // The fields of Python's repr are known by the name before them.
  return `datetime(${text}`.match(pattern)?.[0] === text;
}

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

/** The unit in which a count since 1970 falls inside the run, if it does in any. */
function unitOf(count: number, context: Context): TimeForm | undefined {
  return count > 1e9 ? UNITS.find(([, unit]) => overlaps(count * unit, unit, context))?.[0] : undefined;
}
