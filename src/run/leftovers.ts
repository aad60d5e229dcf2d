import { StartError } from "../base/errors.js";
import type { NonEmpty } from "../base/lists.js";
import type { Case } from "../case/case.js";
import type { Recording } from "../record/exchange.js";
import { changedSince } from "../record/workspace/changes.js";
import { copyOf, movedCase } from "../record/workspace/copy.js";
import { listProject, projectFoldersOf } from "../record/workspace/listing.js";
import { isOwnFile } from "../store/inputs.js";

/** What the recordings of a case have left on disk, which the later ones may have read. */
export interface Leftovers<T> {
  /** Absolute: the files and folders of the project that have changed since the first began. */
  files: string[];
  /** Two more recordings, which started from the same files; none if they cannot be made. */
  twins: T[];
}

/** Nothing if no file has changed, or the kernel's files are not known to be ours. */
export async function leftoversOf(
  testCase: Case,
  recordings: NonEmpty<Recording>,
  record: (copied: Case) => Promise<Recording>,
): Promise<Leftovers<Recording> | undefined> {
  const [{ startedAt, isShared, inherited }] = recordings;
  const files = inherited && !isShared ? changedSince(startedAt, projectFoldersOf(testCase), isOwnFile) : [];
  if (files.length === 0) return undefined;
  // Nothing is approved after a hang, and each twin would take a timeout.
  const hasHung = recordings.some(({ exchanges }) =>
    exchanges.some(({ outcome, fault }) => fault && outcome === "timeout"),
  );
  if (hasHung) return { files, twins: [] };
  const listing = listProject(testCase, files);
  const copies = [copyOf(listing), copyOf(listing)];
  try {
    const twins: Recording[] = [];
    for (const copy of copies) twins.push(await record(movedCase(testCase, copy.placeOf)));
    return { files, twins };
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return { files, twins: [] };
  } finally {
    for (const copy of copies) copy.remove();
  }
}
