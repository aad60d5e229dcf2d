import { escapeRegExp } from "../../base/words.js";
import { isMoment, MONTH, WEEKDAY } from "./atoms.js";
import { lastDigitsPattern } from "./last-digits.js";

/** A kind of value, such as a number or a date, and a pattern for every value of that kind. */
export interface ValueClass {
  name: "n" | "hex" | "clock" | "date" | "name" | "unit" | "last digits";
  pattern: string;
  /** The scrub's replacement. By default it is the name of the class, as in `<date>`. */
  replacement?: string;
  /** What every sample has before and after the value, as `run` in `run12` and `ms` in `12ms`. */
  head: string;
  tail: string;
}

export const NUMBER = String.raw`-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const TIME_UNIT = "(?:[nuµμm]?s|min)";

const whole = (name: ValueClass["name"], pattern: string): ValueClass => ({ name, pattern, head: "", tail: "" });
const allAre = (samples: string[], pattern: string): boolean => {
  const exactly = new RegExp(`^(?:${pattern})$`);
  return samples.every((sample) => exactly.test(sample));
};

/**
 * The class of the values that one atom has in the recordings. Words have no class, since a pattern for any word would
 * hide real changes.
 */
export function classOf(samples: string[]): ValueClass | undefined {
  if (samples.every(isMoment)) return momentClass(samples);
  if (allAre(samples, TIME_UNIT)) return whole("unit", TIME_UNIT);
  if (allAre(samples, "0[xX][0-9a-fA-F]+")) return whole("hex", `${samples[0]?.slice(0, 2)}${hexDigit(samples, 2)}+`);
  const lastDigits = lastDigitsPattern(samples);
  if (lastDigits) return { ...whole("last digits", lastDigits.pattern), ...lastDigits };
  const number = numberClass(samples);
  if (number) return number;
  if (allAre(samples, NUMBER + TIME_UNIT)) return whole("n", NUMBER + TIME_UNIT);
  return hexClass(samples) ?? nameClass(samples);
}

/** Every number of the moment may be any other, including an hour that happened to be the same in all recordings. */
function momentClass(samples: string[]): ValueClass | undefined {
  const part = new RegExp(String.raw`(?<=\d:\d\d:\d\d)[.,]\d+|\d+|${MONTH}|${WEEKDAY}|[AP]M\b| +|[^]`, "g");
  const patternOf = (found: string): string => {
    if (/^[.,]\d/.test(found)) return String.raw`[.,]\d+`;
    if (/^\d/.test(found)) return String.raw`\d+`;
    if (/^[AP]M$/.test(found)) return "[AP]M";
    if (found.startsWith(" ")) return " +";
    return found.length > 1 ? "[A-Z][a-z]+" : escapeRegExp(found);
  };
  const shapes = [...new Set(samples.map((sample) => sample.replace(part, patternOf)))];
  const pattern = shapes.length === 1 ? shapes.join("") : `(?:${shapes.sort((a, b) => b.length - a.length).join("|")})`;
  return whole(allAre(samples, String.raw`[\d:.,]+:[\d:.,]+(?: ?[AP]M)?`) ? "clock" : "date", pattern);
}

/** Of the numbers in a word, such as `v1.5ms` or `10.0.0.7`, exactly one may vary. */
function numberClass(samples: string[]): ValueClass | undefined {
  const isDotted = samples.some((sample) => /\.\d+\.\d/.test(sample));
  const pattern = isDotted ? String.raw`\d+` : NUMBER;
  const rows = samples.map((sample) => sample.split(new RegExp(`(${pattern})`)));
  const [first = []] = rows;
  if (rows.some((row) => row.length !== first.length)) return undefined;
  const [at = 0, ...others] = first.flatMap((part, index) => (rows.some((row) => row[index] !== part) ? index : []));
  if (at % 2 === 0 || others.length > 0) return undefined;
  return { name: "n", pattern, head: first.slice(0, at).join(""), tail: first.slice(at + 1).join("") };
}

function hexDigit(samples: string[], start: number): string {
  const digits = samples.map((sample) => sample.slice(start)).join("");
  if (!/[A-F]/.test(digits)) return "[0-9a-f]";
  return /[a-f]/.test(digits) ? "[0-9a-fA-F]" : "[0-9A-F]";
}

function sharedHead(samples: string[], pattern: RegExp): string | undefined {
  const heads = new Set(samples.map((sample) => pattern.exec(sample)?.[0] ?? ""));
  return heads.size === 1 ? [...heads][0] : undefined;
}

function hexClass(samples: string[]): ValueClass | undefined {
  const head = sharedHead(samples, /^.*[^0-9a-fA-F]/);
  if (head === undefined) return undefined;
  const lengths = samples.map((sample) => sample.length - head.length);
  const [least, most] = [Math.min(...lengths), Math.max(...lengths)];
  if (least < 2 || !samples.some((sample) => /\d/.test(sample.slice(head.length)))) return undefined;
  // Without a fixed width, leading zeros come and go.
  const count = least === most ? `{${most}}` : "+";
  return { name: "hex", pattern: hexDigit(samples, head.length) + count, head, tail: "" };
}

/**
 * A generated name, such as a temporary file's, has one length, differs in each recording, and does not look like a
 * word.
 */
function nameClass(samples: string[]): ValueClass | undefined {
  const [first = ""] = samples;
  let length = 0;
  while (length < first.length && samples.every((sample) => sample[length] === first[length])) length++;
  // One or two shared characters may be chance, so a fixed beginning needs three letters or an underscore.
  const head = /^(?:\w*_|[A-Za-z]{3,})/.exec(first.slice(0, length))?.[0] ?? "";
  const rests = samples.map((sample) => sample.slice(head.length));
  const width = first.length - head.length;
  const isGenerated = rests.some((rest) => /\d[A-Za-z]|[A-Za-z]\d|[a-z][A-Z]/.test(rest));
  if (width < 6 || !isGenerated || !allAre(rests, String.raw`\w{${width}}`)) return undefined;
  return new Set(rests).size === rests.length
    ? { name: "name", pattern: String.raw`\w{${width}}`, head, tail: "" }
    : undefined;
}
