import path from "node:path";
import { hasEntry, isInside, realPath, relativePath } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { isFailure, type Results } from "../judge/results/results.js";
import { details, oneLineReason } from "./cases.js";
import { IN_A_FILE, occurrenceLines } from "./diff.js";
import { groupChanges, headline, locate, stepName } from "./groups.js";
import { orphanReason } from "./orphans.js";
import { inert, visible } from "./text.js";

const encode = (text: string, special: RegExp): string => text.replace(special, (char) => encodeURIComponent(char));

/** GitHub finds a file from the root of its repository, wherever the step ran. */
function fromRoot(file: string): string {
  const whole = path.resolve(file);
  const folders = [process.cwd()];
  for (const folder of folders) if (path.dirname(folder) !== folder) folders.push(path.dirname(folder));
  const root = folders.find((folder) => hasEntry(path.join(folder, ".git"))) ?? process.env.GITHUB_WORKSPACE;
  return root && isInside(realPath(root), whole) ? relativePath(realPath(root), whole) : file;
}

function annotation(level: string, file: string, line: number | undefined, title: string, message: string[]): string {
  const properties = Object.entries({ file: fromRoot(file), line: line ?? 1, title }).map(
    ([name, value]) => `${name}=${encode(inert(visible(String(value))), /[%:,]/g)}`,
  );
  return `::${level} ${properties.join(",")}::${encode(inert(message.join("\n")), /[%\r\n]/g)}\n`;
}

/** An annotation for each step that changed. GitHub shows only the first few, so the rarest changes come first. */
export function github(results: Results): string {
  const { cases, orphans, orphans_fail } = results;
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
    ...cases.flatMap(({ path: file, warnings = [] }) =>
      warnings.map(({ line, message }) => annotation("warning", file, line, "golden", [visible(message)])),
    ),
    ...orphans.map((file) =>
      annotation(orphans_fail ? "error" : "warning", file, 1, "no .input", [
        visible(`This .expected ${orphanReason(file, results)}`),
      ]),
    ),
  ].join("");
}
