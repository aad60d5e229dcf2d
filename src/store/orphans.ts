import { readlinkSync } from "node:fs";
import path from "node:path";
import { unlessUsageError } from "../base/errors.js";
import { realPath, removeFile } from "../base/files.js";
import { configReader } from "../case/config.js";
import { realEntry } from "./names.js";
import { ownerOf } from "./ownership.js";
import { kindOf } from "./recognize.js";
import { search } from "./search.js";

/** The orphans among these `.expected` files: no case owns them, and no case's `.expected` is a link to them. */
export function orphansAmong(files: string[]): string[] {
  const unowned = files.filter((file) => !ownerOf(file));
  if (unowned.length === 0) return [];
  const linkTargets = new Set<string>();
  for (const file of [...files, ...searchNear("**/*.expected", unowned)]) {
    const targets = targetsOf(file);
    if (targets.length > 0 && ownerOf(file)) for (const target of targets) linkTargets.add(target);
  }
  return unowned.filter((file) => !linkTargets.has(realEntry(file)));
}

/** Removes an orphan if it is a transcript, and returns whether it is. Another tool's file is left alone. */
export function removeOrphan(file: string, dryRun = false): boolean {
  if (kindOf(file) !== "transcript") return false;
  if (!dryRun) removeFile(file);
  return true;
}

/**
 * Searches the current folder and the whole project of each file, since a moved case or a link may be anywhere in it.
 */
export function searchNear(pattern: string, files: string[]): string[] {
  const configOf = configReader();
  const roots = files.flatMap((file) => unlessUsageError(() => configOf(path.dirname(file)).root) ?? []);
  return [
    ...new Set([...new Set([...roots, process.cwd()])].flatMap((root) => search(pattern, root, { isLenient: true }))),
  ];
}

/** The chain of files that a symbolic link leads through, up to its final target. Empty if the file is not a link. */
function targetsOf(file: string): string[] {
  const targets: string[] = [];
  for (let target = targetOf(file); target && !targets.includes(target); target = targetOf(target)) {
    targets.push(target);
  }
  return targets;
}

function targetOf(link: string): string | undefined {
  try {
    return realEntry(path.resolve(realPath(path.dirname(link)), readlinkSync(link)));
  } catch {
    return undefined;
  }
}
