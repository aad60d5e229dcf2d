import { lstatSync } from "node:fs";
import path from "node:path";
import { childrenOf, isEnvironment } from "./listing.js";

/** The nearest are looked at first. */
const MOST_ENTRIES = 100_000;

/**
 * The files in these folders that were written since a moment, in milliseconds since 1970, and each folder that was
 * made or has lost one. It goes by their times, so that a run which never asks pays nothing.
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
  let seen = 0;
  for (const folder of folders) {
    const children = childrenOf(folder).filter(({ file }) => path.basename(file) !== ".git");
    const recent = children.filter(({ file, entry }) => !entry.isDirectory() && isRecent(file)).map(({ file }) => file);
    const subfolders = children.flatMap(({ file, entry }) => (entry.isDirectory() && !isEnvironment(file) ? file : []));
    for (const file of recent) if (!isIgnored(file)) changed.push(file);
    if (recent.length === 0 && isRecent(folder) && !subfolders.some(isRecent)) changed.push(folder);
    seen += children.length;
    if (seen < MOST_ENTRIES) for (const subfolder of subfolders) folders.push(subfolder);
  }
  return changed;
}
