import { readlinkSync } from "node:fs";
import path from "node:path";
import { unlessUsageError } from "../base/errors.js";
import { realPath, removeFile } from "../base/files.js";
import { configReader } from "../case/config.js";
import { ownerOf } from "./ownership.js";
import { kindOf } from "./recognize.js";
import { search } from "./search.js";

/** Those of these `.expected` files that no case has, and that no case's `.expected` is a link to. */
export function orphansAmong(files: string[]): string[] {
  const unowned = files.filter((file) => !ownerOf(file));
  if (unowned.length === 0) return [];
  const linkTargets = new Set<string>();
  for (const file of [...files, ...searchNear("**/*.expected", unowned)]) {
    const targets = targetsOf(file);
    if (targets.length > 0 && ownerOf(file)) for (const target of targets) linkTargets.add(target);
  }
  return unowned.filter((file) => !linkTargets.has(entryOf(file)));
}

/** Removes an orphan, unless it is no transcript; says whether it is one. */
export function removeOrphan(file: string, dryRun = false): boolean {
  if (kindOf(file) !== "transcript") return false;
  if (!dryRun) removeFile(file);
  return true;
}

/** What belongs to a file may stand outside the folders that were asked for, so the whole of each project is searched. */
export function searchNear(pattern: string, files: string[]): string[] {
  const configOf = configReader();
  const roots = files.flatMap((file) => unlessUsageError(() => configOf(path.dirname(file)).root) ?? []);
  return [
    ...new Set([...new Set([...roots, process.cwd()])].flatMap((root) => search(pattern, root, { isLenient: true }))),
  ];
}

const entryOf = (file: string): string => path.join(realPath(path.dirname(file)), path.basename(file));

/** Each file on the way from a link to its end; none for a file that is no link. */
function targetsOf(file: string): string[] {
  const targets: string[] = [];
  for (let target = targetOf(file); target && !targets.includes(target); target = targetOf(target)) {
    targets.push(target);
  }
  return targets;
}

function targetOf(link: string): string | undefined {
  try {
    return entryOf(path.resolve(realPath(path.dirname(link)), readlinkSync(link)));
  } catch {
    return undefined;
  }
}
