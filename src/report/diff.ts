import { truncate } from "../base/words.js";
import type { Change } from "../judge/compare/change.js";
import {
  cellHeadline,
  type Group,
  locate,
  type Occurrence,
  otherReadings,
  spread,
  stepName,
  typeOf,
} from "./groups.js";
import { hasPicture } from "./pictures.js";
import { type Row, type RowLimits, rowsOf } from "./rows.js";
import { type Colors, indent, PLAIN, visible } from "./text.js";
import { urgencyOf } from "./urgency.js";

export interface ReportStyle {
  colors: Colors;
  /** Lifts the limits on how much is shown. */
  full?: boolean;
  /** What to type to see what was left out. */
  more?: string;
  /** What to type to see the pictures, if anything does. */
  pictures?: string;
}

const BRIEF: RowLimits = { rows: 24, width: 160 };
const FULL: RowLimits = { rows: Number.POSITIVE_INFINITY, width: Number.POSITIVE_INFINITY };
const ALTERNATIVE: RowLimits = { ...BRIEF, rows: 8 };
const MAX_GROUPS = 20;
const MAX_URGENT = 100;
const CODE_LINES = 4;

/** A change's line diff. Without colours, carets mark the changed words. */
function diffLines(change: Change, colors: Colors, limits: RowLimits): string[] {
  return rowsOf(change, limits).flatMap((row) => drawRow(row, colors));
}

/** The diff of each MIME type. The plain text comes first, so the other types get only a few lines each. */
export function occurrenceLines({ change, alternatives }: Occurrence, style: ReportStyle): string[] {
  const { colors, full, pictures } = style;
  const others = alternatives.flatMap((other) => [
    colors.dim(visible(`and in ${typeOf(other)}${other.note ? `, ${other.note}` : ":"}`)),
    ...diffLines(other, colors, full ? FULL : ALTERNATIVE),
  ]);
  const hint =
    pictures && [change, ...alternatives].some(hasPicture) ? [`to see the picture: ${visible(pictures)}`] : [];
  if (change.only === "layout" && !full) return [colors.dim(foldedLine(change, style))];
  return [...diffLines(change, colors, full ? FULL : BRIEF), ...others, ...hint];
}

function foldedLine({ field }: Change, { more = "golden diff --full" }: ReportStyle): string {
  const same = field === "content.traceback" ? "the error is the same" : "the plain text is the same";
  return `… ${same}; "${more}" shows the change`;
}

/**
 * The first lines of the step's code. Code of a single line is left out, since the title or the file's line already
 * shows it.
 */
function codeLines({ code = "", title, kind, channel }: Change, { colors, full }: ReportStyle): string[] {
  const lines = code.trimEnd().split("\n");
  const isInDiff = channel === "request" || (channel === undefined && (kind === "added" || kind === "removed"));
  if (code === "" || isInDiff || (lines.length === 1 && (!full || code === title))) return [];
  const kept = full || lines.length <= CODE_LINES ? lines : [...lines.slice(0, CODE_LINES - 1), "…"];
  return kept.map((line) => colors.dim(`  > ${visible(truncate(line, 100))}`));
}

function drawRow({ kind, spans }: Row, colors: Colors): string[] {
  const plain = spans.map(([text]) => text).join("");
  if (kind === "fold") return [colors.dim(plain)];
  if (kind === "same") return [colors.dim(`│ ${plain}`)];
  const [sign, paint] = kind === "removed" ? ["-", colors.red] : ["+", colors.green];
  const line = paint(`${sign} ${spans.map(([text, marked]) => (marked ? colors.inverse(text) : text)).join("")}`);
  const carets = spans.map(([text, marked]) => (marked ? "^" : " ").repeat(columns(text))).join("");
  const isWorthMarking = !colors.isColorSupported && carets.includes("^") && carets.includes(" ");
  return isWorthMarking ? [line, `  ${carets.trimEnd()}`] : [line];
}

function columns(text: string): number {
  const wide = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;
  return [...text.replace(/\p{M}/gu, "")].length + (text.match(wide)?.length ?? 0);
}

/** Each change once, under the step where it first occurs. */
export function groupLines(groups: Group[], style: ReportStyle): string[] {
  const { colors, full } = style;
  const urgent = groups.filter(({ change }) => /error|value/.test(urgencyOf(change))).length;
  const listed = full ? groups : groups.slice(0, Math.max(MAX_GROUPS, Math.min(urgent, MAX_URGENT)));
  let lastLocation = "";
  const lines = listed.flatMap((group) => {
    const { change, result, occurrences } = group;
    const location = `${colors.bold(visible(locate(result.path, change)))}  ${visible(stepName(change))}`;
    const heading = location === lastLocation ? [] : ["", location, ...codeLines(change, style)];
    lastLocation = location;
    const count = occurrences.length > 1 ? `, ${colors.yellow(spread(group))}` : "";
    const what = `${colors.cyan(visible(cellHeadline(change)))}${count}  ${colors.dim(`[${change.id}]`)}`;
    const readings = new Set(otherReadings(group));
    const also = (full ? occurrences.slice(1) : [...readings]).flatMap((other) => [
      colors.dim(`also at ${visible(locate(other.result.path, other.change))}`),
      ...(readings.has(other) ? occurrenceLines(other, style) : []),
    ]);
    return [...heading, ...indent([what, ...indent([...occurrenceLines(group, style), ...also])])];
  });
  const rest = groups.length - listed.length;
  return rest > 0
    ? [
        ...lines,
        "",
        `… and ${rest} more changes${urgent > listed.length ? "" : ", none of them an error or a value"}; "${style.more ?? "golden diff --full"}" shows all`,
      ]
    : lines;
}

/** For a report that is read where no command can be typed. */
export const IN_A_FILE: ReportStyle = { colors: PLAIN, pictures: "add --reporter html=FILE to the run" };
