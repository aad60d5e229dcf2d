import { groupBy } from "../base/group.js";
import { plural } from "../base/words.js";
import { type Change, isConsequence } from "../judge/compare/change.js";
import { readingOf } from "../judge/compare/identity.js";
import { keyOf } from "../judge/compare/readable.js";
import type { Finding } from "../judge/findings/findings.js";
import { type CaseResult, isFailure, type Results, STATUSES, type StepLocation } from "../judge/results/results.js";
import { get, getString, type JsonObject } from "../jupyter/protocol/json.js";
import { inNotebookWords } from "./notebook-words.js";
import { rankOf } from "./urgency.js";

export interface Occurrence {
  result: CaseResult;
  change: Change;
  /** The same change in the value's other MIME types. */
  alternatives: Change[];
}

function occurrencesIn(result: CaseResult): Occurrence[] {
  const occurrences: Occurrence[] = [];
  for (const change of result.changes) {
    const last = occurrences.at(-1);
    if (change.alternative && last?.change.id === change.id) last.alternatives.push(change);
    else occurrences.push({ result, change, alternatives: [] });
  }
  return occurrences;
}

/** One change, and everywhere that it occurs. */
export interface Group extends Occurrence {
  occurrences: Occurrence[];
  paths: string[];
}

/**
 * The later occurrences whose diff reads differently from the first, one for each distinct diff. A report shows them
 * all.
 */
export function otherReadings({ occurrences }: Group): Occurrence[] {
  if (occurrences.length === 1 || occurrences[0]?.change.only) return [];
  const [, ...others] = groupBy(occurrences, ({ change, alternatives }) =>
    [change, ...alternatives].map(readingOf).join(),
  ).values();
  return others.map(([first]) => first);
}

/**
 * Errors come first. Within each urgency, a change in one case comes before a change in many, so that the one case
 * which an upgrade broke is not missed.
 */
export function groupChanges(cases: CaseResult[]): Group[] {
  const all = cases.flatMap(occurrencesIn);
  return [...groupBy(all, ({ change }) => change.id).values()]
    .map((occurrences) => ({
      ...occurrences[0],
      occurrences,
      paths: [...new Set(occurrences.map(({ result }) => result.path))],
    }))
    .sort(
      (a, b) =>
        rankOf(a.change) - rankOf(b.change) ||
        a.paths.length - b.paths.length ||
        a.occurrences.length - b.occurrences.length,
    );
}

/** Each finding once, with a case that has it and the number of those; the ones that matter most come first. */
export function groupFindings(cases: CaseResult[]): { finding: Finding; result: CaseResult; count: number }[] {
  const all = cases.flatMap((result) => result.findings.map((finding) => ({ result, finding })));
  const rank = ({ result, finding }: (typeof all)[number]): number =>
    (finding.level === "must" ? 0 : 2) + (isFailure(result) ? 0 : 1);
  const groups = groupBy(
    all.sort((a, b) => rank(a) - rank(b)),
    ({ finding }) => finding.name + finding.detail,
  );
  return [...groups.values()].map((same) => ({ ...same[0], count: same.length }));
}

/** "iopub stream (stdout): content.text changed" */
export const headline = (change: Change): string =>
  whatChanged(change) + (change.formats ? ` (${change.formats})` : "");

/** In a notebook, "cell 4: result changed". A cell that was removed has no number any more. */
export function cellHeadline(change: Change): string {
  const isRemoved = change.kind === "removed" && !change.channel && !change.field;
  return change.cell && !isRemoved ? `cell ${change.cell}: ${headline(change)}` : headline(change);
}

/** "title: accuracy 0.97 to accuracy 0.12", if that is the only line which differs. */
function changedLine({ before, after }: Change): string | undefined {
  const [olds = [], news = []] = [before, after].map((side) => String(side).split("\n"));
  const [at = 0, ...others] = [...olds.keys()].filter((index) => olds[index] !== news[index]);
  const [old, now] = [olds[at], news[at]].map((line) => /^ *([\w ]+): (.{1,60})$/.exec(line ?? ""));
  const isOne = olds.length === news.length && others.length === 0 && old && now && old[1] === now[1];
  return isOne ? `${old[1]}: ${old[2]} to ${now[2]}` : undefined;
}

function whatChanged(change: Change): string {
  const { kind, channel, message, field, note, only } = change;
  if (only === "redrawn") return "figure redrawn: it shows the same, and has another renderer";
  if (field === "figure.shows") return ["figure changed", changedLine(change)].filter(Boolean).join(": ");
  if (isConsequence({ kind }) || only === "counts") return note ?? kind;
  const words = change.cell === undefined ? undefined : inNotebookWords(change);
  if (words) return words;
  const owner = channel === "request" || channel === "reply" ? message : channel ? `${channel} ${message}` : "step";
  if (field === undefined) return kind === "added" && !channel ? "new step" : `${owner} ${kind}`;
  return `${owner}: ${field} ${kind}${note ? `, ${note}` : ""}`;
}

export const spread = ({ occurrences, paths }: Group): string =>
  occurrences.length === 1 ? "once" : `${occurrences.length} times in ${plural(paths.length, "case")}`;

export const locate = (path: string, { line }: Pick<StepLocation, "line">): string => (line ? `${path}:${line}` : path);

/** A step's title, which in a notebook follows the number of its cell. */
export const stepName = ({ title, cell }: Partial<StepLocation>): string =>
  [cell && `cell ${cell}`, title].filter(Boolean).join(": ");

/** "text/html", for a change that is an alternative. */
export const typeOf = ({ field }: Change): string => keyOf(field);

export function kernelLabel(kernel: JsonObject | undefined): string {
  const version = [get(kernel, "implementation_version") ?? []].flat().join(".");
  const language = ["name", "version"].flatMap((key) => getString(kernel, "language_info", key) ?? []).join(" ");
  const name = getString(kernel, "implementation") ?? getString(kernel, "name") ?? "an unknown kernel";
  return [name, version, language && `(${language})`].filter(Boolean).join(" ");
}

/** "approved on ipython 9.5.0 (python 3.11.7), ran on ...", if those differ. */
export function kernelChange({ approved_kernel, kernel }: CaseResult): string | undefined {
  const [approved, ran] = [kernelLabel(approved_kernel), kernelLabel(kernel)];
  return approved_kernel && approved !== ran ? `approved on ${approved}, ran on ${ran}` : undefined;
}

export function tally({ cases }: Results): [status: CaseResult["status"], count: number][] {
  return STATUSES.map((status): [typeof status, number] => [
    status,
    cases.filter((result) => result.status === status).length,
  ]).filter(([, count]) => count > 0);
}
