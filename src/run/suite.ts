import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { isStopping } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { mapLimit } from "../base/pool.js";
import { caseReader } from "../case/case.js";
import type { RunObserver } from "../judge/results/observer.js";
import { type CaseResult, emptyResult, isFailure, type Results, resultsOf } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { caseTextOf } from "../record/normalize/context.js";
import { knownDurations, rememberDurations } from "../store/durations.js";
import { movesOf } from "../store/moved.js";
import { type CaseOptions, runCase } from "./case.js";
import { type Prepared, prepare, skipReason } from "./load.js";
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
  const read = caseReader({ timeout: options.timeout, isolation: options.isolation, against: options.against });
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
  const durations = jobs > 1 && ready.length > jobs ? knownDurations() : undefined;
  const order = durations && !options.bail ? longestFirst(ready, durations) : ready;
  const onNotice = (text: string): void => observer.onNotice?.(text);
  const modules = new Map(order.map(({ testCase, plan }) => [testCase, plan.preload]));
  const fixing = ready.find(({ plan }) => plan.writes.options);
  if (fixing)
    onNotice(`--fix runs each case up to ${fixing.plan.most} times, with whatever side effects its code has.`);
  const supply = new KernelSupply(modules, options, jobs, onNotice);
  await mapLimit(order, jobs, async (prepared, makeRoom) => {
    const { testCase, snapshot, plan } = prepared;
    const { files } = snapshot;
    const path = displayPath(files.input);
    if (options.bail && hasFailure) return finish(files.input, emptyResult(path, "skipped", { reason: "--bail" }));
    const start = performance.now();
    // The next case may need this one's kernel, or its result.
    const isAwaited = !supply.mayOverlap || options.bail || plan.least > 1 || testCase.settings.isolation === "none";
    let recordings = 0;
    const recordOnce: RecordOnce = (each, recordOptions) => {
      observer.onRecording?.(path, ++recordings);
      return supply.record(each, {
        ...recordOptions,
        onWindingDown: isAwaited ? undefined : makeRoom,
        onStep: observer.onStep?.bind(observer, path),
        onMessage: observer.onMessage?.bind(observer, path),
      });
    };
    const isOthersFile = (file: string): boolean => jobs > 1 && isNamedOnlyByOthers(file, prepared, ready);
    const result = await runCase(prepared, options, { recordOnce, onNotice, isOthersFile });
    // A large suite's transcripts would not all fit in memory.
    snapshot.expected = undefined;
    for (const step of testCase.steps) step.stored = undefined;
    finish(files.input, {
      ...result,
      recordings: recordings > 1 ? recordings : undefined,
      duration_ms: Math.round(performance.now() - start),
    });
  }).finally(() => supply.close());
  if (durations) rememberDurations(durations, [...results.values()]);
  return resultsOf(
    inputs.flatMap((input) => results.get(input) ?? []),
    {
      variant: layout.variant,
      shard,
      duration_ms: Math.round(performance.now() - began),
      orphans: orphans.map(displayPath),
      not_cases: unlessEmpty(selection.notCases.map(displayPath)),
      moved: unlessEmpty(movesOf(orphans)),
      orphans_fail: !/^(?:|0|false)$/i.test(process.env.CI ?? ""),
    },
  );
}

/** A flag that only some cases cannot use is a warning on those, so that one command serves a mixed suite. */
function refuseUnusedFlags(cases: Prepared[]): void {
  const [first] = cases;
  const [unused] = first?.plan.unusedFlags ?? [];
  if (!first || !unused || cases.some(({ plan }) => plan.unusedFlags.length === 0)) return;
  const path = displayPath(first.snapshot.files.input);
  throw new UsageError(
    `${unused.flag} cannot be used on ${path}, since ${unused.reason}; add --against expected to use an .expected`,
  );
}

const caseTexts = new WeakMap<Prepared, string>();

/** No system says which process wrote a file. But a file whose name stands only in another case's code is that case's. */
function isNamedOnlyByOthers(file: string, own: Prepared, all: Prepared[]): boolean {
  const namesIt = (prepared: Prepared): boolean => {
    const text = caseTexts.get(prepared) ?? caseTextOf(prepared.testCase);
    caseTexts.set(prepared, text);
    return ["'", '"', "/", " "].some((before) => text.includes(before + basename(file)));
  };
  return !namesIt(own) && all.some(namesIt);
}

/** The longest cases start first, so that no case is left running alone at the end. A case that has never run may be long. */
function longestFirst(cases: Prepared[], durations: Map<string, number>): Prepared[] {
  const lengths = cases.map((prepared) => {
    const known = durations.get(displayPath(prepared.snapshot.files.input));
    return { prepared, length: known ?? 1e9 + prepared.testCase.steps.length };
  });
  return lengths.sort((a, b) => b.length - a.length).map(({ prepared }) => prepared);
}
