import { groupBy } from "../base/group.js";
import { isFailure, type Results } from "../results/results.js";
import { details, oneLineReason } from "./cases.js";
import { IN_A_FILE, occurrenceLines } from "./diff.js";
import { groupChanges, headline, locate, stepName } from "./groups.js";
import { inert, visible } from "./text.js";

const encode = (text: string, special: RegExp): string => text.replace(special, (char) => encodeURIComponent(char));

function annotation(level: string, file: string, line: number | undefined, title: string, message: string[]): string {
  const properties = Object.entries({ file, line: line ?? 1, title }).map(
    ([name, value]) => `${name}=${encode(inert(visible(String(value))), /[%:,]/g)}`,
  );
  return `::${level} ${properties.join(",")}::${encode(inert(message.join("\n")), /[%\r\n]|(?<=:):/g)}\n`;
}

/** An annotation for each step that changed. GitHub shows only the first few, so the rarest changes come first. */
export function github({ cases, orphans, orphans_fail }: Results): string {
  const others = cases.filter(
    (result) => isFailure(result) && (result.changes.length === 0 || result.faults.length > 0),
  );
  const occurrences = groupChanges(cases).flatMap((group) => group.occurrences);
  const steps = [...groupBy(occurrences, ({ result, change }) => locate(result.path, change)).values()];
  return [
    ...others.map((result) =>
      annotation(
        "error",
        result.path,
        result.faults[0]?.line,
        oneLineReason(result),
        details({ ...result, changes: [] }),
      ),
    ),
    ...steps.map((step) => {
      const [{ result, change }] = step;
      const lines = step
        .slice(0, 10)
        .flatMap((each) => [
          `${visible(headline(each.change))} [${visible(each.change.id)}]`,
          ...occurrenceLines(each, IN_A_FILE),
        ]);
      return annotation("error", result.path, change.line, stepName(change), lines);
    }),
    ...cases.flatMap(({ path, warnings = [] }) =>
      warnings.map(({ line, message }) => annotation("warning", path, line, "golden", [visible(message)])),
    ),
    ...orphans.map((file) =>
      annotation(orphans_fail ? "error" : "warning", file, 1, "no .input", ["This .expected has no .input."]),
    ),
  ].join("");
}
