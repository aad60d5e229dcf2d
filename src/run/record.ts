import { StartError } from "../base/errors.js";
import type { Case } from "../case/case.js";
import type { Kernel, KnownFolder } from "../jupyter/kernel/kernel.js";
import type { Spawner } from "../jupyter/kernel/local/process.js";
import type { Recording } from "../record/exchange.js";
import { type RecordOptions, record } from "../record/record.js";
import { type KernelChoice, kernelFor } from "./kernels.js";

/** Records a case once, on a kernel that the caller has chosen. */
export type RecordOnce = (testCase: Case, options: RecordOptions) => Promise<Recording>;

export async function recordOn(kernel: Kernel, testCase: Case, options: RecordOptions): Promise<Recording> {
  try {
    return await record(testCase, kernel, options);
  } catch (error) {
    if (error instanceof StartError) error.message = `kernel "${kernel.backend.name}" did not start: ${error.message}`;
    throw error;
  }
}

/** Starts a fresh kernel for each recording, and ends that kernel afterwards. */
export function onFreshKernels(choice: KernelChoice, knownFolders?: KnownFolder[], spawner?: Spawner): RecordOnce {
  return async (testCase, options) => {
    const kernel = kernelFor(testCase, choice, spawner);
    try {
      return await recordOn(kernel, testCase, { ...options, knownFolders });
    } finally {
      await kernel.dispose();
    }
  };
}
