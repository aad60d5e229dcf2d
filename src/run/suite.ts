import { availableParallelism } from "node:os";
import { isStopping } from "../base/cleanup.js";
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { mapLimit } from "../base/pool.js";
import { caseReader } from "../case/case.js";
import type { Settings } from "../case/settings.js";
import type { RunObserver } from "../judge/results/observer.js";
import { type CaseResult, emptyResult, isFailure, type Results, resultsOf } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { knownDurations, rememberDurations } from "../store/durations.js";
import { movesOf } from "../store/moved.js";
import { type CaseOptions, type Prepared, preloads, prepare, runCase, skipReason } from "./case.js";
import type { RecordOnce } from "./record.js";
import type { Selection } from "./select.js";
import { KernelSupply } from "./supply.js";

export interface RunOptions extends CaseOptions {
  jobs?: number;
  timeout?: number;
  isolation?: Settings["isolation"];
  against?: Settings["against"];
  /** Starts no more cases once one has not passed. */
  bail?: boolean;
}

/** Runs the selected cases. The results are in the order of their paths, however the work was scheduled. */
export async function runSelection(
  selection: Selection,
  options: RunOptions,
  observer: RunObserver = {},
): Promise<Results> {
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
      const prepared = prepare(input, selection, read, options.migrate);
      const reason = skipReason(prepared.testCase);
      if (reason) finish(input, emptyResult(displayPath(input), "skipped", { reason }));
      else ready.push(prepared);
    } catch (error) {
      finish(input, errorResult(displayPath(input), error));
    }
  }

  const jobs = options.existing === undefined ? (options.jobs ?? availableParallelism()) : 1;
  const durations = jobs > 1 && ready.length > jobs ? knownDurations() : undefined;
  const order = durations && !options.bail ? longestFirst(ready, durations) : ready;
  const onNotice = (text: string): void => observer.onNotice?.(text);
  const modules = new Map(order.map(({ testCase, isNew }) => [testCase, preloads(testCase, { isNew, ...options })]));
  const supply = new KernelSupply(modules, options, jobs, onNotice);
  await mapLimit(order, jobs, async (prepared, makeRoom) => {
    const { testCase, snapshot, isNew } = prepared;
    const { files } = snapshot;
    const path = displayPath(files.input);
    if (options.bail && hasFailure) return finish(files.input, emptyResult(path, "skipped", { reason: "--bail" }));
    const start = performance.now();
    const isRepeated = isNew || options.repeat || options.fix;
    // The next case may need this one's kernel, or its result.
    const isAwaited = !supply.mayOverlap || options.bail || isRepeated || testCase.settings.isolation === "none";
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
    const result = await runCase(prepared, options, { recordOnce, onNotice });
    // A large suite's transcripts would not all fit in memory.
    snapshot.expected = undefined;
    for (const step of testCase.steps) step.stored = undefined;
    finish(files.input, { ...result, duration_ms: Math.round(performance.now() - start) });
  }).finally(() => supply.close());
  if (durations) rememberDurations(durations, [...results.values()]);
  return resultsOf(
    inputs.flatMap((input) => results.get(input) ?? []),
    {
      variant: layout.variant,
      shard,
      duration_ms: Math.round(performance.now() - began),
      orphans: orphans.map(displayPath),
      moved: unlessEmpty(movesOf(orphans)),
      orphans_fail: !/^(?:|0|false)$/i.test(process.env.CI ?? ""),
    },
  );
}

/** So that none is left running alone at the end. A case that has never run may be long. */
function longestFirst(cases: Prepared[], durations: Map<string, number>): Prepared[] {
  const lengths = cases.map((prepared) => {
    const known = durations.get(displayPath(prepared.snapshot.files.input));
    return { prepared, length: known ?? 1e9 + prepared.testCase.steps.length };
  });
  return lengths.sort((a, b) => b.length - a.length).map(({ prepared }) => prepared);
}
