// A notebook was saved in another folder, at another time. Where this run has its own folder or time, the rules have
// put a placeholder, and there the notebook may have anything of that shape.
import { ANY_PLACEHOLDER, idKindOf, timeOf } from "../../case/transcript/placeholders.js";
import { asNumber, isObject, type Json } from "../../jupyter/protocol/json.js";
import { isMomentIn } from "../../record/normalize/timestamps.js";
import { isWords } from "../../record/normalize/token-shapes.js";
import { blocksOf, lineOf, linesOf } from "../compare/lines.js";

/** In milliseconds since 1970. */
export type Period = [from: number, to: number];

export interface Fitting {
  /** When the case ran. */
  period: Period;
  /** How many stored values have been accepted for their shape so far. */
  count: number;
}

const FOLDER = /^<(?:case|cwd|root|home|tmp|prefix|cells)>$/;

/** The last name of a path may hold no space, so that the path cannot swallow the words behind it. */
const PATH = /^(?:~|[A-Za-z]:|<\w+>)?(?:(?:\/+[^\s/'"]+(?: [^\s/'"]+){0,5})*\/+[^\s/'",;:]+)?$/;

const SHAPES: Record<string, RegExp> = {
  "<random>": /^[\w.]{6,20}$/,
  "<pid>": /^\d{1,8}$/,
  "<address>": /^(?:0x)?[0-9a-f]{4,16}$/i,
};

/** A piece is a placeholder, or a lone date or time of day, which no rule replaces. */
const [DATE, CLOCK] = [/^\d{4}-\d\d-\d\d$/, /^\d\d:\d\d:\d\d(?:[.,]\d+)?$/];
const PIECE = new RegExp(
  String.raw`(${ANY_PLACEHOLDER}|(?<![\d:-])(?:\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(?:[.,]\d+)?)(?![\d:]))`,
  "g",
);

const LONGEST_PIECE = 400;
const DAY = 86_400_000;

/**
 * Gives a test for the stored texts that may stand in the place of a piece, such as any path for `<case>`. Gives
 * `undefined` if only the piece itself may.
 */
function testFor(piece: string, [from, to]: Period): ((text: string) => boolean) | undefined {
  const time = timeOf(piece);
  if (time) return (text) => isMomentIn(time.form, text);
  if (FOLDER.test(piece)) return (text) => PATH.test(text);
  if (idKindOf(piece)) return (text) => /^(?:[\w-]{4,}|<\w+-\d+>)$/.test(text) && !isWords(text);
  const days = [from, to].map((moment) => moment - (moment % DAY));
  const isOwnDate = DATE.test(piece) && days.includes(Date.parse(piece));
  const sinceMidnight = CLOCK.test(piece) ? Date.parse(`1970-01-01T${piece.slice(0, 8)}Z`) : Number.NaN;
  const isOwnClock = days.some((day) => day + sinceMidnight >= from - 1000 && day + sinceMidnight <= to);
  const shape = (isOwnDate && DATE) || (isOwnClock && CLOCK) || SHAPES[piece];
  return shape && ((text) => shape.test(text));
}

/** Evens out what differs between systems and releases of IPython, such as backslashes in paths. */
function plain(line: string, hasFolder: boolean): string {
  const timed = line.replace(/^CPU times: .*/, "CPU times:");
  if (!hasFolder) return timed;
  return timed
    .replace(/\\+/g, "/")
    .replaceAll("WindowsPath(", "PosixPath(")
    .replace(/\/lib(?:64)?(?:\/python[\d.]+t?)?\/(?:(?:site|dist)-packages\/)?/gi, "/lib/")
    .replace(/<cells>\/\d+\.py|<ipython-input-\d+-\w+>/g, "<cell>");
}

function fits(saved: string, own: string, period: Period): boolean {
  const hasFolder = own.match(PIECE)?.some((piece) => FOLDER.test(piece)) ?? false;
  const line = plain(saved, hasFolder);
  // Literal text and pieces take turns.
  const parts = plain(own, hasFolder).split(PIECE);
  let ends = [0];
  for (const [at, part] of parts.entries()) {
    const test = at % 2 === 1 ? testFor(part, period) : undefined;
    const next = new Set<number>();
    for (const start of ends) {
      if (line.startsWith(part, start)) next.add(start + part.length);
      for (let end = start + 1; test && end <= Math.min(line.length, start + LONGEST_PIECE); end++) {
        if (line.startsWith(parts[at + 1] ?? "", end) && test(line.slice(start, end))) next.add(end);
      }
    }
    ends = [...next];
  }
  return ends.includes(line.length);
}

/** Only a line with a piece, or with the figures of `%time`, can fit another line than itself. */
const mayFitOthers = (own: string): boolean => own.search(PIECE) !== -1 || own.includes("CPU times:");

/** In each block of changed lines, the first saved line is tried against the run's first line, and so on. */
function withFittingLines(saved: string, own: string, fitting: Fitting): string {
  if (!mayFitOthers(own)) return saved;
  const [olds, news] = [linesOf(saved), linesOf(own)];
  const parts: string[] = [];
  let copied: number | undefined = 0;
  for (const { isSame, old, now } of blocksOf(olds, news)) {
    for (let [oldAt, newAt] = [old[0], now[0]]; !isSame && oldAt < old[1] && newAt < now[1]; oldAt++, newAt++) {
      const line = lineOf(news, newAt);
      if (!mayFitOthers(line) || !fits(lineOf(olds, oldAt), line, fitting.period)) continue;
      fitting.count += line.match(PIECE)?.filter((piece) => !lineOf(olds, oldAt).includes(piece)).length ?? 0;
      parts.push(saved.slice(copied, olds.starts[oldAt]), line);
      copied = olds.starts[oldAt + 1];
    }
  }
  return parts.length === 0 ? saved : [...parts, saved.slice(copied)].join("");
}

/**
 * The stored value, in which each line is replaced by the recorded line if the two differ only in folders, times or
 * ids.
 */
export function asOnThisRun(saved: Json, own: Json | undefined, fitting: Fitting): Json {
  if (saved === own) return saved;
  if (typeof own === "string" && asNumber(saved) !== undefined && timeOf(own)?.isNumber) {
    fitting.count++;
    return own;
  }
  if (typeof saved === "string" && typeof own === "string") return withFittingLines(saved, own, fitting);
  if (Array.isArray(saved) && Array.isArray(own)) return saved.map((item, at) => asOnThisRun(item, own[at], fitting));
  if (!isObject(saved) || !isObject(own)) return saved;
  return Object.fromEntries(Object.entries(saved).map(([key, item]) => [key, asOnThisRun(item, own[key], fitting)]));
}
