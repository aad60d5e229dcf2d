import { groupBy } from "../base/group.js";
import { escapeRegExp, truncate } from "../base/words.js";
import type { Change } from "../compare/change.js";
import { compare } from "../compare/compare.js";
import { comparePixels } from "../compare/pixels.js";
import { roundDecimals } from "../normalize/digits.js";
import { canonical, getString, type Json } from "../protocol/json.js";
import type { Variation } from "../results/results.js";
import type { Scrub } from "../scrub/replace.js";
import type { Case } from "../suite/case.js";
import type { Transcript } from "../transcript/types.js";

type Fix =
  { ignore: string } | { scrub: Scrub[] } | { digits: number } | { image_tolerance: number } | { timeout: number };

/** Names each field that differs between recordings of one case. `fix` holds the options for its whole step. */
export function findVariations(testCase: Case, [first, ...others]: [Transcript, ...Transcript[]]): Variation[] {
  const changes = others.flatMap((other) => compare(first, other));
  return [...groupBy(changes, ({ step }) => step)].flatMap(([step, ofStep]) => {
    const { line, settings } = testCase.steps[step] as Case["steps"][number];
    const fields = [...groupBy(ofStep, ({ message, field }) => [message, field].filter(Boolean).join(" "))];
    const fix = render(fields.map(([, same]) => propose(same, settings.timeout)));
    return fields.map(([field, [{ title, before, after, note }]]) => {
      return { step, title, line, field, samples: note ? [note] : excerpts(before, after), fix };
    });
  });
}

/** The narrowest option under which all the samples agree. */
function propose(changes: [Change, ...Change[]], timeout: number): Fix {
  const [{ field, message = "", before, after, note }] = changes;
  const [type = "", detail] = message.split(/ \(|\)/);
  const whole = type === "stream" && detail ? detail : type;
  if (field === "outcome") return { timeout: timeout * 4 };
  if (field === undefined) return { ignore: getString(before ?? after, "msg_type") ? whole : "reply" };
  const groups = [...groupBy(changes, (change) => canonical(change.before)).values()].map((same) => [
    same[0].before,
    ...same.map((change) => change.after),
  ]);
  if (note) {
    const share = Math.max(
      ...changes.map((each) => comparePixels(String(each.before), String(each.after))?.share ?? 1),
    );
    return share < 0.1 ? { image_tolerance: Number((share * 2).toPrecision(1)) } : { ignore: "image/png" };
  }
  const agreeAt = (digits: number): boolean =>
    groups.every((samples) => new Set(samples.map((sample) => roundDecimals(textOf(sample), digits))).size === 1);
  const digits = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5].find(agreeAt);
  // Two digits to spare, since another run may stray further than these did.
  if (digits) return { digits: digits - 2 };
  const scrubs = groups.map(scrubsFor);
  if (scrubs.every((found) => found !== undefined)) return { scrub: scrubs.flat() };
  return { ignore: type === "stream" ? whole : `${type}.${field}`.replace(/^\./, "") };
}

const textOf = (value: Json | undefined): string => (typeof value === "string" ? value : canonical(value));

const NUMBER = String.raw`-?\d+(?:\.\d+)?(?:e[+-]?\d+)?`;
const IS_NUMBER = new RegExp(`^${NUMBER}$`);
const TOKEN = new RegExp(String.raw`${NUMBER}(?!\w)|\w+|[^\w]`, "gu");

/** One replacement for each line that varies, if the samples differ only in single words. */
function scrubsFor(samples: (Json | undefined)[]): Scrub[] | undefined {
  if (!samples.every((sample) => typeof sample === "string")) return undefined;
  const texts = samples.map((sample) => sample.split("\n"));
  const [lines = []] = texts;
  if (texts.some((other) => other.length !== lines.length)) return undefined;
  const scrubs = new Map<string, string>();
  for (const [at, line] of lines.entries()) {
    if (texts.every((other) => other[at] === line)) continue;
    const rows = texts.map((other) => [...((other[at] as string).match(TOKEN) ?? [])]);
    const [tokens = []] = rows;
    if (line.length > 200 || rows.some((row) => row.length !== tokens.length)) return undefined;
    let [pattern, replacement] = ["", ""];
    for (const [column, token] of tokens.entries()) {
      const seen = rows.map((row) => row[column] as string);
      const isFixed = seen.every((other) => other === token);
      const isNumber = seen.every((other) => IS_NUMBER.test(other));
      if (!isFixed && !isNumber && !seen.every((other) => /^\w+$/.test(other))) return undefined;
      pattern += isFixed ? escapeRegExp(token) : isNumber ? NUMBER : String.raw`\w+`;
      replacement += isFixed ? token.replace("$", "$$$$") : isNumber ? "<n>" : "<word>";
    }
    scrubs.set(`^${pattern}$`, replacement);
  }
  return scrubs.size <= 4 ? [...scrubs] : undefined;
}

/** The fixes as the options of one marker line. */
function render(fixes: Fix[]): string {
  const options = groupBy(fixes.flatMap(Object.entries), ([name]) => name);
  const rendered = [...options].map(([name, entries]) => {
    const values = entries.map(([, value]) => value);
    if (name === "ignore" || name === "scrub") {
      return `${name}=[${[...new Set(values.flat().map((value) => JSON.stringify(value)))].join(",")}]`;
    }
    return `${name}=${name === "digits" ? Math.min(...values) : Math.max(...values)}`;
  });
  return rendered.join(" ");
}

/** The first line that differs, from each side. */
function excerpts(before: Json | undefined, after: Json | undefined): string[] {
  const sides = [before, after].map((side) => (side === undefined ? ["(absent)"] : textOf(side).split("\n")));
  const at = Math.max(0, sides[0]?.findIndex((line, index) => line !== sides[1]?.[index]) ?? 0);
  return sides.map((lines) => truncate(lines[at] ?? "", 70));
}
