// Finds the numbers that are labelled a time. A coarse time such as `0.0s` is often the same in all recordings by
// chance, so the label decides, and not whether the number varied.
import { escapeRegExp } from "../../base/words.js";
import { compileScrub, type Scrub } from "../../case/scrub/replace.js";
import { NUMBER } from "./classes.js";

const WORD = String.raw`(?:\w*_)?(?:(?:run|wall)?times?|elapsed|duration|took)(?:_\w*)?`;
const LIST = String.raw`[\d.][\d.e+\-,\s]*`;

/**
 * Each form has a pattern that finds labels, and a function that gives the pattern for the values behind those labels.
 */
const FORMS: [label: RegExp, patternFor: (labels: string) => string][] = [
  [
    new RegExp(String.raw`\b(?:[a-z]+ (?=time|duration))?${WORD}(?: ?[=:]|(?= +\d))`, "gi"),
    (labels) => String.raw`(?<=\b${labels}) *(?:${NUMBER} ?(?:[nuµμm]?s|min)\b|(?=\d+\.\d)${NUMBER})`,
  ],
  [
    new RegExp(String.raw`\b${WORD}(?=['"]: (?:array\()?\[)`, "gi"),
    (labels) => String.raw`(?<=\b${labels}['"]: (?:array\()?\[)${LIST}(?=\])`,
  ],
];

const ENDS_IN_TIME = new RegExp(String.raw`[.'"]${WORD}(?:['"]\])?\)?\s*$`, "i");
const BARE_LIST = String.raw`(?<=^(?:array\()?\[)${LIST}(?=\]\)?$)`;

const foundBy = (pattern: string, text: string): string[] => text.match(compileScrub(pattern)) ?? [];

/**
 * Gives one scrub for all the times with the same label, if any of them varies. `anchors.ts` deals with a single time.
 * If the whole output is a list, its label is taken from the `code`, as in `scores["fit_time"]`.
 */
export function timeScrubs(samples: string[], code = ""): Scrub[] {
  const [first = ""] = samples;
  const varies = (pattern: string): boolean => new Set(samples.map((each) => foundBy(pattern, each).join())).size > 1;
  const areSeveral = (pattern: string): boolean => foundBy(pattern, first).join().includes(",");
  const patterns = FORMS.flatMap(([label, patternFor]) => {
    const labels = [...new Set(first.match(label))].map(escapeRegExp).filter((each) => varies(patternFor(each)));
    return labels.length === 0 ? [] : patternFor(labels.length > 1 ? `(?:${labels.join("|")})` : labels.join(""));
  });
  const isBare = ENDS_IN_TIME.test(code) && foundBy(BARE_LIST, first).length === 1 && varies(BARE_LIST);
  return [...patterns, ...(isBare ? [BARE_LIST] : [])].filter(areSeveral).map((pattern) => [pattern, "<n>"]);
}

export const scrubbedBy = (scrubs: Scrub[], text: string): string =>
  scrubs.reduce((result, [pattern, replacement]) => result.replace(compileScrub(pattern), replacement), text);

const TIME_UNIT =
  /^[ \u00a0]?(?:[nuµμm]?s|m?secs?|(?:nano|micro|milli)?seconds?|mins?|minutes?|h|hours?|fps|[\w.]{0,20} ?(?:\/|per )s(?:ec(?:ond)?)?)\b/i;
const TIME_WORD =
  /(?<![a-z])(?:(?:run|wall|up|cpu)?tim(?:es?|ings?|er)|elapsed|duration|took|takes|spent|latency|eta|[nuµμm]s|secs?|seconds?|speed(?:up)?|throughput|real|user|sys(?:tem)?)(?![a-z])/i;
const PROCESS_WORD = /(?<![a-z])(?:p?pid|tid|process|thread|port)\W*(?:id\W*)?$/i;
const SUBTRACTS_CLOCKS = /(?:time|perf_counter|monotonic|now|nanoTime|Millis)(?:_ns)?\(\)\s*-\s*[A-Za-z_]|\btimeit\b/;

/**
 * Whether a number is labelled a time, or the id of a process. The machine decides all the digits of such a number, however
 * well a few recordings agree. The number stands in `text` from `start` to `end`, and `code` has printed that text.
 */
export function isUpToTheMachine(text: string, start: number, end: number, code: string): boolean {
  if (TIME_UNIT.test(text.slice(end, end + 40))) return true;
  const head = text.slice(Math.max(0, start - 200), start).replace(/<\/?\w[^<>]*>/g, " ");
  const line = head.slice(head.lastIndexOf("\n") + 1);
  // The label is the nearest words, back to the number before them: in `took 3 s, loss 0.1` it is `, loss`.
  const label = /[^\d,;]*$/.exec(line.replace(/\P{L}+$/u, ""))?.[0].replace(TIME_UNIT, "") ?? "";
  const words = label.replace(/([a-z])([A-Z])/g, "$1 $2");
  if (TIME_WORD.test(words) || PROCESS_WORD.test(words)) return true;
  // A number with no label of its own may have a heading, or only the code to say what it is.
  const hasLabel = /\p{L}{2}/u.test(label);
  if (!hasLabel && (TIME_WORD.test(head) || ENDS_IN_TIME.test(code))) return true;
  return SUBTRACTS_CLOCKS.test(code) && !TIME_WORD.test(text) && !/\d ?s\b/.test(text);
}
