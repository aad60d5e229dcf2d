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
  /** The cases that installed kernels ship, in place of any paths; those of `kernel` alone if it is given. */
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
  // By a hash of the path alone, so that a new case moves no other to another shard.
  if (shard)
    inputs = inputs.filter(
      (input) => Number.parseInt(digest(displayPath(input), 8), 16) % shard.total === shard.index - 1,
    );
  if (filters.failed) inputs = inputs.filter((input) => !hasPassedLast(input, layout, filters.against));
  return { inputs, layout, orphans: found.orphans(), notCases: found.notCases, shard, shipped };
}

/** A run is of one variant. `*.expected` names each case by its plain file too, and so stands for the plain run. */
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
      // Its titles are unknown, so it is kept, and the run says what is wrong with it.
      return true;
    }
    return testCase.steps.some(({ title }) => matches(title));
  };
  const found = inputs.filter((input) => matches(displayPath(input)) || hasTitle(input));
  if (found.length === 0) throw new UsageError(`no case found: no path or step title matches --grep "${pattern}"`);
  return found;
}

/** A case that did not get as far as an output has not passed, and one that writes none is not known to have. */
function hasPassedLast(input: string, layout: Layout, against?: Against): boolean {
  const heldAgainst = unlessUsageError(() => againstOf(caseReader({ against })(input), filesOf(input, layout)));
  if (heldAgainst !== "expected") return false;
  const [last] = pendingOutputs([{ inputs: [input], layout }]);
  return last !== undefined && hasPassed(last);
}
