import { availableParallelism } from "node:os";
import { isInCi } from "../base/ci.js";
import { isStopping } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { mapLimit } from "../base/pool.js";
import { caseReader } from "../case/case.js";
import type { RunObserver } from "../judge/results/observer.js";
import { type CaseResult, emptyResult, isFailure, type Results, resultsOf } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { knownDurations, rememberDurations } from "../store/durations.js";
import { movesOf } from "../store/moved.js";
import { type CaseOptions, runCase } from "./case.js";
import { type Prepared, prepare, skipReason } from "./load.js";
import { longestFirst, missingNamesIn, namesFile, sequencesOf, type Turn, withOrderAdvice } from "./order.js";
import { type PlanFlags, refuseContradictions } from "./plan.js";
import type { RecordOnce } from "./record.js";
import type { Selection } from "./select.js";
import { KernelSupply } from "./supply.js";

export interface RunOptions extends CaseOptions, PlanFlags {
  jobs?: number;
  timeout?: number;
  /** Starts no more cases once one has not passed. */
  bail?: boolean;
}

/** Runs the selected cases. The results are in the order of their paths, however the work was scheduled. */
export async function runSelection(
  selection: Selection,
  options: RunOptions,
  observer: RunObserver = {},
): Promise<Results> {
  refuseContradictions(options);
  const began = performance.now();
  const { inputs, orphans, shard, layout } = selection;
  const { timeout, isolation, against, param: parameters } = options;
  const read = caseReader({ timeout, isolation, against, parameters });
  observer.onBegin?.(inputs.map(displayPath));

  const results = new Map<string, CaseResult>();
  let hasFailure = false;
  const finish = (input: string, result: CaseResult): void => {
    results.set(input, result);
    hasFailure ||= isFailure(result);
    if (!isStopping()) observer.onResult?.(result);
  };
  const ready: Prepared[] = [];
  for (const input of inputs) {
    try {
      const prepared = prepare(input, selection, read, options);
      const reason = skipReason(prepared.testCase);
      if (reason) finish(input, emptyResult(displayPath(input), "skipped", { reason }));
      else ready.push(prepared);
    } catch (error) {
      finish(input, errorResult(displayPath(input), error));
    }
  }

  refuseUnusedFlags(ready);

  const jobs = options.existing === undefined ? (options.jobs ?? availableParallelism()) : 1;
  const sequences = sequencesOf(ready);
  const durations = jobs > 1 && sequences.length > jobs ? knownDurations() : undefined;
  const order = durations && !options.bail ? longestFirst(sequences, durations) : sequences;
  const onNotice = (text: string): void => observer.onNotice?.(text);
  const modules = new Map(order.flat().map(({ testCase, plan }) => [testCase, plan.preload]));
  const fixing = ready.find(({ plan }) => plan.writes.options);
  if (fixing)
    onNotice(`--fix runs each case up to ${fixing.plan.most} times, with whatever side effects its code has.`);
  const supply = new KernelSupply(modules, options, jobs, onNotice);
  for (const { testCase } of order.filter(({ length }) => length > 1).flat()) supply.keepApart(testCase);
  const turns: Turn[] = [];
  const runOne = async (prepared: Prepared, makeRoom?: () => void): Promise<void> => {
    const { testCase, snapshot, plan } = prepared;
    const { files } = snapshot;
    const path = displayPath(files.input);
    if (options.bail && hasFailure) return finish(files.input, emptyResult(path, "skipped", { reason: "--bail" }));
    const start = performance.now();
    // The next case may need this one's kernel, or its result.
    const isAwaited = !supply.mayOverlap || options.bail || plan.least > 1 || testCase.settings.isolation === "none";
    const turn: Turn = { prepared, from: Date.now(), to: 0, missing: [] };
    let recordings = 0;
    const recordOnce: RecordOnce = async (each, recordOptions) => {
      observer.onRecording?.(path, ++recordings);
      const recording = await supply.record(each, {
        ...recordOptions,
        onWindingDown: isAwaited ? undefined : makeRoom,
        onStep: observer.onStep?.bind(observer, path),
        onMessage: observer.onMessage?.bind(observer, path),
      });
      if (recordings === 1) turn.missing = missingNamesIn(recording);
      return recording;
    };
    const isOthersFile = (file: string): boolean =>
      jobs > 1 && !namesFile(prepared, file) && ready.some((other) => namesFile(other, file));
    const result = await runCase(prepared, options, { recordOnce, onNotice, isOthersFile });
    turns.push({ ...turn, to: Date.now() });
    // A large suite's transcripts would not all fit in memory.
    snapshot.expected = undefined;
    for (const step of testCase.steps) step.stored = undefined;
    finish(files.input, {
      ...result,
      recordings: recordings > 1 ? recordings : undefined,
      duration_ms: Math.round(performance.now() - start),
    });
  };
  await mapLimit(order, jobs, async (sequence, makeRoom) => {
    for (const prepared of sequence) {
      if (!isStopping()) await runOne(prepared, prepared === sequence.at(-1) ? makeRoom : undefined);
    }
  }).finally(() => supply.close());
  for (const turn of turns) {
    const { file } = turn.prepared.testCase;
    const result = results.get(file);
    if (result && isFailure(result)) results.set(file, withOrderAdvice(result, turn, turns));
  }
  if (durations) rememberDurations(durations, [...results.values()]);
  return resultsOf(
    inputs.flatMap((input) => results.get(input) ?? []),
    {
      variant: layout.variant,
      shard,
      duration_ms: Math.round(performance.now() - began),
      orphans: orphans.map(displayPath),
      not_cases: unlessEmpty(selection.notCases.map(displayPath)),
      unchanged: selection.unchanged,
      moved: unlessEmpty(movesOf(orphans)),
      orphans_fail: isInCi(),
    },
  );
}

/** A flag that only some cases cannot use is a warning on those, so that one command serves a mixed suite. */
function refuseUnusedFlags(cases: Prepared[]): void {
  const [first] = cases;
  const isUnusedBy = ({ plan }: Prepared, flag: string): boolean => plan.unusedFlags.some((each) => each.flag === flag);
  const unused = first?.plan.unusedFlags.find(({ flag }) => cases.every((each) => isUnusedBy(each, flag)));
  if (!first || !unused) return;
  const refusal = `${unused.flag} cannot be used on ${displayPath(first.snapshot.files.input)}, since ${unused.reason}`;
  throw new UsageError(unused.advice ? `${refusal}; ${unused.advice}` : refusal);
}
