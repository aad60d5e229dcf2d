// The run of one case: snapshot -> record, normalize and weigh -> judge -> write.

import { isStopping } from "../base/cleanup.js";
import { StartError, UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import { type Case, type CaseReader, caseIn } from "../case/case.js";
import type { Transcript } from "../case/transcript/types.js";
import { findingsOfCase } from "../judge/findings/case.js";
import { type CaseResult, emptyResult, isFailure, type Variation } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { diagnose } from "../judge/stability/variations.js";
import { NEWEST } from "../record/formats/formats.js";
import { inheritanceWarnings } from "../record/formats/warnings.js";
import { readExpected, withoutExpected } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import { discardOutput, discardOutputQuietly } from "../store/output.js";
import type { Snapshot } from "../store/snapshot.js";
import { type ConcludeOptions, conclude } from "./conclude.js";
import { shippedCase } from "./installed.js";
import { isChosen, type KernelChoice } from "./kernels.js";
import { atBestPace } from "./pace.js";
import type { RecordOnce } from "./record.js";
import type { Selection } from "./select.js";
import { transcribe } from "./transcribe.js";

export interface CaseOptions extends KernelChoice, ConcludeOptions {
  repeat?: number;
  requireKernels?: boolean;
  /** Writes into each case the options that make it stable. */
  fix?: boolean;
  /** Records in the newest format, and rewrites each `.expected` that passes in its old one. */
  migrate?: boolean;
}

/** A case that is ready to be recorded. */
export interface Prepared {
  snapshot: Snapshot;
  testCase: Case;
  /** True if it has no `.expected` in the format that it is recorded in. */
  isNew: boolean;
}

/** What a run gives each of its cases. */
export interface Services {
  recordOnce: RecordOnce;
  onNotice(text: string): void;
}

export const FIX_RECORDINGS = 5;

const PRELOADED =
  'it ran with preload; if "--isolation process" passes, a module behaves otherwise when imported early';

/** What is to be approved is recorded without them, so that a module's early import cannot change an `.expected`. */
export function preloads({ settings }: Case, { isNew, update, fix }: CaseOptions & { isNew: boolean }): string[] {
  return settings.isolation === "fork" && !(isNew || update || fix) ? settings.preload : [];
}

/** Takes a case's snapshot, and clears the way for its output. */
export function prepare(file: string, { layout, shipped }: Selection, read: CaseReader, migrates = false): Prepared {
  const files = filesOf(file, layout);
  const onItsKernel = (testCase: Case): Case => (shipped ? shippedCase(testCase, shipped) : testCase);
  // Whatever is wrong with the case comes up again once its old output is gone.
  const input = unlessUsageError(() => read(file));
  const held = input && withoutExpected(input);
  if (held) return { snapshot: { files, input }, testCase: onItsKernel(held), isNew: false };

  // This throws on a clash, where the output may be the other case's too.
  const expected = readExpected(files);
  discardOutput(files.output);
  if (!shipped && files.besideInput !== files.output) discardOutputQuietly(files.besideInput);
  const snapshot = { files, input: input ?? read(file), expected };
  const approved = expected?.format;
  const format = migrates ? NEWEST : (approved ?? NEWEST);
  const testCase = caseIn(format, snapshot.input);
  if (expected && testCase.steps.length === 0) {
    throw new UsageError(`${displayPath(file)}: the case is empty: it has no code, though it has an .expected`);
  }
  return { snapshot, testCase: onItsKernel(testCase), isNew: format !== approved };
}

export function skipReason({ settings, steps }: Case): string | undefined {
  return settings.skip || (steps.every(({ skip }) => skip) ? steps[0]?.skip : undefined);
}

/** Records a case, writes its `.output` and compares it with its `.expected`. */
export async function runCase(prepared: Prepared, options: CaseOptions, services: Services): Promise<CaseResult> {
  const path = displayPath(prepared.snapshot.files.input);
  try {
    return (
      (await recordAndJudge(prepared, options, services)) ?? emptyResult(path, "skipped", { reason: "interrupted" })
    );
  } catch (error) {
    const maySkip = prepared.testCase.settings.optional && !options.requireKernels && !isChosen(options);
    if (error instanceof StartError && error.missing && maySkip) {
      return emptyResult(path, "skipped", { reason: `optional, and ${error.message}` });
    }
    return errorResult(path, error);
  }
}

/** Nothing if the run is stopped on the way. */
async function recordAndJudge(
  { snapshot, testCase, isNew }: Prepared,
  options: CaseOptions,
  { recordOnce, onNotice }: Services,
): Promise<CaseResult | undefined> {
  if (testCase.settings.against !== "expected") {
    const result = await (await import("./against.js")).holdAgainst(testCase, recordOnce, options);
    return isStopping() ? undefined : result;
  }
  const times = options.repeat ?? (options.fix ? FIX_RECORDINGS : undefined);
  const subject = { testCase, expected: snapshot.expected };
  // What is to be approved is recorded with care, and a shared kernel could not be asked again.
  const isCareful = isNew || times || options.update || options.existing || testCase.settings.isolation === "none";
  const asWritten = await transcribe(subject, isCareful ? recordOnce : atBestPace(subject, recordOnce), {
    times,
    isNew,
  });
  const fixed = options.fix ? await (await import("./fix.js")).fix(snapshot, asWritten, recordOnce) : undefined;
  if (isStopping()) return undefined;

  const recordings = fixed?.recordings ?? asWritten;
  const [first] = recordings.recordings;
  const { bytes } = first.recording;
  const { variations } = await interruptibly(() => diagnose(recordings), bytes);
  const isMigrating = isNew && snapshot.expected?.format !== undefined;
  const transcript = times || isMigrating ? withFaultsFor(variations, first.transcript) : first.transcript;
  const recorded = { ...first, transcript };

  const migration = options.migrate
    ? await (await import("./migrate.js")).migrate(snapshot, recorded, onNotice)
    : undefined;
  const present = migration?.snapshot ?? fixed?.snapshot ?? snapshot;
  const findings = await findingsOfCase(recorded);
  const result = await interruptibly(() => conclude(present, recorded, findings, options), bytes);
  return {
    ...result,
    warnings: unlessEmpty([
      ...(result.warnings ?? []),
      ...inheritanceWarnings(testCase, first.recording),
      ...(isFailure(result) && preloads(testCase, { isNew, ...options }).length > 0 ? [{ message: PRELOADED }] : []),
    ]),
    variations: unlessEmpty(variations),
    fixes: unlessEmpty(fixed?.fixes ?? []),
    migrated: unlessEmpty(migration?.rewritten.map(displayPath) ?? []),
  };
}

/** The fault goes into the output, so that `approve` refuses a transcript that will not come again. */
function withFaultsFor(variations: Variation[], transcript: Transcript): Transcript {
  const varying = new Set(variations.map(({ step }) => step));
  const steps = transcript.steps.map((step, at) =>
    varying.has(at) ? { ...step, fault: step.fault ?? "it varies between runs" } : step,
  );
  return { ...transcript, steps };
}
