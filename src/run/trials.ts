import { displayPath, realPath } from "../base/files.js";
import { truncate } from "../base/words.js";
import { type Case, folderOf } from "../case/case.js";
import type { KnownFolder } from "../jupyter/kernel/kernel.js";
import { copyOf, movedCase } from "../record/workspace/copy.js";
import { type Listing, listProject } from "../record/workspace/listing.js";
import { findSandbox, sandboxed } from "../record/workspace/sandbox.js";
import { type KernelChoice, runsInBrowser } from "./kernels.js";
import { onFreshKernels, type RecordOnce } from "./record.js";

/** `copy` has no sandbox. It is for harmless code whose kernel must be able to write to its caches and its home. */
export type Confinement = "sandbox" | "copy" | "in place";

/** Runs generated or cut-down code. Each trial gets a fresh copy of the project, unless the user chose `--in-place`. */
export class Trials {
  private readonly listing?: Listing;
  private readonly sandbox?: string;
  private readonly original: Case;

  constructor(original: Case, confinement: Confinement = "sandbox") {
    this.original = original;
    this.listing = confinement === "in place" ? undefined : listProject(original);
    this.sandbox = confinement === "sandbox" ? findSandbox() : undefined;
  }

  /** What a person must know before the first trial on these kernels. */
  warnings(choices: KernelChoice[]): string[] {
    if (!this.listing) return [];
    const onServer = choices.filter(({ server }) => server !== undefined);
    const remote = onServer.length > 0 ? ["Trials on a server run in its own folders, which are not protected."] : [];
    const isElsewhere = (choice: KernelChoice): boolean =>
      onServer.includes(choice) || runsInBrowser(this.original, choice);
    if (this.sandbox || choices.every(isElsewhere)) return remote;
    const linked = this.listing.entries.filter(({ kind }) => /^(?:environment|large )/.test(kind));
    const names = truncate(linked.map(({ file }) => displayPath(file)).join(", "), 200);
    return [
      ...remote,
      "Each trial runs in a copy of the project. With no working bwrap (Linux), paths outside the copy are not protected.",
      ...(names ? [`These paths are only linked into the copy, so they are not protected either: ${names}`] : []),
    ];
  }

  on(choice: KernelChoice, knownFolders: KnownFolder[] = []): RecordOnce {
    const { listing, sandbox } = this;
    if (!listing || choice.server !== undefined) return onFreshKernels(choice, knownFolders);
    return async (testCase, options) => {
      // A kernel in a browser sees only the storage of its own trial.
      if (runsInBrowser(testCase, choice)) return onFreshKernels(choice, knownFolders)(testCase, options);
      const copy = copyOf(listing, sandbox !== undefined);
      const isInProject = copy.placeOf(realPath(folderOf(testCase))) !== undefined;
      const confined = isInProject ? testCase : { ...testCase, settings: { ...testCase.settings, cwd: copy.empty } };
      const realRoot: KnownFolder[] = testCase.root ? [[testCase.root, "root"]] : [];
      try {
        return sandbox
          ? await onFreshKernels(choice, knownFolders, sandboxed(sandbox, listing, copy))(confined, options)
          : await onFreshKernels(choice, [...realRoot, ...knownFolders])(movedCase(confined, copy.placeOf), options);
      } finally {
        copy.remove();
      }
    };
  }
}
