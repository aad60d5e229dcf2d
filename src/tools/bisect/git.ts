import { spawnSync } from "node:child_process";
import path from "node:path";
import { causeOf, UsageError } from "../../base/errors.js";
import { isFolder } from "../../base/files.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import { cleanEnvironment, follow, runLogged } from "./build.js";
import type { History, Recipe } from "./history.js";

/** The lines that git prints. If git fails, this throws with `errorMessage`, or gives no lines if that is absent. */
function git(folder: string, args: string[], errorMessage?: string): string[] {
  const options = { env: cleanEnvironment(), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const { status, stdout, stderr, error } = spawnSync("git", ["-C", folder, ...args], options);
  if (error) throw new UsageError(`cannot run git: ${causeOf(error)}`);
  if (status !== 0 && errorMessage) throw new UsageError(`${errorMessage}${stderr ? `: ${stderr.trim()}` : ""}`);
  return status === 0 ? stdout.split("\n").filter(Boolean) : [];
}

/** The settings by which a repository reaches its remotes, and fetches the objects that a partial clone lacks. */
const REMOTE_SETTINGS = String.raw`^(remote\..*\.(url|promisor|partialclonefilter)|(http|credential|url|protocol)\..*|core\.sshcommand|extensions\.partialclone)$`;

/** A clone with the repository's own remotes, since a submodule's relative URL starts from one of those. */
function cloneOf(repo: string, gitDir: string): string {
  const dir = path.join(scratchFolder(), "checkout");
  git(
    ".",
    ["clone", "--quiet", "--shared", "--no-checkout", "--origin", "origin", "--", gitDir, dir],
    `cannot clone ${repo}`,
  );
  const set = (key: string, value: string, ...flags: string[]): string[] =>
    git(dir, ["config", ...flags, "--", key, value], `cannot set ${key}`);
  const [top = gitDir] = git(repo, ["rev-parse", "--show-toplevel"]);
  // If a repository has no remote, git resolves a submodule's relative URL from the work tree.
  set("remote.origin.url", top);
  const entries = git(repo, ["config", "--local", "--get-regexp", REMOTE_SETTINGS]).map((line) => {
    const [, key = "", value = "true"] = /^(\S+)(?: (.*))?$/.exec(line) ?? [];
    const isRelative = /^remote\..*\.url$/.test(key) && !/^[^/]*:/.test(value);
    return [key, isRelative ? path.resolve(top, value) : value] as const;
  });
  const urls = entries.filter(([key]) => /^remote\..*\.url$/.test(key));
  const [branch] = git(repo, ["symbolic-ref", "--quiet", "--short", "HEAD"]);
  const [remote = "origin"] = git(repo, ["config", `branch.${branch}.remote`]);
  for (const [key, value] of entries) if (key !== "remote.origin.url") set(key, value, "--add");
  const main =
    urls.find(([key]) => key === `remote.${remote}.url`) ?? urls.find(([key]) => key === "remote.origin.url");
  if (main) set("remote.origin.url", main[1]);
  return dir;
}

/** The commits of a repository. They are built in a clone, so the repository itself is only ever read. */
export function gitHistory(repo: string, ends: { good: string; bad: string }, recipe: Recipe): History {
  if (!isFolder(repo)) throw new UsageError(`--repo ${repo}: no such folder`);
  const [gitDir = ""] = git(repo, ["rev-parse", "--git-common-dir"], `--repo ${repo} is not a git repository`);
  const isShallow = git(repo, ["rev-parse", "--is-shallow-repository"])[0] === "true";
  const deepen = `it is a shallow clone; "git fetch --unshallow" deepens it, and so does fetch-depth: 0 in actions/checkout`;
  const [good = "", bad = ""] = [ends.good, ends.bad].flatMap((name) =>
    git(
      repo,
      ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`],
      `${repo} has no commit "${name}"${isShallow ? `: ${deepen}` : ""}`,
    ),
  );
  // Where the history is cut off, a commit seems to have no parents, and to have brought all that came before it.
  if (isShallow && git(repo, ["rev-list", "--max-parents=0", bad, "--not", good, "--"]).length > 0)
    throw new UsageError(`--repo ${repo} lacks commits between ${ends.good} and ${ends.bad}: ${deepen}`);
  const bases = git(repo, ["merge-base", "--all", good, bad]).filter((base) => base !== good);
  if (bases.includes(bad)) throw new UsageError(`--bad ${ends.bad} comes before --good ${ends.good}; swap them`);

  let dir = cloneOf(repo, path.resolve(repo, gitDir));
  const read = (...args: string[]): string[] => git(repo, args, `git ${args[0]} failed`);
  return {
    good,
    bad,
    bases,
    between: (goods, last) =>
      read("rev-list", "--bisect-all", last, "--not", ...goods, "--")
        .map((line) => line.split(" ", 1)[0] as string)
        .filter((commit) => commit !== last),
    parents: (commit) => read("rev-parse", `${commit}^@`),
    rank: (commit) => Number(read("rev-list", "--count", commit, "--not", good, "--")[0]),
    keep() {
      dir = cloneOf(repo, path.resolve(repo, gitDir));
    },
    label: (commit) => commit.slice(0, 10),
    subject: (commit) => read("rev-list", "--max-count=1", "--format=%s", commit, "--")[1] ?? "",
    async build(commit, log) {
      const quietGit = ["git", "-c", "core.hooksPath=/dev/null"];
      await runLogged("git checkout", [...quietGit, "checkout", "--quiet", "--force", "--detach", commit], dir, log);
      // Files that another commit built could be used by mistake. For example, Python reuses a .pyc if its source has
      // the same size and the same time, to the second.
      await runLogged("git clean", [...quietGit, "clean", "--quiet", "-ffdx"], dir, log);
      return follow(recipe, { dir, version: commit }, dir, log);
    },
  };
}
