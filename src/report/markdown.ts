import type { Results } from "../judge/results/results.js";
import { causeLines } from "./causes.js";
import { IN_A_FILE, occurrenceLines } from "./diff.js";
import { groupChanges, headline, locate, otherReadings, spread, stepName, tally } from "./groups.js";
import { terminalReport } from "./terminal.js";
import { inert, PLAIN, seconds, visible } from "./text.js";
import { uncomparedLines } from "./uncompared.js";

const MAX_GROUPS = 50;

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

export function markdown(results: Results): string {
  const counts = tally(results).map(([status, count]) => `${count} ${status}`);
  const groups = groupChanges(results.cases);
  const changes = groups.slice(0, MAX_GROUPS).flatMap((group) => {
    const { result, change, occurrences } = group;
    const count = occurrences.length > 1 ? `, **${spread(group)}**` : "";
    return [
      `#### ${code(stepName(change))}`,
      "",
      `${code(locate(result.path, change))} ${code(headline(change))}${count}; id ${code(change.id)}`,
      "",
      ...fenced(change.code && change.code !== change.title ? change.code.split("\n").map(visible) : []),
      ...fenced(occurrenceLines(group, IN_A_FILE), "diff"),
      ...otherReadings(group).flatMap((other) => [
        `Also at ${code(locate(other.result.path, other.change))}:`,
        "",
        ...fenced(occurrenceLines(other, IN_A_FILE), "diff"),
      ]),
    ];
  });
  const withoutChanges = { ...results, cases: results.cases.map((result) => ({ ...result, changes: [] })) };
  return [
    `## golden: ${counts.join(", ") || "no cases"} in ${seconds(results.duration_ms)}`,
    "",
    ...fenced(uncomparedLines(results).map(visible)),
    ...changes,
    ...(groups.length > MAX_GROUPS ? [`… and ${groups.length - MAX_GROUPS} more changes.`, ""] : []),
    ...fenced(causeLines(results.cases.filter(({ changes }) => changes.length > 0)).map(visible)),
    ...fenced(terminalReport(withoutChanges, { colors: PLAIN }).slice(1)),
  ].join("\n");
}
