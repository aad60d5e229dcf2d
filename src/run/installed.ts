import { cpSync } from "node:fs";
import path from "node:path";
import { causeOf, UsageError } from "../base/errors.js";
import { displayPath, isFolder, isInside, namesIn, realPath } from "../base/files.js";
import type { Case } from "../case/case.js";
import { scratchFolder } from "../jupyter/kernel/scratch.js";
import { findSpec, installedKernels, type KernelSpec } from "../jupyter/kernel/spec/spec.js";
import { movedCase } from "../record/workspace/copy.js";

/** Maps the `test` folder of each installed kernel to its kernelspec. With `name`, looks only at that kernel. */
export function installedSuites(name: string | undefined): Map<string, KernelSpec> {
  const folders = name === undefined ? [...installedKernels().values()] : [findSpec(name, {}, process.cwd()).folder];
  const suites = folders
    .map((folder) => path.join(folder, "test"))
    .filter((suite) => isFolder(suite) && namesIn(suite).length > 0);
  if (suites.length === 0) {
    const which = name === undefined ? "no installed kernel has a" : `${folders.map(displayPath).join()} has no`;
    throw new UsageError(`no case found: ${which} test folder beside its kernel.json`);
  }
  return new Map(suites.map((suite) => [suite, findSpec(path.dirname(suite), {}, process.cwd())]));
}

/**
 * Sets a shipped case to run on the kernel that ships it, in a copy of its folder, so that the installation stays as it
 * is.
 */
export function shippedCase(testCase: Case, suites: Map<string, KernelSpec>): Case {
  const [suite, spec] = [...suites].find(([folder]) => isInside(folder, testCase.file)) as [string, KernelSpec];
  const copy = path.join(scratchFolder(), "test");
  try {
    cpSync(suite, copy, { recursive: true, dereference: true });
  } catch (error) {
    throw new UsageError(`cannot copy ${displayPath(suite)}: ${causeOf(error)}`);
  }
  const real = realPath(suite);
  const moved = movedCase(testCase, (file) =>
    isInside(real, file) ? path.join(copy, path.relative(real, file)) : undefined,
  );
  return { ...moved, root: copy, settings: { ...moved.settings, kernel: spec.folder, optional: false } };
}
