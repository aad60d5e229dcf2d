// A notebook was saved in another folder, at another time. Where this run has its own folder or time, the rules have
// put a placeholder, and there the notebook may have anything of that shape.
import { ANY_PLACEHOLDER, timeOf } from "../../case/transcript/placeholders.js";
import { asNumber, isObject, type Json } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { blocksOf, lineOf, linesOf } from "../compare/lines.js";
import { compareFiles } from "./files.js";
import { FOLDER, isMoment, type Run, testFor } from "./stand-ins.js";

export interface Fitting extends Run {
  /** How many stored values have been accepted for their shape so far. */
  count: number;
}

/** A piece is a placeholder, or a lone date or time of day, which no rule replaces. */
const PIECE = new RegExp(
  String.raw`(${ANY_PLACEHOLDER}|(?<![\d:-])(?:\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(?:[.,]\d+)?)(?![\d:]))`,
  "g",
);

const LONGEST_PIECE = 400;

/** On Windows, `%time` gives only the total. */
const CPU_TIMES = /^CPU times: (?:user <timing>, sys: <timing>, )?total: <timing>$/m;

/** Evens out what differs between systems and releases of IPython, such as backslashes in paths. */
function plain(line: string, hasFolder: boolean): string {
  const timed = line.replace(CPU_TIMES, "CPU times:");
  if (!hasFolder) return timed;
  return timed
    .replace(/\\+/g, "/")
    .replaceAll("WindowsPath(", "PosixPath(")
    .replace(/\/lib(?:64)?(?:\/python\d(?:\.\d+)?t?)?\/(?:(?:site|dist)-packages\/)?/gi, "/lib/")
    .replace(/<cells>\/\d+\.py|<ipython-input-\d+-\w+>/g, "<cell>");
}

function fits(saved: string, own: string, run: Run): boolean {
  const hasFolder = own.match(PIECE)?.some((piece) => FOLDER.test(piece)) ?? false;
  const line = plain(saved, hasFolder);
  // Literal text and pieces take turns.
  const parts = plain(own, hasFolder).split(PIECE);
  let ends = [0];
  for (const [at, part] of parts.entries()) {
    const test = at % 2 === 1 ? testFor(part, run, parts[at + 1] ?? "") : undefined;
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
      if (!mayFitOthers(line) || !fits(lineOf(olds, oldAt), line, fitting)) continue;
      fitting.count += line.match(PIECE)?.filter((piece) => !lineOf(olds, oldAt).includes(piece)).length ?? 0;
      parts.push(saved.slice(copied, olds.starts[oldAt]), line);
      copied = olds.starts[oldAt + 1];
    }
  }
  return parts.length === 0 ? saved : [...parts, saved.slice(copied)].join("");
}

function withFittingFile(saved: string, own: string, fitting: Fitting): string {
  const likeness = compareFiles(saved, own);
  if (likeness === "alike") fitting.count++;
  return likeness === "different" ? saved : own;
}

/**
 * The stored value, in which each line or file is replaced by the recorded one if the two differ only in folders, times
 * or ids. `key` is the name of the field that holds the value.
 */
export function asOnThisRun(saved: Json, own: Json | undefined, fitting: Fitting, key = ""): Json {
  if (saved === own) return saved;
  const time = typeof own === "string" ? timeOf(own) : undefined;
  const count = asNumber(saved);
  if (time?.isNumber) {
    if (count === undefined || !isMoment(time.form, count.toFixed())) return saved;
    fitting.count++;
    return own ?? saved;
  }
  if (typeof saved === "string" && typeof own === "string") {
    return isBinaryType(key) ? withFittingFile(saved, own, fitting) : withFittingLines(saved, own, fitting);
  }
  if (Array.isArray(saved) && Array.isArray(own)) return saved.map((item, at) => asOnThisRun(item, own[at], fitting));
  if (!isObject(saved) || !isObject(own)) return saved;
  const members = Object.entries(saved).map(([name, item]) => [name, asOnThisRun(item, own[name], fitting, name)]);
  return Object.fromEntries(members);
}
