// Tells where a kernel's installed packages came from. The index may have a stranger's package with the name of the
// user's own project, and installing that package would run the stranger's code.
import path from "node:path";
import { hasEntry, isFile, namesIn, readText } from "../../base/files.js";
import type { Command } from "../../jupyter/kernel/local/command.js";
import { ask, failure } from "./manager.js";
import { plainName } from "./pip.js";

export interface Installed {
  version?: string;
  /** Absent if the package came from an index. Otherwise a clause: "it is an editable install". */
  otherOrigin?: string;
}

/** The current folder comes off the path first, or a json.py that lies there would run. */
const PRINT_PATH =
  "import sys; sys.path[:] = filter(None, sys.path); import json; print(); print(json.dumps(sys.path))";

/** The folders in which the kernel's Python looks for packages, in order. */
export function searchPathOf({ argv: [python], env, cwd }: Command): string[] {
  const argv = [python, "-c", PRINT_PATH];
  const answer = ask(argv, env, cwd);
  if (!answer.isOk) throw failure(argv, answer);
  const line = answer.stdout.split("\n").findLast((each) => each.startsWith("[")) ?? "[]";
  return [cwd, ...(JSON.parse(line) as string[])];
}

/** The package of this name in the first of `folders` that has it. */
export function findInstalled(name: string, folders: string[]): Installed | undefined {
  for (const folder of folders) {
    const entries = metadataIn(folder, name);
    const copies = entries.map((entry) => ({
      version: path.parse(entry).name.split("-")[1],
      otherOrigin: otherOriginOf(entry),
    }));
    if (copies.length > 0) return copies.find(({ otherOrigin }) => otherOrigin) ?? copies[0];
  }
  return undefined;
}

/** Whether the release of `name` in `folder` always needs the package `other`, so that pip would install both. */
export function requires(name: string, folder: string, other: string): boolean {
  const lines = metadataIn(folder, name).flatMap((entry) => linesOf(entry, "METADATA"));
  // A requirement with `@` names a URL, and one with `extra ==` is optional.
  const needed = lines.filter((line) => !/@|\bextra\s*==/.test(line));
  return needed.some((line) => plainName(/^Requires-Dist: *([\w.-]+)/.exec(line)?.[1] ?? "") === plainName(other));
}

function metadataIn(folder: string, name: string): string[] {
  const isOfPackage = (entry: string): boolean => {
    const { name: stem, ext } = path.parse(entry);
    if (ext === ".egg-link") return plainName(stem) === plainName(name);
    return /^\.(?:dist-info|egg-info|egg)$/.test(ext) && plainName(stem.split("-")[0] ?? "") === plainName(name);
  };
  return namesIn(folder)
    .filter(isOfPackage)
    .map((entry) => path.join(folder, entry));
}

function linesOf(entry: string, name: string): string[] {
  const file = path.join(entry, name);
  return isFile(file) ? readText(file).split(/\r?\n/).filter(Boolean) : [];
}

function otherOriginOf(entry: string): string | undefined {
  if (entry.endsWith(".egg-link")) return 'it was installed by "setup.py develop"';
  if (!entry.endsWith(".dist-info")) return "it was installed as an egg, which does not say where it came from";
  const [installer = ""] = linesOf(entry, "INSTALLER");
  if (/^(?:conda|debian|dpkg|rpm)\b/.test(installer)) return `it was installed by ${installer}`;
  // An installer writes this file only for a package that it did not find on an index (PEP 610).
  if (hasEntry(path.join(entry, "direct_url.json"))) return directOrigin(linesOf(entry, "direct_url.json").join(""));
  // Older releases of Poetry leave no other sign of an editable install than a .pth file in place of the code.
  const files = linesOf(entry, "RECORD").filter((line) => !/^\.\.|^\/|\.dist-info\//.test(line));
  const isOnlyPointer = files.length > 0 && files.every((line) => /\.pth,/.test(line));
  return isOnlyPointer ? "it is an editable install" : undefined;
}

/** The URL is not shown, since it may hold a password. */
function directOrigin(json: string): string {
  if (/"editable"\s*:\s*true/.test(json)) return "it is an editable install";
  if (json.includes('"vcs_info"')) return "it was installed from a repository";
  if (json.includes('"dir_info"')) return "it was installed from a folder";
  return "it was installed from a file or a URL";
}
