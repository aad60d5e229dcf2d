// The likely causes of a run's changes, such as an upgraded package or kernel. A report states them once, not for each
// case.
import { groupBy } from "../base/group.js";
import { quoteWords } from "../base/shell.js";
import { byRelevance, type EnvironmentChange } from "../judge/results/environment.js";
import type { CaseResult } from "../judge/results/results.js";
import { kernelChange } from "./groups.js";

const MOST_PACKAGES = 8;

export function environmentText({ name, before, after }: EnvironmentChange): string {
  if (before && after) return `${name} ${before} to ${after}`;
  return after ? `${name} ${after} (newly loaded)` : `${name} (no longer loaded)`;
}

/**
 * The caller must pass these lines through `visible`. A package that a case imports is named even beyond
 * `MOST_PACKAGES`.
 */
export function causeLines(cases: CaseResult[], full = false): string[] {
  const all = cases.flatMap(({ environment = [] }) => environment).sort(byRelevance);
  // A package that is merely loaded, or not loaded, is usually an effect and no cause: a new error loads the packages
  // that format its traceback. So packages are listed only if a version changed, or a case imports such a package.
  const hasCause = all.some(({ before, after, imported }) => imported || (before && after));
  const changes = hasCause ? [...groupBy(all, environmentText)] : [];
  const named = changes
    .filter(([, [{ imported }]], at) => full || imported || at < MOST_PACKAGES)
    .map(([text]) => text);
  const rest = changes.length > named.length ? `, and ${changes.length - named.length} more` : "";
  const tolerances = groupBy(
    cases.filter(({ tolerance }) => tolerance),
    ({ tolerance }) => tolerance,
  );
  return [
    ...(named.length > 0 ? [`changed since the approval: ${named.join(", ")}${rest}`, bisectLine(cases)] : []),
    ...new Set(cases.flatMap((result) => kernelChange(result) ?? [])),
    ...[...tolerances].map(([options = "", some]) => toleranceLine(options, some)),
  ];
}

function bisectLine(cases: CaseResult[]): string {
  const { path = "" } = cases.find(({ environment }) => environment?.length) ?? {};
  return `to find the package and the release: ${quoteWords(["golden", "bisect", path, "--environment"])}`;
}

/** A number near 0 may be a rounding error, or a real quantity in small units. Only the case's author can tell. */
function toleranceLine(options: string, cases: CaseResult[]): string {
  const what = options.includes("rtol") ? "last digits" : "numbers near 0";
  const line = `only ${what} differ in ${cases.map(({ path }) => path).join(", ")}: ${options} would pass`;
  return options.includes("atol")
    ? `${line}. Give atol to that step alone, and only if those numbers should be 0`
    : line;
}
