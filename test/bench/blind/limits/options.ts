// What a tolerance leaves untested, whether the user or `--fix` has written it.
import { RTOL } from "../judging.ts";
import { changedMatch, isSameAfter, type Limit, type Pass, placeOf, textsOf, varies } from "./pass.ts";

const NUMBER = /-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/g;

/** The mantissa and the exponent are kept apart, since a float cannot hold 4.02e+2567. */
function relativeChange(old: string, now: string): number {
  const [[from, fromPower = 0], [to, toPower = 0]] = [old, now].map((text) => text.split(/e/i).map(Number));
  return from === to && from === 0 ? 0 : Math.abs((to * 10 ** (toPower - fromPower) - from) / from);
}

function isWithinTolerance(pass: Pass): boolean {
  if (pass.field.endsWith("bdata")) {
    const [olds, news] = textsOf(pass).map((text) => Buffer.from(text, "base64"));
    const places = Array.from({ length: olds.length / 8 }, (_, at) => at * 8);
    return places.every((at) => relativeChange(String(olds.readDoubleLE(at)), String(news.readDoubleLE(at))) <= RTOL);
  }
  const number = changedMatch(pass, /-?(?:\d*\.\d+(?:[eE][+-]?\d+)?|\d+[eE][+-]\d+|\d+\.(?= *[,\]]))/g);
  if (!number) return false;
  const change = relativeChange(number.old, number.now);
  // In a text, 3.10 and 3.1 may be two versions.
  const isOnlyRespelled = change === 0 && !/e/i.test(number.old + number.now) && Number(number.old) !== 0;
  const hasOtherDigits = pass.way.includes("last digits") || varies(pass, number.old);
  return change <= RTOL && !(isOnlyRespelled && typeof pass.before === "string" && !hasOtherDigits);
}

/** Whether only spaces differ, and those touch a decimal, or stand between the brackets of an array. */
function isPadding(pass: Pass): boolean {
  const [[before], [start, end]] = [textsOf(pass), placeOf(pass)];
  if (!isSameAfter(pass, (text) => text.replace(/\s/g, ""))) return false;
  const [head, tail] = [before.slice(0, start), before.slice(end)];
  const isInArray = /\[[-+\d.e\s,[\]naif]*$/.test(head.slice(-500));
  const isIndentation = /(?:^|\n) *$/.test(head);
  return isInArray || (!isIndentation && (/\d\.\d+[,)]? *$/.test(head) || /^ *[-(]?\d+\.\d/.test(tail)));
}

/** The value that stood in the same place in each recording. */
function samplesOf({ samples, before }: Pass, start: number): number[] {
  const rank = [...String(before).matchAll(NUMBER)].findIndex(({ index }) => index === start);
  return samples.map((sample) => Number(String(sample).match(NUMBER)?.[rank]));
}

const underFix = (name: string, explains: Limit["explains"]): Limit => ({
  name,
  explains: (pass) => pass.way === "--fix" && explains(pass),
});

export const OF_OPTIONS: Limit[] = [
  { name: "decimals within a tolerance", explains: (pass) => pass.way.startsWith("rtol") && isWithinTolerance(pass) },
  { name: "padding beside decimals", explains: (pass) => /last digits|--fix/.test(pass.way) && isPadding(pass) },
  underFix("numbers that vary", (pass) => {
    const number = changedMatch(pass, NUMBER);
    if (!number) return false;
    const values = samplesOf(pass, number.start);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const sharesNoDigit = new Set(values.map((value) => value.toExponential().replace(/\.\d+/, ""))).size > 1;
    const isNear = Math.abs(Number(number.now) - high) <= 100 * (high - low);
    return high > low && (isNear || (sharesNoDigit && high - low > low / 100));
  }),
  underFix("durations, process ids and clocks", (pass) => {
    const value = changedMatch(pass, new RegExp(String.raw`(?<=took |pid )${NUMBER.source}|\d+:\d+:\d+`, "g"));
    const date = changedMatch(pass, /[A-Z][a-z]+, \d+ [A-Z][a-z]+ \d+/g);
    const number = changedMatch(pass, NUMBER);
    // The first half of the samples are those that `--fix` saw.
    const values = number ? samplesOf(pass, number.start).slice(0, Math.floor(pass.samples.length / 2)) : [];
    const isRising = values.at(-1) > values[0] && values.every((each, at) => at === 0 || each >= values[at - 1]);
    return isRising || date !== undefined || (value !== undefined && varies(pass, value.old));
  }),
  {
    name: "what a scrub matches",
    explains: (pass) =>
      pass.way === "sanitize" && isSameAfter(pass, (text) => text.replace(/[\u{10000}-\u{10ffff}]+/gu, "EMOJI")),
  },
];
