import { plural, truncate } from "../base/words.js";
import type { Results } from "../judge/results/results.js";
import { causeLines } from "./causes.js";
import { IN_A_FILE, occurrenceLines } from "./diff.js";
import { type Group, groupChanges, headline, locate, otherReadings, spread, stepName, tally } from "./groups.js";
import { terminalReport } from "./terminal.js";
import { inert, PLAIN, seconds, visible } from "./text.js";
import { uncomparedLines } from "./uncompared.js";

/** GitHub refuses a comment of more than 65,536 characters. This leaves room for a few lines of the user's own. */
const MOST_CHARACTERS = 64_000;

/** So that one large table or one long list of errors does not push out everything else. */
const ROOM = { block: 4000, errors: 12_000, headings: 8000, name: 200 };

const MOST_OPEN_CHANGES = 50;

const longestTicks = (text: string): number =>
  (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);

/** Text in a code span, where nothing is markup, a link or a mention. */
export function code(text: string): string {
  const ticks = "`".repeat(longestTicks(text) + 1);
  const pad = ticks.length > 1 || text === "" ? " " : "";
  return inert(ticks + pad + visible(text) + pad + ticks);
}

export function fenced(lines: string[], language = ""): string[] {
  if (lines.length === 0) return [];
  const text = inert(lines.join("\n"));
  const fence = "`".repeat(Math.max(3, longestTicks(text) + 1));
  return [fence + language, text, fence, ""];
}

const sizeOf = (lines: string[]): number => lines.reduce((sum, line) => sum + line.length + 1, 0);

/** The first items whose lines fit into the room together. */
function fitting<T>(items: T[], room: number, linesOf: (item: T) => string[]): { lines: string[]; count: number } {
  const lines: string[] = [];
  let [count, left] = [0, room];
  for (const item of items) {
    const own = linesOf(item);
    left -= sizeOf(own);
    if (left < 0) break;
    lines.push(...own);
    count++;
  }
  return { lines, count };
}

/** A code block that says how many lines it had no room for. */
function block(all: string[], language = "", room = ROOM.block): string[] {
  const { lines, count } = fitting(all, room, (line) => [inert(truncate(line, room / 8))]);
  return fenced(count < all.length ? [...lines, `… and ${plural(all.length - count, "more line")}`] : lines, language);
}

const short = (text: string): string => code(truncate(text, ROOM.name));

function whereAndWhat(group: Group): string {
  const { result, change, occurrences } = group;
  const count = occurrences.length > 1 ? `, **${spread(group)}**` : "";
  return `${short(locate(result.path, change))} ${short(headline(change))}${count}; id ${code(change.id)}`;
}

function openChange(group: Group): string[] {
  const { change } = group;
  const others = otherReadings(group);
  const alsoAt = fitting(others, 2 * ROOM.block, (other) => [
    `Also at ${short(locate(other.result.path, other.change))}:`,
    "",
    ...block(occurrenceLines(other, IN_A_FILE), "diff"),
  ]);
  const unshown = others.length - alsoAt.count;
  return [
    `#### ${short(stepName(change))}`,
    "",
    whereAndWhat(group),
    "",
    ...block(change.code && change.code !== change.title ? change.code.split("\n").map(visible) : []),
    ...block(occurrenceLines(group, IN_A_FILE), "diff"),
    ...alsoAt.lines,
    ...(unshown > 0 ? [`… and ${plural(unshown, "more place")} where the lines around it differ.`, ""] : []),
  ];
}

/** The most urgent changes with their diffs, then as many more as fit with a line each, and a count of the rest. */
function changeLines(groups: Group[], room: number): string[] {
  const open = fitting(groups.slice(0, MOST_OPEN_CHANGES), room - ROOM.headings, openChange);
  const closed = groups.slice(open.count);
  if (closed.length === 0) return open.lines;
  const heading = `**The diffs of ${plural(closed.length, "more change")} are left out** to keep this report short. \`golden diff --full\` and the HTML report have them.`;
  const listed = fitting(closed, room - sizeOf([...open.lines, heading]) - 100, (group) => [
    `- ${whereAndWhat(group)}`,
  ]);
  const rest = closed.length > listed.count ? [`- … and ${plural(closed.length - listed.count, "more change")}`] : [];
  return [...open.lines, heading, "", ...listed.lines, ...rest, ""];
}

export function markdown(results: Results): string {
  const counts = tally(results).map(([status, count]) => `${count} ${status}`);
  const withoutChanges = { ...results, cases: results.cases.map((result) => ({ ...result, changes: [] })) };
  const opening = [
    `## golden: ${counts.join(", ") || "no cases"} in ${seconds(results.duration_ms)}`,
    "",
    ...block(uncomparedLines(results).map(visible)),
  ];
  const closing = [
    ...block(causeLines(results.cases.filter(({ changes }) => changes.length > 0)).map(visible)),
    ...block(terminalReport(withoutChanges, { colors: PLAIN }).slice(1), "", ROOM.errors),
  ];
  const room = MOST_CHARACTERS - sizeOf(opening) - sizeOf(closing);
  return [...opening, ...changeLines(groupChanges(results.cases), room), ...closing].join("\n");
}
