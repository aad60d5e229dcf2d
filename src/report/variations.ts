import { groupBy } from "../base/group.js";
import { parseOptions } from "../case/marker.js";
import type { CaseResult, Variation } from "../judge/results/results.js";
import { canonical } from "../jupyter/protocol/json.js";
import { locate, stepName } from "./groups.js";
import { type Colors, indent, visible } from "./text.js";

const MAX_FIELDS = 3;

/** What varies in one step, and what to do about it. */
export function variationLines(variations: Variation[], colors: Colors): string[] {
  const details = variations
    .slice(0, MAX_FIELDS)
    .flatMap(({ field, samples }) => [
      `${colors.cyan(visible(field))} varies:`,
      ...samples.map((sample) => `  │ ${visible(sample)}`),
    ]);
  const rest = variations.length > MAX_FIELDS ? [`… and ${variations.length - MAX_FIELDS} more fields`] : [];
  const advice = [...new Set(variations.flatMap((each) => each.advice ?? []))].slice(0, MAX_FIELDS).map(visible);
  const fix = variations.find((each) => each.fix)?.fix;
  const files = variations.find((each) => each.files)?.files;
  const changed = files ? [`the case changed ${visible(files.join(", "))}, which a later recording may have read`] : [];
  const remedy = fix ? [remedyLine(fix, variations[0]?.cell !== undefined, colors)] : [];
  return [...details, ...rest, ...changed, ...advice, ...remedy];
}

/** The options as the reader must type them: on a marker's line in an `.input`, and as JSON in a notebook. */
function remedyLine(options: string, isCell: boolean, colors: Colors): string {
  if (!isCell) return `add to the step's marker: ${colors.bold(visible(options))}`;
  const metadata = canonical({ golden: parseOptions(options, 0, "").options });
  return `add to the cell's metadata: ${colors.bold(visible(metadata))}`;
}

/** A block for each step that differed in a second recording, where that is no fault. */
export function warningBlocks({ path, against, faults, variations = [] }: CaseResult, colors: Colors): string[][] {
  const unfaulted = variations.filter(({ step }) => !faults.some((fault) => fault.step === step));
  return [...groupBy(unfaulted, ({ step }) => step).values()].map((ofStep) => {
    const hint =
      !against && ofStep.every(({ advice, files }) => !advice && !files) ? '; "golden run --fix" mends that' : "";
    return [
      `${colors.bold(visible(locate(path, ofStep[0])))}  ${visible(stepName(ofStep[0]))}`,
      ...indent([colors.yellow(`warning: it varies between runs${hint}`), ...variationLines(ofStep, colors)]),
    ];
  });
}

/** Each edit that `--fix` has made. */
export function fixLines({ path, fixes = [] }: CaseResult, colors: Colors): string[] {
  return fixes.flatMap((fix) => [
    `${colors.bold(visible(locate(path, fix)))}  ${visible(stepName(fix))}`,
    `  ${colors.green("added")} ${visible(fix.options)}`,
  ]);
}
