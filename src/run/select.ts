import { digest } from "../base/digest.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { matcher } from "../base/matcher.js";
import { type Case, caseReader } from "../case/case.js";
import type { Against } from "../case/settings.js";
import type { Results, Shard } from "../judge/results/results.js";
import type { KernelSpec } from "../jupyter/kernel/spec/spec.js";
import { type CaseSet, type Found, findCases } from "../store/find.js";
import { filesOf, type Layout } from "../store/names.js";
import { hasPassed, pendingOutputs } from "./approval/pending.js";
import { installedSuites } from "./installed.js";
import { againstOf, loadCase } from "./load.js";

export interface Filters extends Layout {
  /** Only the cases whose path, or the title of one of whose steps, matches. */
  grep?: string;
  /** Only the cases that did not pass when they last ran here. */
  failed?: boolean;
  shard?: Shard;
  /**
   * Takes the cases that installed kernels ship, in place of any paths. With `kernel`, takes only that kernel's cases.
   */
  installed?: boolean;
  kernel?: string;
  against?: Against;
}

export interface Selection extends CaseSet {
  orphans: string[];
  notCases: string[];
  shard?: Results["shard"];
  /** With `installed`: the kernel of each folder of cases. */
  shipped?: Map<string, KernelSpec>;
}

export function select(paths: readonly string[], filters: Filters): Selection {
  if (filters.installed && paths.length > 0)
    throw new UsageError("--installed finds its own cases, and takes no paths");
  const shipped = filters.installed ? installedSuites(filters.kernel) : undefined;
  const found = findCases(shipped ? [...shipped.keys()] : paths, filters, { against: filters.against });
  const { inputs: cases, layout } = onlySet(found);
  let inputs = filters.grep === undefined ? cases : grep(cases, filters.grep, layout);
  const shard = filters.shard && { ...filters.shard, suite: digest(inputs.map(displayPath).join("\n"), 16) };
  // A case's shard depends only on a hash of its path, so adding a case moves no other case to another shard.
  if (shard)
    inputs = inputs.filter(
      (input) => Number.parseInt(digest(displayPath(input), 8), 16) % shard.total === shard.index - 1,
    );
  if (filters.failed) inputs = inputs.filter((input) => !hasPassedLast(input, layout, filters.against));
  return { inputs, layout, orphans: found.orphans(), notCases: found.notCases, shard, shipped };
}

/**
 * The cases of the single variant that a run may have. A glob such as `*.expected` matches the files of several
 * variants, but if it also matches the plain file of every case, it means the plain run.
 */
function onlySet({ cases, sets }: Found): CaseSet {
  const [first] = sets;
  if (first && (sets.length === 1 || (!first.layout.variant && first.inputs.length === cases.length))) return first;
  throw new UsageError("these paths name the files of different variants; run one variant at a time");
}

function grep(inputs: string[], pattern: string, layout: Layout): string[] {
  const matches = matcher("--grep", pattern);
  const read = caseReader();
  const hasTitle = (input: string): boolean => {
    let testCase: Case;
    try {
      testCase = loadCase(read, input, layout);
    } catch {
      // The case cannot be read, so its titles are unknown. It is kept, so that the run reports what is wrong with it.
      return true;
    }
    return testCase.steps.some(({ title }) => matches(title));
  };
  const found = inputs.filter((input) => matches(displayPath(input)) || hasTitle(input));
  if (found.length === 0) throw new UsageError(`no case found: no path or step title matches --grep "${pattern}"`);
  return found;
}

/**
 * Whether a case's `.output` shows that it passed its last run. A case that is not held against an `.expected` writes
 * no `.output`, so it counts as not passed.
 */
function hasPassedLast(input: string, layout: Layout, against?: Against): boolean {
  const heldAgainst = unlessUsageError(() => againstOf(caseReader({ against })(input), filesOf(input, layout)));
  if (heldAgainst !== "expected") return false;
  const [last] = pendingOutputs([{ inputs: [input], layout }]);
  return last !== undefined && hasPassed(last);
}
