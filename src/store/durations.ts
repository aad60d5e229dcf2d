import path from "node:path";
import { digest } from "../base/digest.js";
import { cacheFolder, readText, writeAtomic } from "../base/files.js";

// How long each case took last time. It only orders the work, so a cache that cannot be read or written is no error.

const cacheFile = (): string => path.join(cacheFolder(), "durations", `${digest(process.cwd(), 16)}.json`);

/** Milliseconds, by the path of the case. */
export function knownDurations(): Map<string, number> {
  try {
    return new Map(JSON.parse(readText(cacheFile())));
  } catch {
    return new Map();
  }
}

export function rememberDurations(known: Map<string, number>, cases: { path: string; duration_ms: number }[]): void {
  for (const { path: file, duration_ms } of cases) if (duration_ms > 0) known.set(file, duration_ms);
  try {
    writeAtomic(cacheFile(), JSON.stringify([...known]));
  } catch {}
}
