import { StartError } from "../base/errors.js";
import type { Kernel, KnownFolder } from "../kernel/kernel.js";
import type { Context } from "../normalize/rule.js";
import type { JsonObject } from "../protocol/json.js";
import { describeKernel } from "../record/entries.js";
import type { Observer, Recording } from "../record/exchange.js";
import { record } from "../record/record.js";
import type { Case } from "../suite/case.js";
import { contextOf } from "./context.js";
import { type KernelChoice, kernelFor } from "./kernels.js";

/** One recording, with all that it takes to normalize it in any format and under any tolerances. */
export interface Take {
  recording: Recording;
  context: Context;
  kernel: JsonObject;
  /** A text that must not appear in a transcript. */
  secret?: string;
  /** True if the kernel has run other code before this case. */
  isShared: boolean;
}

export interface TakeOptions extends Observer {
  /** More folders for the `paths` rule. */
  knownFolders?: KnownFolder[];
  /** True if other cases run on the same kernel. */
  isShared?: boolean;
  /** The real text behind these placeholders, by what has been recorded so far. */
  lookUp?(placeholders: string[], soFar: Take): Promise<ReadonlyMap<string, string>>;
}

/** Records a case once, on a kernel that the caller has chosen. */
export type TakeOnce = (testCase: Case, options: TakeOptions) => Promise<Take>;

export async function takeOn(kernel: Kernel, testCase: Case, options: TakeOptions): Promise<Take> {
  const { name, secret, owned } = kernel.backend;
  const takeOf = (recording: Recording): Take => ({
    recording,
    context: contextOf(testCase, kernel, recording, options.knownFolders),
    kernel: describeKernel(name, recording.info),
    secret,
    isShared: options.isShared || !owned,
  });
  const lookUp = async (placeholders: string[], soFar: Recording): Promise<ReadonlyMap<string, string>> =>
    (await options.lookUp?.(placeholders, takeOf(soFar))) ?? new Map();
  try {
    return takeOf(await record(testCase, kernel, { ...options, lookUp }));
  } catch (error) {
    if (error instanceof StartError) error.message = `kernel "${name}" did not start: ${error.message}`;
    throw error;
  }
}

/** Records on a fresh kernel each time, and ends it. */
export function onFreshKernels(choice: KernelChoice, knownFolders?: KnownFolder[]): TakeOnce {
  return async (testCase, options) => {
    const kernel = kernelFor(testCase, choice);
    try {
      return await takeOn(kernel, testCase, { ...options, knownFolders });
    } finally {
      await kernel.dispose();
    }
  };
}
