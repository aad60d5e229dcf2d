import { textRule } from "./rule.js";

const PART = String.raw`\d[\d.]{0,20}(?:e[+-]\d+)? ?(?:ns|[µμu]s|ms|s|min|h|d)`;
const SPAN = `${PART}(?: ${PART}){0,3}`;
const CLOCK = String.raw`\d+:\d\d(?::\d\d)?`;
const RATE = String.raw` *(?:\?|[\d.]+[kMGT]?) ?[\w]{0,20}/\w{1,20}`;

const REPLACEMENTS: [hint: string, pattern: RegExp, text: string][] = [
  [
    "CPU times: ",
    new RegExp(`(?<=^CPU times: (?:.{0,80} )?(?:user|sys:|total:) |^CPU times: user )${SPAN}`, "gm"),
    "<timing>",
  ],
  ["Wall time: ", new RegExp(`(?<=Wall time: )${SPAN}`, "g"), "<timing>"],
  // IPython prints these lines only when the machine happened to be slow or uneven.
  ["Wall time: ", /^(?:Compiler|Parser {2}) : [\d.]+ m?s\n/gm, ""],
  ["The slowest run", /^The slowest run took [\d.]+ times longer than the fastest\..*\n/gm, ""],
  [
    " per loop (mean ",
    new RegExp(
      String.raw`${SPAN} (±|\+-) ${SPAN}( per loop \(mean \S+ std\. dev\. of \d+ runs?, )[\d,]+ loops? each`,
      "g",
    ),
    "<timing> $1 <timing>$2<n> loops each",
  ],
  ["/", new RegExp(String.raw`\[${CLOCK}(?:<(?:${CLOCK}|\?))?,${RATE}(?=[,\]])`, "g"), "[<timing>"],
  // tqdm gives the bar the room that the figures leave, and pads a line to cover the one before it.
  ["[<timing>", /%\|[^|\n]{0,1000}\|(?= [^\n]{0,60}\[<timing>)/g, "%|<bar>|"],
  ["[<timing>", /(\[<timing>[^\n]{0,1000}?\]) +$/gm, "$1"],
];

/** Replaces the figures of `%time`, `%timeit` and tqdm. */
export const timings = textRule((text) =>
  REPLACEMENTS.reduce(
    (result, [hint, pattern, to]) => (result.includes(hint) ? result.replace(pattern, to) : result),
    text,
  ),
);
