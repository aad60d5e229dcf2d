import { plural } from "../base/words.js";
import type { CaseResult, Results } from "../judge/results/results.js";
import { relativeChange } from "../judge/results/uncompared.js";
import { locate } from "./groups.js";

/** One line on what the run let through without an exact comparison; no line if there was nothing. It is plain text. */
export function uncomparedLines({ cases, not_cases = [], unchanged = 0 }: Results): string[] {
  const total = (countOf: (result: CaseResult) => number | undefined): number =>
    cases.reduce((sum, result) => sum + (countOf(result) ?? 0), 0);
  const [byShape, skipped] = [total(({ by_shape }) => by_shape), total(({ skipped_steps }) => skipped_steps)];
  const pictures = total(({ uncompared_pictures }) => uncompared_pictures);
  const [stray] = not_cases;
  const parts = [
    toleratedPart(cases),
    byShape > 0 && `${plural(byShape, "stored value")} that only had the same shape`,
    pictures > 0 && `${plural(pictures, "stored picture")} with no description`,
    unchanged > 0 && `${plural(unchanged, "case")} that --changed left out`,
    skipped > 0 && plural(skipped, "skipped step"),
    not_cases.length === 1 && `1 notebook that was found but not run (${stray})`,
    not_cases.length > 1 && `${not_cases.length} notebooks that were found but not run (such as ${stray})`,
  ].filter(Boolean);
  return parts.length > 0 ? [`Let through: ${parts.join("; ")}.`] : [];
}

function toleratedPart(cases: CaseResult[]): string | undefined {
  const all = cases.flatMap(({ path, tolerated }) => (tolerated ? { path, ...tolerated } : []));
  const [most] = all.toSorted((one, other) => relativeChange(other.largest) - relativeChange(one.largest));
  if (!most) return undefined;
  const count = all.reduce((sum, each) => sum + each.count, 0);
  const change = `${most.largest.before} to ${most.largest.after} at ${locate(most.path, most.largest)}`;
  return `${plural(count, "number")} within a tolerance (${count > 1 ? "the largest change is " : ""}${change})`;
}
