// Numbers that their label calls a time. Many agree by chance, as `0.0s` does, so they go by the label.
import { escapeRegExp } from "../../base/words.js";
import { compileScrub, type Scrub } from "../../case/scrub/replace.js";
import { NUMBER } from "./classes.js";

const WORD = String.raw`(?:\w*_)?(?:(?:run|wall)?times?|elapsed|duration|took)(?:_\w*)?`;
const LIST = String.raw`[\d.][\d.e+\-,\s]*`;

/** Each finds a label, and gives the pattern for the value behind any of some labels. */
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
 * One scrub for all the like times in the samples of a text, if any of them varies. A lone number is left to the anchors.
 * `code` labels the list that is all its output, as in `scores["fit_time"]`.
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
