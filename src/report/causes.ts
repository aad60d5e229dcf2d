// What a run's changes may come of, said once for the run.
import { groupBy } from "../base/group.js";
import { byRelevance, type EnvironmentChange } from "../judge/results/environment.js";
import type { CaseResult } from "../judge/results/results.js";
import { kernelChange } from "./groups.js";

const MOST_PACKAGES = 8;

export function environmentText({ name, before, after }: EnvironmentChange): string {
  if (before && after) return `${name} ${before} to ${after}`;
  return after ? `${name} ${after} (newly loaded)` : `${name} (no longer loaded)`;
}

/** Lines that still have to be made visible. All that the cases import themselves is named, whatever the limit. */
export function causeLines(cases: CaseResult[], full = false): string[] {
  const all = cases.flatMap(({ environment = [] }) => environment).sort(byRelevance);
  // What is only loaded or not follows from the change, as the packages that format a traceback do.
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
    ...(named.length > 0
      ? [
          `changed since the approval: ${named.join(", ")}${rest}`,
          '"golden bisect CASE --environment" finds the package and the release',
        ]
      : []),
    ...new Set(cases.flatMap((result) => kernelChange(result) ?? [])),
    ...[...tolerances].map(
      ([options, some]) =>
        `only last digits differ in ${some.map(({ path }) => path).join(", ")}: ${options} would pass`,
    ),
  ];
}
