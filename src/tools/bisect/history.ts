import type { KnownFolder } from "../../jupyter/kernel/kernel.js";
import type { BrowserKernel, KernelSpec } from "../../jupyter/kernel/spec/spec.js";

/** A candidate that could not be checked out, installed, built or started. */
export class Unusable extends Error {}

/** The kernel of one candidate, ready to start. */
export interface Built {
  spec: KernelSpec;
  knownFolders: KnownFolder[];
}

/** Commits or releases. A candidate is a commit's id or a version. */
export interface History {
  good: string;
  bad: string;
  /** Candidates that must prove good before the search may assume so: the merge bases of ends that have diverged. */
  bases: string[];
  /** The candidates before `bad` and after all of `goods`. The one that best halves the range comes first. */
  between(goods: string[], bad: string): string[];
  /** The candidates directly before this one. */
  parents(candidate: string): string[];
  label(candidate: string): string;
  /** Greater for a later candidate. */
  rank(candidate: string): number;
  isYanked?(candidate: string): boolean;
  subject?(candidate: string): string;
  /** Keeps the last build, so that the next build gets a folder of its own. Absent if builds never share a folder. */
  keep?(): void;
  /** Writes all that the build prints to the file `log`. Throws `Unusable`. */
  build(candidate: string, log: string): Promise<Built>;
}

/** How to make a kernel of a candidate: the commands as the user typed them. */
export interface Recipe {
  build?: string;
  /** The kernel's command, or the JupyterLite site that has the kernel. Either may hold `{dir}` and `{version}`. */
  kernel: string | BrowserKernel;
}
