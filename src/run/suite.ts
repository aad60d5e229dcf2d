import { availableParallelism } from "node:os";
import { isStopping } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { removeFile, shown } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import type { Message } from "../protocol/message.js";
import { type Case, caseLoader } from "../suite/case.js";
import { findCases } from "../suite/find.js";
import type { Step } from "../suite/step.js";
import { type CaseOptions, OUT_DIR_HINT, runCase, skipReason } from "./case.js";
import { type CaseFiles, filesOf, type Layout } from "./files.js";
import { type CaseResult, emptyResult, type Results, resultsOf } from "./results.js";
import { transcribeFresh } from "./transcribe.js";
import { errorResult } from "./verdict.js";

export interface RunOptions extends CaseOptions, Layout {
  jobs?: number;
  timeout?: number;
}

/** Hears how a run goes. Cases are named by their paths, as in the results. */
export interface RunObserver {
  onBegin?(paths: string[]): void;
  onStart?(path: string): void;
  onStep?(path: string, step: Step, state: "sent" | "running"): void;
  onMessage?(path: string, step: Step, message: Message): void;
  onResult?(result: CaseResult): void;
}

/** Runs every case that `paths` name. The results are in the order of the paths, however the work was scheduled. */
export async function runSuite(
  paths: readonly string[],
  options: RunOptions,
  observer: RunObserver = {},
): Promise<Results> {
  const began = performance.now();
  const load = caseLoader({ timeout: options.timeout });
  const inputs = findCases(paths).cases;
  observer.onBegin?.(inputs.map(shown));

  const results = new Map<string, CaseResult>();
  const finish = (input: string, result: CaseResult): void => {
    results.set(input, result);
    if (!isStopping()) observer.onResult?.(result);
  };
  const ready: [Case, CaseFiles][] = [];
  for (const input of inputs) {
    try {
      const files = filesOf(input, options);
      discardOutput(files);
      const testCase = load(input);
      const reason = skipReason(testCase);
      if (reason) finish(input, emptyResult(shown(input), "skipped", { reason }));
      else ready.push([testCase, files]);
    } catch (error) {
      finish(input, errorResult(shown(input), error));
    }
  }

  await mapLimit(ready, options.jobs ?? availableParallelism(), async ([testCase, files]) => {
    const path = shown(files.input);
    const start = performance.now();
    observer.onStart?.(path);
    const result = await runCase(testCase, files, options, () =>
      transcribeFresh(testCase, options, {
        onStep: (step, state) => observer.onStep?.(path, step, state),
        onMessage: (step, message) => observer.onMessage?.(path, step, message),
      }),
    );
    finish(files.input, { ...result, duration_ms: Math.round(performance.now() - start) });
  });
  const cases = inputs.map((input) => results.get(input) as CaseResult);
  return resultsOf(cases, { variant: options.variant, duration_ms: Math.round(performance.now() - began) });
}

/** Old outputs go before anything runs, so that however this run ends, none is left to be approved as its own. */
function discardOutput({ output, besideInput }: CaseFiles): void {
  try {
    removeFile(output);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message + OUT_DIR_HINT) : error;
  }
  try {
    removeFile(besideInput);
  } catch {
    // Nothing can be approved into a read-only folder either.
  }
}
