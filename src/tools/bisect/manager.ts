import { spawnSync } from "node:child_process";
import path from "node:path";
import { causeOf, UsageError } from "../../base/errors.js";
import { invocation } from "../../base/programs.js";

export interface Release {
  version: string;
  isYanked?: boolean;
  /** Why it cannot be installed here, if the index says so. */
  obstacle?: string;
}

/** A package manager. */
export interface Manager {
  /** The oldest first, with the pre-releases. */
  releases(name: string): Promise<Release[]>;
  isPrerelease(version: string): boolean;
  /** Whether these are two spellings of one version. */
  isSame(given: string, version: string): boolean;
  install(name: string, version: string, others: string[], dir: string, log: string): Promise<void>;
  /** What is wrong, if `dir` holds another release than the one that was asked for. */
  flawOf(name: string, version: string, dir: string): string | undefined;
  /** What an installation depends on besides its packages, such as Python's version. It is part of the cache's key. */
  platform(): string;
  /** The folder of an installation's programs. */
  programs: string;
  /** The command of a kernel that needs no `--kernel-cmd`. */
  kernelOf(name: string): string | undefined;
}

export interface Answer {
  isOk: boolean;
  stdout: string;
  stderr: string;
}

export function ask(argv: string[], env: NodeJS.ProcessEnv = {}, cwd?: string): Answer {
  const { program, args, options } = invocation(argv, { ...process.env, ...env });
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    ...options,
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return error ? { isOk: false, stdout: "", stderr: causeOf(error) } : { isOk: status === 0, stdout, stderr };
}

export function failure([program = "", ...args]: string[], { stdout, stderr }: Answer): UsageError {
  const cause = stderr.trim().split("\n").slice(-3).join("\n") || stdout.trim();
  return new UsageError(`"${path.basename(program)} ${args.join(" ")}" failed: ${cause}`);
}

/** What a program prints. Its failure is an error. */
export function output(argv: string[]): string {
  const answer = ask(argv);
  if (!answer.isOk) throw failure(argv, answer);
  return answer.stdout;
}
