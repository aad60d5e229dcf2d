import { groupBy } from "../base/group.js";
import { plural, truncate } from "../base/words.js";
import { NEWEST_FORMAT } from "../case/transcript/types.js";
import { type CaseResult, isFailure, type Results, type Status } from "../judge/results/results.js";
import { causeLines } from "./causes.js";
import { groupLines, type ReportStyle } from "./diff.js";
import { groupChanges, groupFindings, locate, stepName, tally } from "./groups.js";
import { orphanReason } from "./orphans.js";
import { type Colors, capped, indent, seconds, visible } from "./text.js";
import { uncomparedLines } from "./uncompared.js";
import { fixLines, variationLines, warningBlocks } from "./variations.js";

const MAX_ITEMS = 10;
const NAMED_CASES = 3;
const LOG_LINES = 12;
const TRACEBACK_LINES = 25;

const paint = (colors: Colors, status: Status): ((text: string) => string) =>
  ({ passed: colors.green, failed: colors.red, new: colors.yellow, error: colors.red, skipped: colors.dim })[status];

export function statusLine({ status, path, updated }: CaseResult, colors: Colors): string {
  return `${paint(colors, status)((updated ? "updated" : status).padEnd(7))} ${visible(path)}`;
}

/** What a person needs to read after a run: what broke, opened; what passed, counted. */
export function terminalReport(results: Results, style: ReportStyle): string[] {
  const { cases } = results;
  const limit = style.full ? Number.POSITIVE_INFINITY : MAX_ITEMS;
  const changed = cases.filter(({ changes, updated }) => changes.length > 0 && !updated);
  return [
    ...skipLines(cases, style.colors),
    ...findingLines(cases, style.colors, limit),
    ...groupLines(groupChanges(changed), style),
    ...section(causeLines(changed, style.full).map(visible)),
    ...section(cases.flatMap((result) => fixLines(result, style.colors))),
    ...newLines(cases, limit),
    ...section(repeatLines(cases).map(style.colors.dim)),
    ...section(capped(cases.flatMap(warningLines), limit, "more warnings").map(style.colors.yellow)),
    ...varyingLines(cases, style.colors, limit),
    ...problemLines(cases, style.colors, limit),
    ...section(
      capped(
        results.orphans.map((file) => visible(`${file} ${orphanReason(file, results)}`)),
        limit,
      ),
    ),
  ];
}

const section = (lines: string[]): string[] => (lines.length > 0 ? ["", ...lines] : []);

function skipLines(cases: CaseResult[], colors: Colors): string[] {
  const skipped = groupBy(
    cases.filter(({ status }) => status === "skipped"),
    ({ reason }) => reason ?? "",
  );
  return section([...skipped].map(([reason, { length }]) => colors.dim(`${length} skipped: ${visible(reason)}`)));
}

/** A line for each finding. A fault shows the kernel's log itself, so here it is shown only where there is none. */
function findingLines(cases: CaseResult[], colors: Colors, limit: number): string[] {
  const logged = new Set<string | undefined>();
  const groups = groupFindings(cases);
  const lines = groups.slice(0, limit).flatMap(({ finding, result, count }) => {
    const level = (finding.level === "must" ? colors.yellow : colors.dim)(finding.level.padEnd(6));
    const step = stepName(finding);
    const location = locate(result.path, finding) + (step && ` "${step}"`);
    const where = colors.dim(`(${visible(location)}${count > 1 ? `, and ${plural(count - 1, "more case")}` : ""})`);
    const log =
      finding.level === "must" && result.faults.length === 0 && !logged.has(result.log) ? result.log : undefined;
    logged.add(log);
    return [`${level} ${finding.name}: ${visible(finding.detail)} ${where}`, ...indent(logLines(log))];
  });
  const rest = groups.length > limit ? [`… and ${groups.length - limit} more; "--reporter json" has all`] : [];
  return lines.length > 0 ? ["", "Protocol findings:", ...indent([...lines, ...rest])] : [];
}

function newLines(cases: CaseResult[], limit: number): string[] {
  const lines = cases
    .filter(({ status }) => status === "new")
    .map(({ path, output }) => `${visible(path)} has no .expected yet; read ${visible(output ?? "its .output")}`);
  return section(capped(lines, limit, "more new cases"));
}

/** A case's code may have side effects, so its author must know how often it ran. */
function repeatLines(cases: CaseResult[]): string[] {
  const byCount = groupBy(
    cases.filter(({ recordings }) => recordings),
    ({ recordings = 1 }) => recordings,
  );
  return [...byCount].map(([count, some]) => {
    const named = some.slice(0, NAMED_CASES).map(({ path }) => visible(path));
    const rest = some.length > NAMED_CASES ? ` and ${plural(some.length - NAMED_CASES, "more case")}` : "";
    return `${named.join(", ")}${rest} ran ${count === 2 ? "twice" : `${count} times`}, to tell stable output from noise`;
  });
}

export function warningLines({ path, warnings = [] }: Pick<CaseResult, "path" | "warnings">): string[] {
  return warnings.map((each) =>
    visible(`warning: ${locate(path, each)}: ${each.cell ? `cell ${each.cell}: ` : ""}${each.message}`),
  );
}

function varyingLines(cases: CaseResult[], colors: Colors, limit: number): string[] {
  const blocks = cases.flatMap((result) => warningBlocks(result, colors));
  const rest = blocks.length > limit ? ["", `… and ${blocks.length - limit} more steps vary`] : [];
  return [...blocks.slice(0, limit).flatMap(section), ...rest];
}

