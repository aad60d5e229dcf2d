import { titleOf } from "../compare/change.js";
import type { Tolerances } from "../normalize/edition.js";
import { tokensOf, withoutNoise } from "../normalize/evidence.js";
import { applyReplacements, applyRules, editionOf } from "../normalize/normalize.js";
import { toRecordedStep } from "../record/entries.js";
import type { Fault } from "../results/results.js";
import type { KernelChoice } from "../run/kernels.js";
import { transcribeFresh } from "../run/transcribe.js";
import { withScrubs } from "../scrub/scrub.js";
import { filesOf } from "../store/names.js";
import { writeOutput } from "../store/output.js";
import { caseLoader } from "../suite/case.js";
import { RULE_NAMES } from "../suite/settings.js";
import { type Entry, NEWEST_FORMAT, type RecordedStep } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { type Draft, type ImportedStep, isProse } from "./draft.js";

const LIGHT_RULES = ["streams", "ansi", "redraws"];

const updatesIn = (steps: RecordedStep[]): Entry[] =>
  steps.flatMap(({ iopub = [] }) => iopub.filter(({ msg_type }) => msg_type === "update_display_data"));

/** Records an imported case for the first time, writes its `.output`, and gives what disagrees with the source. */
export async function verifyCase(draft: Draft, input: string, choice: KernelChoice): Promise<Fault[]> {
  const testCase = caseLoader()(input, NEWEST_FORMAT);
  const { transcript, take, tolerances } = await transcribeFresh(testCase, choice);
  writeOutput(filesOf(input), writeTranscript(transcript));
  const { exchanges } = take.recording;
  const edition = editionOf(testCase.format);
  const constants = tokensOf(transcript.steps);
  const drafted = draft.steps.filter((step) => !isProse(step));
  const keep = RULE_NAMES.filter((name) => !LIGHT_RULES.includes(name));

  return withScrubs((scrub) => {
    const tidy = (raw: RecordedStep, index: number, fully = false): RecordedStep => {
      const own = [{ ...(tolerances[index] as Tolerances), ignore: [], keep: fully ? [] : keep }];
      const steps = applyReplacements(edition, applyRules(edition, [raw], own, take.context), own, scrub);
      const noise = fully ? [...tokensOf(steps).keys()].filter((token) => !constants.has(token)) : [];
      return withoutNoise(steps, own, new Set(noise), new Map()).steps[0] as RecordedStep;
    };
    const lightly = exchanges.map((exchange, index) => tidy(toRecordedStep(exchange), index));
    return exchanges.flatMap((exchange, step) => {
      const recorded = transcript.steps[step] as RecordedStep;
      const imported: ImportedStep = {
        step: lightly[step] as RecordedStep,
        clean: (iopub, fully) => tidy({ request: recorded.request, iopub }, step, fully).iopub ?? [],
        normalized: recorded.iopub ?? [],
        laterUpdates: (fully) => updatesIn((fully ? transcript.steps : lightly).slice(step + 1)),
      };
      const message = exchange.fault ?? (exchange.outcome ? undefined : drafted[step]?.verify?.(imported));
      return message === undefined ? [] : [{ step, title: titleOf(recorded), line: exchange.step.line, message }];
    });
  });
}
