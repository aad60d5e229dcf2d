// An `.expected` that git ignores is never committed, so its case passes on this machine and is new on every other.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { hasEntry, realPath } from "../base/files.js";
import { groupBy } from "../base/group.js";

const written = new Set<string>();

export function noteWrittenExpected(file: string): void {
  written.add(realPath(file));
}

/** The `.expected` files that were written since the last call, and that git ignores. git is asked once for each repository. */
export function takeIgnoredExpected(): string[] {
  const byRepository = groupBy(written, repositoryOf);
  written.clear();
  return [...byRepository].flatMap(([repository, files]) => (repository ? ignoredIn(repository, files) : []));
}

function repositoryOf(file: string): string | undefined {
  const folder = path.dirname(file);
  if (folder === file) return undefined;
  return hasEntry(path.join(folder, ".git")) ? folder : repositoryOf(folder);
}

/** Gives none if git is not installed. A file that is already tracked is not ignored. */
function ignoredIn(repository: string, files: string[]): string[] {
  // A repository's settings can name a program as its file monitor, and this question needs none.
  const words = ["-c", "core.fsmonitor=false", "-C", repository, "check-ignore", "--stdin", "-z"];
  const input = files.map((file) => `./${path.relative(repository, file)}\0`).join("");
  const { stdout } = spawnSync("git", words, { input, encoding: "utf8" });
  return (stdout ?? "").split("\0").flatMap((name) => (name ? path.resolve(repository, name) : []));
}