/** Errors and faults. The same error in many cases, such as a kernel that does not start, is shown once. */
function problemLines(cases: CaseResult[], colors: Colors, limit: number): string[] {
  const errors = groupBy(
    cases.filter(({ status }) => status === "error"),
    ({ reason }) => reason ?? "",
  );
  const blocks = [...errors].map(([reason, [first, ...others]]) => {
    const where = visible(first.path) + (others.length > 0 ? ` and ${plural(others.length, "more case")}` : "");
    return [
      colors.bold(where),
      ...indent([colors.red(visible(reason)), ...logLines(first.error === "start" ? first.log : "")]),
    ];
  });
  blocks.push(...cases.filter(({ faults }) => faults.length > 0).map((result) => faultLines(result, colors)));
  const rest = blocks.length - limit;
  return [
    ...blocks.slice(0, limit).flatMap(section),
    ...(rest > 0 ? ["", `… and ${rest} more cases with errors`] : []),
  ];
}

function faultLines({ path, faults, variations = [], not_run, log }: CaseResult, colors: Colors): string[] {
  const lines = faults.flatMap((fault) => {
    const details = variationLines(
      variations.filter(({ step }) => step === fault.step),
      colors,
    );
    return [
      `${colors.bold(visible(locate(path, fault)))}  ${visible(stepName(fault))}`,
      ...indent([
        colors.red(visible(truncate(fault.message, 500))),
        ...tailLines(fault.traceback, TRACEBACK_LINES),
        ...details,
      ]),
    ];
  });
  return [...lines, ...indent([...(not_run ? [`${plural(not_run, "later step")} not run`] : []), ...logLines(log)])];
}

function tailLines(text: string | undefined, most: number): string[] {
  const lines = text ? text.split(/\r?\n/).slice(-most) : [];
  return lines.map((line) => `│ ${visible(truncate(line, 200))}`);
}

export const logLines = (log: string | undefined): string[] =>
  log ? ["the kernel's last output:", ...tailLines(log, LOG_LINES)] : [];

/** The commands that would accept a run's changes: into the `.expected` files, and into the notebooks themselves. */
interface NextCommands {
  approveWith?: string;
  updateWith?: string;
}

/** The counts, and what to do next. */
export function summaryLines(
  results: Results,
  colors: Colors,
  { approveWith, updateWith }: NextCommands = {},
): string[] {
  const counts = tally(results).map(([status, count]) => paint(colors, status)(`${count} ${status}`));
  const updated = results.cases.filter((result) => result.updated).length;
  const time = results.duration_ms > 0 ? ` in ${seconds(results.duration_ms)}` : "";
  const isPending = (result: CaseResult): boolean =>
    isFailure(result) &&
    !result.against &&
    result.faults.length === 0 &&
    (result.status === "new" || result.changes.length > 0);
  const ids = new Set(results.cases.filter(isPending).flatMap(({ changes }) => changes.map(({ id }) => id)));
  const single = ids.size > 1 ? "   (add --change ID to approve a single change)" : "";
  const next =
    approveWith && results.cases.some(isPending) ? [`If this is right: ${visible(approveWith)}${single}`] : [];
  const stale = results.cases.filter(({ against, changes }) => against && changes.length > 0);
  const byHand = stale.some(({ against }) => against === "nothing")
    ? " If the new outputs are right, run the notebook in Jupyter and save it."
    : "";
  if (stale.length > 0) next.push(`The lines with - are the stored outputs.${byHand}`);
  if (updateWith) next.push(`If the new outputs are right: ${visible(updateWith)}`);
  const saved = results.cases.flatMap((result) => result.saved ?? []);
  const redrawn = results.cases.reduce((sum, result) => sum + (result.redrawn ?? 0), 0);
  const total = `${counts.join(", ") || "no cases"}${updated ? ` (${updated} updated)` : ""}${redrawn ? `, with ${plural(redrawn, "picture")} redrawn,` : ""}${time}`;
  return [
    "",
    ...(approveWith ? formatLines(results, colors) : []),
    ...saved
      .slice(0, 1)
      .map((first) =>
        visible(`saved ${first}${saved.length > 1 ? ` and ${plural(saved.length - 1, "more notebook")}` : ""}`),
      ),
    ...uncomparedLines(results).map(visible),
    total,
    ...next,
    ...doomedLines(results, colors),
  ];
}

/** `--update` approves the first recording, even if the second was another. */
function doomedLines({ cases }: Results, colors: Colors): string[] {
  const [first, ...others] = cases.filter(({ updated, variations }) => updated && variations);
  if (!first) return [];
  const which = visible(first.path) + (others.length > 0 ? ` and ${plural(others.length, "more case")}` : "");
  return [
    colors.yellow(`${which} varied between recordings, so the next run will fail; the warnings above say what to do.`),
  ];
}

function formatLines({ cases }: Results, colors: Colors): string[] {
  const migrated = cases.flatMap((result) => result.migrated ?? []).length;
  if (migrated > 0) return [`migrated ${plural(migrated, ".expected file")} to format ${NEWEST_FORMAT}`];
  const old = cases.flatMap(({ format }) => (format !== undefined && format < NEWEST_FORMAT ? format : []));
  if (old.length === 0) return [];
  const which = `${plural(old.length, "case")} in format ${[...new Set(old)].sort().join(" or ")}`;
  return [colors.dim(`${which}; "golden run --migrate" upgrades to format ${NEWEST_FORMAT}`)];
}
