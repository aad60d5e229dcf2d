import { NUMBERED } from "../../case/transcript/placeholders.js";

/** The smallest part of a line that can vary by itself: a moment, a word or number, or one other character. */
export interface Atom {
  /** The spaces before it. */
  pad: string;
  /** Empty for the atom that holds the spaces at the line's end. */
  text: string;
  /** Where `text` begins in the line. */
  start: number;
}

export const MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}";
export const WEEKDAY = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6}";

const DATE = [
  String.raw`\d{4}[-/]\d\d?[-/]\d\d?`,
  String.raw`\d\d?/\d\d?/(?:\d{4}|\d\d)|\d\d?[.-]\d\d?[.-]\d{4}`,
  String.raw`(?:${WEEKDAY},? )?(?:${MONTH} +\d\d?(?:,? \d{4})?|\d\d?[ -]${MONTH}[ -]\d{4})`,
].join("|");
const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M\b)?`;

/**
 * A date and the time beside it are one value, since a date that is the same in today's recordings differs tomorrow.
 */
const MOMENT = String.raw`(?<![\d.]|\d:)(?:(?:${DATE})(?:(?:T|,? (?:at )?)${CLOCK}(?:(?: [A-Z]{2,5})? \d{4})?)?|${CLOCK})(?!\d)`;
const WORD = String.raw`(?:(?<![\p{L}\p{N})\]])-(?=\d))?[\p{L}\p{N}_]+(?:(?<=\d)\.\d[\p{L}\p{N}_]*)*(?:(?<=\d[eE])[+-]\d+)?`;
const ATOM = new RegExp(`( *)(${MOMENT}|${NUMBERED.source}|${WORD}|[^ ]|$)`, "gu");

const IS_MOMENT = new RegExp(`^${MOMENT}$`, "u");

export const isMoment = (text: string): boolean => IS_MOMENT.test(text);

export const isWord = ({ text }: Atom): boolean => /[\p{L}\p{N}]/u.test(text);

export function atomsOf(line: string): Atom[] {
  const atoms: Atom[] = [];
  for (const { 1: pad = "", 2: text = "", index } of line.matchAll(ATOM)) {
    atoms.push({ pad, text, start: index + pad.length });
    if (text === "") break;
  }
  return atoms;
}
