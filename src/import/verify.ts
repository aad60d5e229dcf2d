import { zip } from "../base/lists.js";
import { titleOf } from "../compare/change.js";
import { NEWEST } from "../edition/editions.js";
import { contextOf } from "../normalize/context.js";
import { applyReplacements, applyRules } from "../normalize/normalize.js";
import type { Tolerances } from "../normalize/rule-set.js";
import { tokensOf, withIdsNumbered } from "../normalize/tokens.js";
import { toRecordedStep } from "../record/entries.js";
import type { Fault } from "../results/results.js";
import type { KernelChoice } from "../run/kernels.js";
import { transcribeFresh } from "../run/transcribe.js";
import { withScrubs } from "../scrub/scrub.js";
import { filesOf } from "../store/names.js";
import { writeOutput } from "../store/output.js";
import { caseIn, caseReader } from "../suite/case.js";
import { RULE_NAMES } from "../suite/settings.js";
import type { Entry, RecordedStep } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { type Draft, type ImportedStep, isProse } from "./draft.js";

const LIGHT_RULES = ["streams", "ansi", "redraws"];

const updatesIn = (steps: RecordedStep[]): Entry[] =>
  steps.flatMap(({ iopub = [] }) => iopub.filter(({ msg_type }) => msg_type === "update_display_data"));

/** Records an imported case for the first time, writes its `.output`, and gives what disagrees with the source. */
export async function verifyCase(draft: Draft, input: string, choice: KernelChoice): Promise<Fault[]> {
  const testCase = caseIn(NEWEST, caseReader()(input));
  const { transcript, recording, rules, steps } = await transcribeFresh(testCase, choice);
  writeOutput(filesOf(input), writeTranscript(transcript));
  const context = contextOf(recording, testCase);
  const constants = tokensOf(transcript.steps);
  const drafted = draft.steps.filter((step) => !isProse(step));
  const keep = RULE_NAMES.filter((name) => !LIGHT_RULES.includes(name));

  return withScrubs((scrub) => {
    const tidy = (step: RecordedStep, own: Tolerances, fully = false): RecordedStep => {
      const tolerances = { ...own, ignore: [], keep: fully ? [] : keep };
      const replaced = applyReplacements(rules, applyRules(rules, [{ step, tolerances }], context), scrub);
      const tokens = fully ? [...tokensOf(replaced.map((each) => each.step)).keys()] : [];
      const ids = new Set(tokens.filter((token) => !constants.has(token)));
      return withIdsNumbered(replaced, ids, new Map()).steps[0]?.step ?? step;
    };
    const lightly = zip(recording.exchanges, steps).map(([exchange, { tolerances }]) => {
      return { exchange, tolerances, step: tidy(toRecordedStep(exchange), tolerances) };
    });
    return zip(lightly, transcript.steps).flatMap(([{ exchange, tolerances, step: light }, recorded], step) => {
      const imported: ImportedStep = {
        step: light,
        clean: (iopub, fully) => tidy({ request: recorded.request, iopub }, tolerances, fully).iopub ?? [],
        normalized: recorded.iopub ?? [],
        laterUpdates: (fully) =>
          updatesIn((fully ? transcript.steps : lightly.map((each) => each.step)).slice(step + 1)),
      };
      const message = exchange.fault ?? (exchange.outcome ? undefined : drafted[step]?.verify?.(imported));
      return message === undefined ? [] : [{ step, title: titleOf(recorded), line: exchange.step.line, message }];
    });
  });
}
