import path from "node:path";
import { digest } from "../base/digest.js";
import { cacheFolder, readText, realPath, writeAtomic } from "../base/files.js";

/**
 * What is known of an `.output` beyond its text. It is kept in the cache folder, so that the output stays the same
 * bytes everywhere, and so that a kernel finds nothing more in the case's folder.
 */
export interface OutputStatus {
  /** A digest of the output that this is about. */
  output: string;
  /** A digest of the `.expected` as it was at the recording. */
  recordedAgainst?: string;
  /** The same, until approving from this output changes the `.expected`: then a digest of what that has left. */
  expected?: string;
  /** True if `--strict` failed the case, which no approval mends. */
  failedStrict?: boolean;
  /** Ids of changes. */
  accepted: string[];
  rejected: string[];
  /** True if the output was rejected as a whole, as that of a new case is. */
  isRejected?: boolean;
  /** Once a change is accepted: the text of the `.expected` at the recording. The other changes still start from it. */
  base?: string;
}

export const digestOf = (text: string): string => digest(text, 32);

export function freshStatus(output: string, expected: string | undefined): OutputStatus {
  return { output: digestOf(output), recordedAgainst: expected, expected, accepted: [], rejected: [] };
}

function statusFile(output: string): string {
  const real = path.join(realPath(path.dirname(output)), path.basename(output));
  return path.join(cacheFolder(), "outputs", `${digestOf(real)}.json`);
}

/** That of the last output that was recorded at this path; nothing if none was, or the cache has been emptied since. */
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
