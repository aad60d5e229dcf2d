// Remembers which cases and notebooks golden has written itself, so that it takes none of them for the work of a case's
// code or of the user's editor.
import { realPath, statOf, writeAtomic } from "../base/files.js";

const stamps = new Map<string, string>();

/** A text that changes whenever the file is written. */
export function stampOf(file: string): string {
  const stats = statOf(file);
  return `${stats?.mtimeMs} ${stats?.size}`;
}

export function writeOwn(file: string, data: string | Buffer, durable = false): void {
  writeAtomic(file, data, durable);
  stamps.set(realPath(file), stampOf(file));
}

/** Whether golden was the last to write this file. */
export const isOwnWrite = (file: string): boolean => stamps.size > 0 && stamps.get(realPath(file)) === stampOf(file);
