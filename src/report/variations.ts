import { groupBy } from "../base/group.js";
import type { CaseResult, Variation } from "../judge/results/results.js";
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
  const where = variations[0]?.cell ? "the cell's metadata, under golden" : "the step's marker";
  const fix = variations.find((each) => each.fix)?.fix;
  const files = variations.find((each) => each.files)?.files;
  const changed = files ? [`the case changed ${visible(files.join(", "))}, which a later recording may have read`] : [];
  return [
    ...details,
    ...rest,
    ...changed,
    ...advice,
    ...(fix ? [`add to ${where}: ${colors.bold(visible(fix))}`] : []),
  ];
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
