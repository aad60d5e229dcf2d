import path from "node:path";
import { digest } from "../base/digest.js";
import { cacheFolder, readText, writeAtomic } from "../base/files.js";
import { realEntry } from "./names.js";

/**
 * What is known of an `.output` beyond its text. It is kept in the cache folder, so that the output stays the same
 * bytes everywhere, and so that a kernel finds nothing more in the case's folder.
 */
export interface OutputStatus {
  /** A digest of the output that this is about. */
  output: string;
  /** A digest of the `.expected` as it was at the recording. */
  recordedAgainst?: string;
  /**
   * A digest of the `.expected` as this output last knew it: at the recording, or after the latest approval from it.
   */
  expected?: string;
  /** True if `--strict` failed the case, which no approval mends. */
  failedStrict?: boolean;
  /** The ids of the changes that were accepted, and of those that were rejected. */
  accepted: string[];
  rejected: string[];
  /** True if the output was rejected as a whole, which is the only way to reject a new case. */
  isRejected?: boolean;
  /** Once a change is accepted: the text of the `.expected` at the recording. The other changes still start from it. */
  base?: string;
}

export const digestOf = (text: string): string => digest(text, 32);

/** A variant that takes steps from the plain `.expected` has the digests of both files, with this between them. */
export const DIGEST_JOINT = "+";

export function freshStatus(output: string, expected: string | undefined): OutputStatus {
  return { output: digestOf(output), recordedAgainst: expected, expected, accepted: [], rejected: [] };
}

function statusFile(output: string): string {
  return path.join(cacheFolder(), "outputs", `${digestOf(realEntry(output))}.json`);
}

/** The status of the last output that was recorded at this path; `undefined` if the cache does not have it. */
export function readStatus(output: string): OutputStatus | undefined {
  try {
    return JSON.parse(readText(statusFile(output))) as OutputStatus;
  } catch {
    return undefined;
  }
}

export function writeStatus(output: string, status: OutputStatus): void {
  writeAtomic(statusFile(output), JSON.stringify(status));
}
