import { placeholder } from "../../case/transcript/placeholders.js";
import { textRule } from "./rule.js";

/** `hint` is a quick test for whether a text can hold the pattern. */
export type Replacement = [hint: string, pattern: RegExp, text: string];

const TIMING = placeholder("timing");
const PART = String.raw`\d[\d.]{0,20}(?:e[+-]\d+)? ?(?:ns|[µμu]s|ms|s|min|h|d)`;
const SPAN = `${PART}(?: ${PART}){0,3}`;
export const CLOCK = String.raw`\d+:\d\d(?::\d\d)?`;

/** `%time` and `%timeit`. Format 1 has these too. */
export const MAGIC_TIMINGS: Replacement[] = [
  [
    "CPU times: ",
    new RegExp(`(?<=^CPU times: (?:.{0,80} )?(?:user|sys:|total:) |^CPU times: user )${SPAN}`, "gm"),
    TIMING,
  ],
  ["Wall time: ", new RegExp(`(?<=Wall time: )${SPAN}`, "g"), TIMING],
  // IPython prints these lines only when the machine happened to be slow or uneven.
  ["Wall time: ", /^(?:Compiler|Parser {2}) : [\d.]+ m?s\n/gm, ""],
  ["The slowest run", /^The slowest run took [\d.]+ times longer than the fastest\..*\n/gm, ""],
  [
    " per loop (mean ",
    new RegExp(
      String.raw`${SPAN} (±|\+-) ${SPAN}( per loop \(mean \S+ std\. dev\. of \d+ runs?, )[\d,]+ loops? each`,
      "g",
    ),
    `${TIMING} $1 ${TIMING}$2${placeholder("n")} loops each`,
  ],
];

/**
 * The width of tqdm's bar and the padding of its line depend on the timings, so both are replaced. Format 1 does this
 * too.
 */
export const TQDM_BAR: Replacement[] = [
  [
    `[${TIMING}`,
    new RegExp(String.raw`%\|[^|\n]{0,1000}\|(?= [^\n]{0,60}\[${TIMING})`, "g"),
    `%|${placeholder("bar")}|`,
  ],
  [`[${TIMING}`, new RegExp(String.raw`(\[${TIMING}[^\n]{0,1000}?\]) +$`, "gm"), "$1"],
];

// In a widget tqdm escapes its text, and makes each space a figure space.
const SPACE = String.raw`[ \u2007]`;
const UNIT = String.raw`${SPACE}?[\p{L}_][\p{L}\w]{0,20}`;
const FIGURE = String.raw`(?:\?|\d+\.\d+[kMGTP]?|\d{3}[kMGTP]?(?!${SPACE}))`;
const RATE = String.raw`,${SPACE}+(?:\?|[\d.]+[kMGTP]?)(?:(?:${UNIT})?/s|s/${UNIT})`;

/** tqdm's elapsed and remaining time, as in `00:01<00:03`. No other program is known to write times so. */
const WITH_TOTAL = String.raw`${CLOCK}(?:<|&lt;)(?:${CLOCK}|\?)(?:${RATE})?(?=[,\]])`;

/** With no total there is only a count, a clock and a rate, and those must agree in their unit. */
const WITHOUT_TOTAL = String.raw`(\d[kMGTP]?(${UNIT})${SPACE}\[)${CLOCK},${SPACE}+${FIGURE}(?:\2/s|s/\2)(?=[,\]])`;

const TQDM: Replacement[] = [
  [":", new RegExp(String.raw`(?<=\[|\[\d+/\d+ )${WITH_TOTAL}`, "gu"), TIMING],
  ["/", new RegExp(WITHOUT_TOTAL, "gu"), `$1${TIMING}`],
];

export const isProgressBar = (text: string): boolean =>
  text.length < 2000 && TQDM.some(([, bar]) => text.search(bar) !== -1);

export function replacing(replacements: Replacement[]): (text: string) => string {
  return (text) =>
    replacements.reduce(
      (result, [hint, pattern, to]) => (result.includes(hint) ? result.replace(pattern, to) : result),
      text,
    );
}

/** Replaces the figures of `%time`, `%timeit` and tqdm. */
export const timings = textRule(replacing([...MAGIC_TIMINGS, ...TQDM, ...TQDM_BAR]));
