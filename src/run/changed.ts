// `--changed REV` asks git which files differ from the commit at which `REV` and `HEAD` part.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { UsageError } from "../base/errors.js";
import { hasEntry, realPath } from "../base/files.js";
import { realEntry } from "../store/names.js";

/**
 * Gives a test for whether a file was added, edited or removed since then, be it committed or not. A file that the
 * repository does not track, such as an ignored file or one in a submodule, always counts as changed.
 */
export function changeTest(revision: string): (file: string) => boolean {
  const git = (folder: string, words: string[], trouble?: string): string => {
    // A repository's settings can name a program as its file monitor, and these questions need none.
    const all = ["-c", "core.fsmonitor=false", "-C", folder, ...words];
    const { status, stdout, stderr, error } = spawnSync("git", all, { encoding: "utf8", maxBuffer: 2 ** 30 });
    if (status === 0) return stdout;
    const cause = error ? `git cannot be run: ${error.message}` : (trouble ?? stderr.trim().split("\n")[0]);
    throw new UsageError(`--changed ${revision}: ${cause}`);
  };
  const top = realPath(git(".", ["rev-parse", "--show-toplevel"]).replace(/\r?\n$/, ""));
  const fetchAll = "in CI, fetch the whole history, as with fetch-depth: 0";
  const unknown = `git knows no such revision; ${fetchAll}`;
  const commit = git(top, ["rev-parse", "--verify", "--end-of-options", `${revision}^{commit}`], unknown).trim();
  const base = git(top, ["merge-base", commit, "HEAD"], `it has no commit in common with HEAD; ${fetchAll}`).trim();
  const filesBy = (...words: string[]): Set<string> =>
    new Set(
      git(top, words)
        .split("\0")
        .flatMap((name) => (name ? path.resolve(top, name) : [])),
    );
  const differing = filesBy("diff", "--name-only", "--no-renames", "-z", base, "--");
  const tracked = filesBy("ls-files", "-z");
  const isChanged = (file: string): boolean => differing.has(file) || (!tracked.has(file) && hasEntry(file));
  // A link counts if it points elsewhere, and if its target has changed.
  return (file) => isChanged(realEntry(file)) || (hasEntry(file) && isChanged(realPath(file)));
}
