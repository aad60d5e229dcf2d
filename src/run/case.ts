// This folder is `golden run`. `select.ts` chooses the cases, `plan.ts` says what is done with each, and `suite.ts` schedules
// them. Start here, with the run of one case: record it by its plan, judge the first recording, and write what the plan allows.
import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { mapNonEmpty, unlessEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import type { Case } from "../case/case.js";
import type { Warning } from "../case/cell.js";
import type { Transcript } from "../case/transcript/types.js";
import { findingsOfCase } from "../judge/findings/case.js";
import { judgedPart, type Reference, referenceOf } from "../judge/reference.js";
import { type CaseResult, emptyResult, isFailure, type Variation } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { diagnose } from "../judge/stability/variations.js";
import { inheritanceWarnings } from "../record/formats/warnings.js";
import { notePass } from "../store/passes.js";
import { type ConcludeOptions, conclude } from "./conclude.js";
import type { Subject } from "./evidence.js";
import { isChosen, type KernelChoice } from "./kernels.js";
import type { Prepared } from "./load.js";
import type { Plan } from "./plan.js";
import type { RecordOnce } from "./record.js";
import { type Recordings, recordByPlan } from "./transcribe.js";

export interface CaseOptions extends KernelChoice, ConcludeOptions {
  requireKernels?: boolean;
}

/** What a run gives each of its cases. */
export interface Services extends Pick<Subject, "isOthersFile"> {
  recordOnce: RecordOnce;
  onNotice(text: string): void;
}

export async function runCase(prepared: Prepared, options: CaseOptions, services: Services): Promise<CaseResult> {
  const path = displayPath(prepared.snapshot.files.input);
  try {
    return (await followPlan(prepared, options, services)) ?? emptyResult(path, "skipped", { reason: "interrupted" });
  } catch (error) {
    const maySkip = prepared.testCase.settings.optional && !options.requireKernels && !isChosen(options);
    if (error instanceof StartError && error.missing && maySkip) {
      return emptyResult(path, "skipped", { reason: `optional, and ${error.message}` });
    }
    return errorResult(path, error);
  }
}

/** Gives nothing if the run is stopped on the way. */
async function followPlan(
  { snapshot, testCase, plan }: Prepared,
  options: CaseOptions,
  { recordOnce, onNotice, isOthersFile }: Services,
): Promise<CaseResult | undefined> {
  const reference = referenceOf(testCase, snapshot.expected, plan.hasOwnParameters);
  const subject = { testCase, reference, isOthersFile };
  const fixed = plan.writes.options
    ? await (await import("./fix.js")).fix(snapshot, subject, plan, recordOnce)
    : undefined;
  const updating = plan.writes.notebook ? await import("./update-notebook.js") : undefined;
  const recorded = fixed?.recorded ?? (await (updating?.recordForUpdate ?? recordByPlan)(subject, plan, recordOnce));
  if (isStopping()) return undefined;

  const [first] = recorded.recordings;
  const { copyIn } = plan.writes;
  const saved = copyIn && (await (await import("./save.js")).saveCopy(fixed?.snapshot ?? snapshot, first, copyIn));
  const update = await updating?.planUpdate(snapshot, recorded);
  const variations = await variationsIn(recorded, reference, fixed?.isSeedTried, update?.edit?.testCase);
  const transcript = plan.isVariationFault ? withFaultsFor(variations, first.transcript) : first.transcript;
  const asJudged = { ...first, transcript };
  const migration = plan.writes.migration
    ? await (await import("./migrate.js")).migrate(snapshot, recorded, asJudged, onNotice)
    : undefined;
  const updated = update && updating?.carryOut(update, snapshot, asJudged);
  const present = updated?.snapshot ?? migration?.snapshot ?? fixed?.snapshot ?? snapshot;
  const judged = updated?.judged ?? migration?.judged ?? asJudged;
  const result = await conclude(present, judged, await findingsOfCase(judged), plan, options);
  if (!plan.writes.output && result.status === "passed") notePass(present.input, present.files);
  return {
    ...result,
    warnings: unlessEmpty([
      ...(result.warnings ?? []),
      ...(updated?.warnings ?? []),
      ...inheritanceWarnings(testCase, first.recording),
      ...planWarnings(plan, result),
    ]),
    variations: unlessEmpty(variations),
    fixes: unlessEmpty(fixed?.fixes ?? []),
    migrated: unlessEmpty(migration?.rewritten.map(displayPath) ?? []),
    saved,
    ...(updated?.snapshot && { updated: true }),
  };
}

/**
 * Only what the reference compares can vary: under `nothing`, a random number is no variation. `updated` is the notebook
 * with the outputs that it is about to get, which later runs will compare.
 */
async function variationsIn(
  { recordings, leftovers }: Recordings,
  reference: Reference,
  isSeedTried?: boolean,
  updated?: Case,
): Promise<Variation[]> {
  if (recordings.length === 1) return [];
  const samples = mapNonEmpty(recordings, (each) => ({ ...each, testCase: updated ?? each.testCase }));
  for (const sample of samples) sample.transcript = await judgedPart(reference, sample);
  const { bytes } = recordings[0].recording;
  return (await interruptibly(() => diagnose({ recordings: samples, leftovers, isSeedTried }), bytes)).variations;
}

/** The fault goes into the output, so that `approve` refuses a transcript that will not come again. */
function withFaultsFor(variations: Variation[], transcript: Transcript): Transcript {
  const varying = new Set(variations.map(({ step }) => step));
  const steps = transcript.steps.map((step, at) =>
    varying.has(at) ? { ...step, fault: step.fault ?? "it varies between runs" } : step,
  );
  return { ...transcript, steps };
}

const PRELOADED =
  'the setting preload is on; if the case passes with "--isolation process", a module behaves differently when it is imported early';

function planWarnings({ preload, unusedFlags }: Plan, result: CaseResult): Warning[] {
  const messages = unusedFlags.map(({ flag, reason }) => `${flag} does nothing here, since ${reason}`);
  if (isFailure(result) && preload.length > 0) messages.push(PRELOADED);
  return messages.map((message) => ({ message }));
}
