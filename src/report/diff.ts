import type { Change } from "../compare/change.js";
import { type Group, headline, locate, otherReadings, spread } from "./groups.js";
import { type Row, type RowLimits, rowsOf } from "./rows.js";
import { type Colors, indent, visible } from "./text.js";

export interface ReportStyle {
  colors: Colors;
  /** Lifts the limits on how much is shown. */
  full?: boolean;
  /** What to type to see what was left out. */
  more?: string;
}

const BRIEF: RowLimits = { rows: 24, width: 160 };
const FULL: RowLimits = { rows: Number.POSITIVE_INFINITY, width: Number.POSITIVE_INFINITY };
const MAX_GROUPS = 20;

/** A change's line diff. Without colours, carets mark the changed words. */
export function diffLines(change: Change, { colors, full }: ReportStyle): string[] {
  return rowsOf(change, full ? FULL : BRIEF).flatMap((row) => drawRow(row, colors));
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
  const listed = full ? groups : groups.slice(0, MAX_GROUPS);
  let lastLocation = "";
  const lines = listed.flatMap((group) => {
    const { change, result, occurrences } = group;
    const location = `${colors.bold(visible(locate(result.path, change)))}  ${visible(change.title)}`;
    const heading = location === lastLocation ? [] : ["", location];
    lastLocation = location;
    const count = occurrences.length > 1 ? `, ${colors.yellow(spread(group))}` : "";
    const what = `${colors.cyan(visible(headline(change)))}${count}  ${colors.dim(`[${change.id}]`)}`;
    const readings = new Set(otherReadings(group));
    const also = (full ? occurrences.slice(1) : [...readings]).flatMap((other) => [
      colors.dim(`also at ${visible(locate(other.result.path, other.change))}`),
      ...(readings.has(other) ? diffLines(other.change, style) : []),
    ]);
    return [...heading, ...indent([what, ...indent([...diffLines(change, style), ...also])])];
  });
  const rest = groups.length - listed.length;
  return rest > 0
    ? [...lines, "", `… and ${rest} more changes; "${style.more ?? "golden diff --full"}" shows all`]
    : lines;
}
