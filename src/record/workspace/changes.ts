import { lstatSync } from "node:fs";
import path from "node:path";
import { isFolder, realPath } from "../../base/files.js";
import { childrenOf, isEnvironment } from "./listing.js";

/** The search stops at this many entries. It looks at the nearest folders first. */
const MOST_ENTRIES = 100_000;

/** What changes in these folders never reaches a case's output. */
const CACHES = [".git", "__pycache__", ".ipynb_checkpoints"];

/**
 * The files in these folders that were written since a moment, in milliseconds since 1970, and each folder that was
 * made or has lost a file. It goes by their times, so that a run which never asks pays nothing. Links to folders are
 * followed.
 */
export function changedSince(moment: number, tops: string[], isIgnored: (file: string) => boolean): string[] {
  const isRecent = (file: string): boolean => {
    try {
      return lstatSync(file).ctimeMs >= moment;
    } catch {
      return false;
    }
  };
  const changed: string[] = [];
  const folders = [...tops];
  const known = new Set(tops);
  let seen = 0;
  for (const folder of folders) {
    const children = childrenOf(folder);
    const subfolders = children.filter(
      ({ file, entry }) => entry.isDirectory() || (entry.isSymbolicLink() && isFolder(file)),
    );
    const recentFiles = children.filter(({ file, entry }) => !entry.isDirectory() && isRecent(file));
    for (const { file } of recentFiles) if (!isIgnored(file)) changed.push(file);
    const hasNewEntry = recentFiles.length > 0 || subfolders.some(({ file }) => isRecent(file));
    if (!hasNewEntry && isRecent(realPath(folder)) && !isIgnored(folder)) changed.push(folder);

    seen += children.length;
    for (const { file } of seen < MOST_ENTRIES ? subfolders : []) {
      const real = realPath(file);
      if (known.has(real) || CACHES.includes(path.basename(file)) || isEnvironment(file)) continue;
      known.add(real);
      folders.push(file);
    }
  }
  return changed;
}
