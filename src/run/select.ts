import { pendingOutputs } from "../approval/pending.js";
import { digest } from "../base/digest.js";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { matcher } from "../base/words.js";
import type { KernelSpec } from "../kernel/spec/spec.js";
import type { Results, Shard } from "../results/results.js";
import { findCases } from "../store/find.js";
import type { Layout } from "../store/names.js";
import { caseLoader } from "../suite/case.js";
import { installedSuites } from "./installed.js";

export interface Filters extends Layout {
  /** Only the cases whose path, or the title of one of whose steps, matches. */
  grep?: string;
  /** Only the cases that did not pass when they last ran here. */
  failed?: boolean;
  shard?: Shard;
  /** The cases that installed kernels ship, in place of any paths; those of `kernel` alone if it is given. */
  installed?: boolean;
  kernel?: string;
}

export interface Selection {
  inputs: string[];
  orphans: string[];
  shard?: Results["shard"];
  /** With `installed`: the kernel of each folder of cases. */
  shipped?: Map<string, KernelSpec>;
}

export function select(paths: readonly string[], filters: Filters): Selection {
  if (filters.installed && paths.length > 0)
    throw new UsageError("--installed finds its own cases, and takes no paths");
  const shipped = filters.installed ? installedSuites(filters.kernel) : undefined;
  const { cases, orphans } = findCases(shipped ? [...shipped.keys()] : paths);
  let inputs = filters.grep === undefined ? cases : grep(cases, filters.grep);
  const shard = filters.shard && { ...filters.shard, suite: digest(inputs.map(displayPath).join("\n"), 16) };
  // By a hash of the path alone, so that a new case moves no other to another shard.
  if (shard)
    inputs = inputs.filter(
      (input) => Number.parseInt(digest(displayPath(input), 8), 16) % shard.total === shard.index - 1,
    );
  if (filters.failed) inputs = inputs.filter((input) => !hasPassed(input, filters));
  return { inputs, orphans, shard, shipped };
}

function grep(inputs: string[], pattern: string): string[] {
  const matches = matcher(pattern);
  const load = caseLoader();
  const hasTitle = (input: string): boolean => {
    try {
      return load(input).steps.some(({ title }) => matches(title));
    } catch {
      // Its titles are unknown, so it is kept, and the run says what is wrong with it.
      return true;
    }
  };
  const found = inputs.filter((input) => matches(displayPath(input)) || hasTitle(input));
  if (found.length === 0) throw new UsageError(`no case found: no path or step title matches --grep "${pattern}"`);
  return found;
}

/** The `.output` is the record of the last run: a case that did not get as far as one has not passed. */
function hasPassed(input: string, layout: Layout): boolean {
  const [last] = pendingOutputs([input], layout);
  return last?.result.status === "passed" && !last.output?.isStale;
}
