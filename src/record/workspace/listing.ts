import { type Dirent, readdirSync } from "node:fs";
import path from "node:path";
import { hasEntry, isInside, realPath, statOf } from "../../base/files.js";
import { type Case, folderOf } from "../../case/case.js";
import { MEGABYTE } from "../../case/settings.js";
import { isScratch } from "../../jupyter/kernel/scratch.js";

const LARGE_FILE = 10 * MEGABYTE;
const LARGE_FOLDER = { entries: 5000, bytes: 200 * MEGABYTE };

export interface Listed {
  /** Absolute. */
  file: string;
  /** A `git objects` folder is shared through git's `alternates` file. The last three kinds are linked, not copied. */
  kind: "folder" | "file" | "symlink" | "git objects" | "environment" | "large file" | "large folder";
}

/** What a copy of a project holds, each folder before what is in it. */
export interface Listing {
  /** Real paths, none inside another. */
  tops: string[];
  entries: Listed[];
}

/** The case's project, and the folder in which its kernel starts if that is outside. */
export function projectFoldersOf(testCase: Case): string[] {
  const folders = new Set([testCase.root ?? path.dirname(testCase.file), folderOf(testCase)].map(realPath));
  return [...folders].filter((folder) => ![...folders].some((other) => other !== folder && isInside(other, folder)));
}

/** Whether a package manager or a compiler has filled this folder, as with `node_modules` or a virtualenv. */
export function isEnvironment(folder: string): boolean {
  if (/(?:^|[\\/])(?:node_modules|\.pixi|\.tox|\.nox|renv[\\/]library|\.git[\\/]lfs)$/.test(folder)) return true;
  return ["pyvenv.cfg", "conda-meta", ".rustc_info.json"].some((name) => hasEntry(path.join(folder, name)));
}

/** A folder's entries, if it can be read. golden's own temporary folder, which may be in a project, is left out. */
export function childrenOf(folder: string): { file: string; entry: Dirent }[] {
  try {
    const children = readdirSync(folder, { withFileTypes: true });
    return children
      .map((entry) => ({ file: path.join(folder, entry.name), entry }))
      .filter(({ file }) => !isScratch(file));
  } catch {
    return [];
  }
}

/** The case's own folders are never linked, and neither are the folders above them. */
export function listProject(testCase: Case): Listing {
  const tops = projectFoldersOf(testCase);
  const copied = new Set<string>();
  for (const file of [folderOf(testCase), path.dirname(testCase.file)].map(realPath)) {
    for (let each = file; !copied.has(each); each = path.dirname(each)) copied.add(each);
  }
  const entries: Listed[] = [];
  let bytes = 0;

  /** Lists a folder. Stops and returns false as soon as `isFull` says that there is too much to copy. */
  const addFolder = (folder: string, isFull: () => boolean): boolean => {
    entries.push({ file: folder, kind: "folder" });
    for (const { file, entry } of childrenOf(folder)) {
      if (entry.isSymbolicLink()) entries.push({ file, kind: "symlink" });
      else if (entry.isFile()) addFile(file);
      else if (entry.isDirectory()) addSubfolder(file, isFull);
      if (isFull()) return false;
    }
    return true;
  };
  const addFile = (file: string): void => {
    const size = statOf(file)?.size ?? 0;
    const isLarge = size > LARGE_FILE;
    entries.push({ file, kind: isLarge ? "large file" : "file" });
    bytes += isLarge ? 0 : size;
  };
  const addSubfolder = (file: string, isOuterFull: () => boolean): void => {
    const before = { entries: entries.length, bytes };
    const isFull = (): boolean =>
      entries.length - before.entries > LARGE_FOLDER.entries || bytes - before.bytes > LARGE_FOLDER.bytes;
    if (copied.has(file)) addFolder(file, isOuterFull);
    else if (/[\\/]\.git[\\/](?:modules[\\/].*[\\/])?objects$/.test(file)) entries.push({ file, kind: "git objects" });
    else if (isEnvironment(file)) entries.push({ file, kind: "environment" });
    else if (!addFolder(file, isFull)) {
      entries.splice(before.entries, Number.POSITIVE_INFINITY, { file, kind: "large folder" });
      bytes = before.bytes;
    }
  };
  for (const top of tops) addFolder(top, () => false);
  return { tops, entries };
}
