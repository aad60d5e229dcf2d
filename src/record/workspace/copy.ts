// This folder keeps trials away from the user's files. A trial runs generated or cut-down code, which may do harm, so
// it gets a copy of the project. listing.ts chooses what is copied and what is only linked, this file makes the copy,
// and sandbox.ts makes all else read-only where the system allows that.
import * as fs from "node:fs";
import path from "node:path";
import { causeOf, errorCode, UsageError } from "../../base/errors.js";
import { displayPath, isFolder, isInside, realPath } from "../../base/files.js";
import { type Case, folderOf } from "../../case/case.js";
import { removeFolder } from "../../jupyter/kernel/kill.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import type { Listed, Listing } from "./listing.js";

/** A project's files in a scratch folder. */
export interface Copy {
  /** Where a file of the project stands in the copy; nothing for one outside the project. */
  placeOf(file: string): string | undefined;
  /** Where a sandboxed kernel finds the real file, since the copy is mounted over the file's own path. */
  asideOf(file: string): string;
  /** An empty folder beside the copy. */
  empty: string;
  remove(): void;
}

/** Copies a project. `isMounted` is true if a sandbox will mount the copy over the project's real path. */
export function copyOf({ tops, entries }: Listing, isMounted = false): Copy {
  const folder = scratchFolder();
  const below = (name: string, file: string): string | undefined => {
    const at = tops.findIndex((top) => isInside(top, file));
    const top = tops[at];
    return top && path.join(folder, `${name}${at}`, path.basename(top), path.relative(top, file));
  };
  const copy: Copy = {
    placeOf: (file) => below("copy", file),
    asideOf: (file) => (isMounted && below("real", file)) || file,
    empty: path.join(folder, "empty"),
    remove: () => removeFolder(folder),
  };
  fs.mkdirSync(copy.empty);
  if (isMounted) for (const top of tops) fs.mkdirSync(copy.asideOf(top), { recursive: true });
  for (const entry of entries) {
    try {
      copyEntry(entry, copy, isMounted);
    } catch (error) {
      // A file that has been deleted or cannot be read is skipped, since the case could not read the original either.
      if (errorCode(error) === "ENOENT" || errorCode(error) === "EACCES") continue;
      copy.remove();
      throw new UsageError(`cannot copy ${displayPath(entry.file)} to a temporary folder: ${causeOf(error)}`);
    }
  }
  return copy;
}

function copyEntry({ file, kind }: Listed, copy: Copy, isMounted: boolean): void {
  const place = copy.placeOf(file);
  if (place === undefined) return;
  if (kind === "file") {
    fs.copyFileSync(file, place, fs.constants.COPYFILE_FICLONE);
    const { atime, mtime } = fs.statSync(file);
    fs.utimesSync(place, atime, mtime);
  } else if (kind === "symlink") {
    const target = fs.readlinkSync(file);
    const absolute = realPath(path.resolve(path.dirname(file), target));
    link(isMounted ? target : (copy.placeOf(absolute) ?? absolute), place, isFolder(file));
  } else if (kind === "git objects") {
    fs.mkdirSync(path.join(place, "info"), { recursive: true });
    fs.writeFileSync(path.join(place, "info", "alternates"), `${copy.asideOf(file)}\n`);
  } else if (kind === "folder" || (isMounted && kind !== "large file")) fs.mkdirSync(place, { recursive: true });
  else link(copy.asideOf(file), place, kind !== "large file");
}

/** Windows lets any user make a junction or a hard link, but a symbolic link takes a privilege. */
function link(target: string, place: string, isToFolder: boolean): void {
  if (process.platform === "win32" && !isToFolder) fs.linkSync(target, place);
  else fs.symlinkSync(target, place, "junction");
}

/** The case with its paths pointing into a copy. A path outside the project is left as it is. */
export function movedCase(testCase: Case, placeOf: Copy["placeOf"]): Case {
  const moved = (folder: string): string => placeOf(realPath(folder)) ?? folder;
  const { file, root, settings } = testCase;
  const cwd = moved(folderOf(testCase));
  const env = { PWD: cwd.replaceAll("$", "$$$$"), ...settings.env };
  return {
    ...testCase,
    file: path.join(moved(path.dirname(file)), path.basename(file)),
    root: root && moved(root),
    settings: { ...settings, cwd, env },
  };
}
