import { spawnSync } from "node:child_process";
import path from "node:path";
import { causeOf, UsageError } from "../base/errors.js";
import { isFolder } from "../base/files.js";
import { scratchFolder } from "../kernel/scratch.js";
import { cleanEnvironment, follow, runLogged } from "./build.js";
import type { History, Recipe } from "./history.js";

/** The lines that git prints. With `complaint`, a failure is that error; without, it is no lines. */
function git(folder: string, args: string[], complaint?: string): string[] {
  const options = { env: cleanEnvironment(), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const { status, stdout, stderr, error } = spawnSync("git", ["-C", folder, ...args], options);
  if (error) throw new UsageError(`cannot run git: ${causeOf(error)}`);
  if (status !== 0 && complaint) throw new UsageError(`${complaint}${stderr ? `: ${stderr.trim()}` : ""}`);
  return status === 0 ? stdout.split("\n").filter(Boolean) : [];
}

/** The commits of a repository. They are built in a clone, so the repository itself is only ever read. */
export function gitHistory(repo: string, ends: { good: string; bad: string }, recipe: Recipe): History {
  if (!isFolder(repo)) throw new UsageError(`--repo ${repo}: no such folder`);
  const [gitDir = ""] = git(repo, ["rev-parse", "--git-common-dir"], `--repo ${repo} is not a git repository`);
  const [good = "", bad = ""] = [ends.good, ends.bad].flatMap((name) =>
    git(
      repo,
      ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`],
      `${repo} has no commit "${name}"`,
    ),
  );
  const bases = git(repo, ["merge-base", "--all", good, bad]).filter((base) => base !== good);
  if (bases.includes(bad)) throw new UsageError(`--bad ${ends.bad} comes before --good ${ends.good}; swap them`);

  const dir = path.join(scratchFolder(), "checkout");
  git(
    ".",
    ["clone", "--quiet", "--shared", "--no-checkout", "--", path.resolve(repo, gitDir), dir],
    `cannot clone ${repo}`,
  );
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
    label: (commit) => commit.slice(0, 10),
    subject: (commit) => read("rev-list", "--max-count=1", "--format=%s", commit, "--")[1] ?? "",
    async build(commit, log) {
      const quietGit = ["git", "-c", "core.hooksPath=/dev/null"];
      await runLogged("git checkout", [...quietGit, "checkout", "--quiet", "--force", "--detach", commit], dir, log);
      // What another commit built could pass for this one's: Python, for one, trusts a .pyc by its second.
      await runLogged("git clean", [...quietGit, "clean", "--quiet", "-ffdx"], dir, log);
      return follow(recipe, { dir, version: commit }, dir, log);
    },
  };
}
