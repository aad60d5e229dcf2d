// Reads nbval's sanitize file, whose `regex:` and `replace:` lines are the arguments of Python's `re.sub`, as scrubs.
import { causeOf, UsageError } from "../base/errors.js";
import { displayPath, readText } from "../base/files.js";
import { lineAt } from "../base/words.js";
import { Untranslatable } from "./python-regex/characters.js";
import { respelled } from "./python-regex/format-3.js";
import { translatePattern } from "./python-regex/pattern.js";
import { translateReplacement } from "./python-regex/replacement.js";
import { compileScrub, RETRYING_MARK, type Scrub, TRANSLATED_MARK } from "./scrub/replace.js";

export interface Sanitizer {
  scrub: Scrub[];
  /** A warning for each pattern that is left out. Leaving a pattern out can only make a comparison stricter. */
  notes: string[];
}

/** What becomes of one pair of lines. */
interface Reading {
  scrub?: Scrub;
  note?: string;
}

/** The second group is what follows `replace:`, with the space that nbval demands. */
const PAIR = /(?<=^|\n)regex:([^\n]*)(?:\nreplace:( [^\n]*|(?=\n|$)))?/g;

/** Without `asNbval`, the file is read as formats 1 to 3 read it. */
export function readSanitizer(path: string, asNbval = true): Sanitizer {
  const [source, file] = [readText(path), displayPath(path)];
  const pairs = Array.from(source.matchAll(PAIR), ({ 1: regex = "", 2: replace, index }) => ({
    regex,
    replace,
    index,
  }));
  if (!pairs.some(({ regex, replace }) => regex.startsWith(" ") && replace !== undefined))
    throw new UsageError(`${file}: it has no "regex: ..." line with a "replace: ..." line under it`);
  const readings = pairs.map((pair): Reading => {
    const { regex, replace } = pair;
    if (replace === undefined) return leftOut('no "replace: " line is right under it');
    if (!regex.startsWith(" ")) return leftOut('nbval needs a space after "regex:"');
    if (!asNbval) return inOlderFormat(regex.slice(1), replace.slice(1));
    if (replace === "") return leftOut('nbval needs a space after "replace:", even to replace with nothing');
    // nbval keeps the pairs in a dictionary, so a repeated pattern has its first place and its last replacement.
    const twins = pairs.filter((other) => other.regex === regex && other.replace);
    return twins[0] === pair ? translated(regex.slice(1), twins.at(-1)?.replace?.slice(1) ?? "") : {};
  });
  return {
    scrub: readings.flatMap(({ scrub }) => (scrub ? [scrub] : [])),
    notes: readings.flatMap(({ note }, at) =>
      note ? `${file}:${lineAt(source, pairs[at]?.index ?? 0)}: ${note}` : [],
    ),
  };
}

const leftOut = (why: string): Reading => ({ note: `this pattern is left out, as ${why}` });

function translated(regex: string, replace: string): Reading {
  try {
    const pattern = translatePattern(regex);
    const mark = pattern.prefersEmpty ? RETRYING_MARK : TRANSLATED_MARK;
    const scrub: Scrub = [mark + pattern.source, translateReplacement(replace, pattern)];
    compileScrub(scrub[0]);
    return { scrub: Object.assign(scrub, { written: regex }) };
  } catch (error) {
    if (!(error instanceof Untranslatable || error instanceof SyntaxError)) throw error;
    return { note: `this pattern is left out, as golden cannot translate ${regex}: ${causeOf(error)}` };
  }
}

/** An approved file holds the result of the older translation, so that stays wherever it hides no more than Python. */
function inOlderFormat(regex: string, replace: string): Reading {
  const older = respelled(regex, replace);
  const { scrub: exact, note } = translated(regex, replace);
  if (!older)
    return note
      ? { note }
      : leftOut(`the format of the approved transcript cannot read it; "golden run --migrate" upgrades that`);
  if (exact) return { scrub: Object.assign(older, { exact }) };
  // JavaScript reads `[\N{EN DASH}]` and `[\p{L}]` as sets of letters, which would hide words that nobody meant.
  if (/\\[NUpP]/.test(regex.replaceAll("\\\\", ""))) return { scrub: Object.assign(older, { exact: NO_CHANGE }), note };
  return { scrub: older, note: note?.replace("is left out", "is read as JavaScript's") };
}

const NO_CHANGE: Scrub = ["(?!)", ""];
