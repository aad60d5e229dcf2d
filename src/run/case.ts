import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { interruptibly } from "../base/signals.js";
import { type CaseResult, emptyResult } from "../results/results.js";
import { errorResult } from "../results/verdict.js";
import { readableTranscript, readExpected } from "../store/expected.js";
import type { Case, CaseLoader } from "../suite/case.js";
import { NEWEST_FORMAT, type RecordedStep } from "../transcript/types.js";
import { type ConcludeOptions, conclude } from "./conclude.js";
import { findingsIn } from "./draft.js";
import { isChosen, type KernelChoice } from "./kernels.js";
import type { Prepared } from "./prepare.js";
import { diagnosisOf } from "./samples.js";
import type { TakeOnce } from "./take.js";
import { Transcriber } from "./transcribe.js";

export interface CaseOptions extends KernelChoice, ConcludeOptions {
  repeat?: number;
  requireKernels?: boolean;
  /** Writes into each case the options that make it stable. */
  fix?: boolean;
  /** Records in the newest format, and rewrites each `.expected` that passes in its old one. */
  migrate?: boolean;
}

/** What a run gives each of its cases. */
export interface Services {
  takeOnce: TakeOnce;
  load: CaseLoader;
  onNotice(text: string): void;
}

export const FIX_RECORDINGS = 5;

export function skipReason({ settings, steps }: Case): string | undefined {
  return settings.skip || (steps.every(({ skip }) => skip) ? steps[0]?.skip : undefined);
}

/** Records a case, writes its `.output` and compares it with its `.expected`. */
export async function runCase(prepared: Prepared, options: CaseOptions, services: Services): Promise<CaseResult> {
  const path = displayPath(prepared.files.input);
  try {
    return await recordAndJudge(prepared, options, services);
  } catch (error) {
    const maySkip = prepared.testCase.settings.optional && !options.requireKernels && !isChosen(options);
    if (error instanceof StartError && error.missing && maySkip) {
      return emptyResult(path, "skipped", { reason: `optional, and ${error.message}` });
    }
    return errorResult(path, error);
  }
}

async function recordAndJudge(
  { testCase, files, isNew }: Prepared,
  options: CaseOptions,
  services: Services,
): Promise<CaseResult> {
  const { takeOnce, load, onNotice } = services;
  let expected = readExpected(files);
  const transcriber = new Transcriber(takeOnce, expected);
  const { recordings, fixes } = options.fix
    ? await (await import("./fix.js")).fixCase(testCase, transcriber, load, options.repeat ?? FIX_RECORDINGS)
    : { recordings: await transcriber.record(testCase, { times: options.repeat, isNew }), fixes: [] };
  if (isStopping()) return emptyResult(displayPath(files.input), "skipped", { reason: "interrupted" });

  const [first] = recordings;
  const { bytes } = first.take.recording;
  const variations = recordings.length > 1 ? await interruptibly(() => diagnosisOf(recordings).variations, bytes) : [];
  const isMigrating = options.migrate && (readableTranscript(expected)?.golden ?? NEWEST_FORMAT) < NEWEST_FORMAT;
  // The fault goes into the output, so that `approve` refuses a transcript that will not come again.
  if (options.repeat || options.fix || isMigrating) {
    for (const { step } of variations)
      (first.transcript.steps[step] as RecordedStep).fault ??= "it varies between runs";
  }

  let migrated: string[] = [];
  if (options.migrate && !first.transcript.steps.some(({ fault }) => fault)) {
    migrated = await (await import("./migrate.js")).migrate(first, files, load, onNotice);
    if (migrated.length > 0) expected = readExpected(files);
  }
  const findings = await findingsIn(first);
  const result = await interruptibly(() => conclude(first, findings, files, expected, options), bytes);
  const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
  return {
    ...result,
    variations: unlessEmpty(variations),
    fixes: unlessEmpty(fixes),
    migrated: unlessEmpty(migrated.map(displayPath)),
  };
}
