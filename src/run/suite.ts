import { availableParallelism } from "node:os";
import { approve } from "../approval/approve.js";
import { pendingOutputs } from "../approval/pending.js";
import { isStopping } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { displayPath, removeFile } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import type { Message } from "../protocol/message.js";
import { type CaseResult, emptyResult, isFailure, type Results, resultsOf } from "../results/results.js";
import { errorResult } from "../results/verdict.js";
import { knownDurations, rememberDurations } from "../store/durations.js";
import { type CaseFiles, filesOf, type Layout } from "../store/names.js";
import { type Case, caseLoader } from "../suite/case.js";
import type { Settings } from "../suite/settings.js";
import type { Step } from "../suite/step.js";
import { type CaseOptions, OUT_DIR_HINT, runCase, skipReason } from "./case.js";
import { shippedCase } from "./installed.js";
import type { Selection } from "./select.js";
import { KernelSupply } from "./supply.js";

export interface RunOptions extends CaseOptions, Layout {
  jobs?: number;
  timeout?: number;
  isolation?: Settings["isolation"];
  /** Starts no more cases once one has not passed. */
  bail?: boolean;
  /** Approves each output that `golden approve` would. */
  update?: boolean;
}

/** Hears how a run goes. Cases are named by their paths, as in the results. */
export interface RunObserver {
  onBegin?(paths: string[]): void;
  onStart?(path: string): void;
  onStep?(path: string, step: Step, state: "sent" | "running"): void;
  onMessage?(path: string, step: Step, message: Message): void;
  onNotice?(text: string): void;
  onResult?(result: CaseResult): void;
}

/** Runs the selected cases. The results are in the order of their paths, however the work was scheduled. */
export async function runSelection(
  { inputs, orphans, shard, shipped }: Selection,
  options: RunOptions,
  observer: RunObserver = {},
): Promise<Results> {
  const began = performance.now();
  const load = caseLoader({ timeout: options.timeout, isolation: options.isolation });
  observer.onBegin?.(inputs.map(displayPath));

  const results = new Map<string, CaseResult>();
  let hasFailure = false;
  const finish = (input: string, result: CaseResult): void => {
    results.set(input, result);
    hasFailure ||= isFailure(result);
    if (!isStopping()) observer.onResult?.(result);
  };
  const ready: [Case, CaseFiles][] = [];
  for (const input of inputs) {
    try {
      const files = filesOf(input, options);
      discardOutput(files.output, shipped ? undefined : files.besideInput);
      const testCase = shipped ? shippedCase(load(input), shipped) : load(input);
      const reason = skipReason(testCase);
      if (reason) finish(input, emptyResult(displayPath(input), "skipped", { reason }));
      else ready.push([testCase, files]);
    } catch (error) {
      finish(input, errorResult(displayPath(input), error));
    }
  }

  const jobs = options.existing === undefined ? (options.jobs ?? availableParallelism()) : 1;
  const durations = jobs > 1 && ready.length > jobs ? knownDurations() : undefined;
  // The longest go first, so that none is left running alone at the end. One that has never run may be long.
  const lengthOf = ([{ steps }, { input }]: [Case, CaseFiles]): number =>
    durations?.get(displayPath(input)) ?? 1e9 + steps.length;
  const order =
    durations && !options.bail
      ? ready
          .map((each) => ({ each, length: lengthOf(each) }))
          .sort((a, b) => b.length - a.length)
          .map(({ each }) => each)
      : ready;
  const supply = new KernelSupply(
    order.map(([testCase]) => testCase),
    options,
    jobs,
    (text) => observer.onNotice?.(text),
  );
  await mapLimit(order, jobs, async ([testCase, files], makeRoom) => {
    const path = displayPath(files.input);
    if (options.bail && hasFailure) return finish(files.input, emptyResult(path, "skipped", { reason: "--bail" }));
    const start = performance.now();
    observer.onStart?.(path);
    // The next case may need this one's kernel, or its result.
    const isAwaited = !supply.mayOverlap || options.bail || options.repeat || testCase.settings.isolation === "none";
    const result = await runCase(testCase, files, options, () =>
      supply.transcribe(testCase, {
        onWindingDown: isAwaited ? undefined : makeRoom,
        onStep: (step, state) => observer.onStep?.(path, step, state),
        onMessage: (step, message) => observer.onMessage?.(path, step, message),
      }),
    );
    const final = options.update && isFailure(result) ? update(result, files, options) : result;
    finish(files.input, { ...final, duration_ms: Math.round(performance.now() - start) });
  }).finally(() => supply.close());
  if (durations) rememberDurations(durations, [...results.values()]);
  return resultsOf(
    inputs.map((input) => results.get(input) as CaseResult),
    {
      variant: options.variant,
      shard,
      duration_ms: Math.round(performance.now() - began),
      orphans: orphans.map(displayPath),
      orphans_fail: !/^(?:|0|false)$/i.test(process.env.CI ?? ""),
    },
  );
}

function update(result: CaseResult, files: CaseFiles, options: RunOptions): CaseResult {
  const [pending] = result.output && result.faults.length === 0 ? pendingOutputs([files.input], options) : [];
  const approval = pending && approve(pending);
  if (!approval || approval.kind === "unchanged") return result;
  if (approval.kind !== "approved") return { ...result, status: "error", error: "file", reason: approval.reason };
  const status = options.strict && result.findings.some(({ level }) => level === "must") ? "failed" : "passed";
  return { ...result, status, changes: [], error: undefined, reason: undefined, updated: true };
}

/** Old outputs go before anything runs, so that however this run ends, none is left to be approved as its own. */
function discardOutput(output: string, besideInput: string | undefined): void {
  try {
    removeFile(output);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message + OUT_DIR_HINT) : error;
  }
  try {
    if (besideInput) removeFile(besideInput);
  } catch {
    // Nothing can be approved into a read-only folder either.
  }
}
