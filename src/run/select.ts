import path from "node:path";
import { digest } from "../base/digest.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { matcher } from "../base/matcher.js";
import { type Case, caseReader } from "../case/case.js";
import { type Config, configReader } from "../case/config.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { filesReadBy } from "../case/notebook/text/read.js";
import type { Results, Shard } from "../judge/results/results.js";
import type { KernelSpec } from "../jupyter/kernel/spec/spec.js";
import { checkCopyFolder, isCopyIn } from "../store/copies.js";
import { type CaseSet, type Found, findCases } from "../store/find.js";
import { filesOf, type Layout } from "../store/names.js";
import { isPassNoted } from "../store/passes.js";
import { hasPassed, pendingOutputs } from "./approval/pending.js";
import { changeTest } from "./changed.js";
import { installedSuites } from "./installed.js";
import { againstOf, loadCase, withAgainst } from "./load.js";
import type { PlanFlags } from "./plan.js";

export interface Filters extends Layout, Pick<PlanFlags, "against" | "save" | "param"> {
  /** Only the cases whose path, or the title of one of whose steps, matches. */
  grep?: string;
  /** Only the cases that did not pass when they last ran here. */
  failed?: boolean;
  /** Only the cases whose files differ from the commit at which this revision and `HEAD` part. */
  changed?: string;
  shard?: Shard;
  /**
   * Takes the cases that installed kernels ship, in place of any paths. With `kernel`, takes only that kernel's cases.
   */
  installed?: boolean;
  kernel?: string;
}

export interface Selection extends CaseSet {
  orphans: string[];
  notCases: string[];
  shard?: Results["shard"];
  /** How many cases `changed` has left out. */
  unchanged?: number;
  /** With `installed`: the kernel of each folder of cases. */
  shipped?: Map<string, KernelSpec>;
}

export function select(paths: readonly string[], filters: Filters): Selection {
  if (filters.installed && paths.length > 0)
    throw new UsageError("--installed finds its own cases, and takes no paths");
  const shipped = filters.installed ? installedSuites(filters.kernel) : undefined;
  const found = findCases(shipped ? [...shipped.keys()] : paths, filters, { against: filters.against });
  const { inputs: all, layout } = onlySet(found);
  const { save, changed } = filters;
  if (save !== undefined) checkCopyFolder(save);
  const isOriginal = (file: string): boolean => save === undefined || !isCopyIn(save, file);
  const [cases, notCases] = [all.filter(isOriginal), found.notCases.filter(isOriginal)];
  if (cases.length === 0) throw new UsageError(`no case found: these paths have only the copies under --save ${save}`);
  let inputs = filters.grep === undefined ? cases : grep(cases, filters.grep, layout);

  const readConfig = configReader();
  // A broken `golden.toml` is reported when its cases run.
  const configOf = (input: string): Config | undefined => unlessUsageError(() => readConfig(path.dirname(input)));
  const sequenceOf = (input: string): string => configOf(input)?.sequence ?? input;
  const shard = filters.shard && { ...filters.shard, suite: digest(inputs.map(displayPath).join("\n"), 16) };
  // A shard depends only on a hash of the case's or the sequence's path, so adding a case moves no other case to another.
  const shardOf = (input: string): number => Number.parseInt(digest(displayPath(sequenceOf(input)), 8), 16);
  if (shard) inputs = inputs.filter((input) => shardOf(input) % shard.total === shard.index - 1);

  let unchanged: number | undefined;
  if (changed !== undefined) {
    const isChanged = changeTest(changed);
    const touched = inputs.filter((input) => sourcesOf(input, configOf(input), layout)?.some(isChanged) ?? true);
    // The cases of a sequence need each other's files, so it runs as a whole.
    const sequences = new Set(touched.map(sequenceOf));
    const kept = inputs.filter((input) => sequences.has(sequenceOf(input)));
    [inputs, unchanged] = [kept, inputs.length - kept.length];
  }
  if (filters.failed) inputs = inputs.filter((input) => !hasPassedLast(input, layout, filters));
  return { inputs, layout, orphans: found.orphans(), notCases, shard, unchanged, shipped };
}

/** The files that say what a case does and how it must come out, whether they exist or not. A broken case has none. */
function sourcesOf(input: string, config: Config | undefined, layout: Layout): string[] | undefined {
  const [own, plain] = [layout, {}].map((each) => unlessUsageError(() => filesOf(input, each)));
  const included = filesReadBy(input);
  if (!config || !own || !plain || !included) return undefined;
  const settings = (config.sources ?? []).map(([file]) => file);
  return [input, ...included, own.approved, plain.approved, ...settings, config.settings.sanitize ?? []].flat();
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

/** Whether a case passed its last run, by its `.output`, or by the cache if it is not held against an `.expected`. */
function hasPassedLast(input: string, layout: Layout, { against, param }: Filters): boolean {
  const held = unlessUsageError(() => {
    const [read, files] = [caseReader({ against, parameters: param })(input), filesOf(input, layout)];
    return { input: withAgainst(read, againstOf(read, files)), files };
  });
  if (!held) return false;
  if (held.input.flags.against !== "expected") return isPassNoted(held.input, held.files);
  // An `.output` shows a pass only with the parameters of the settings.
  if (param && isNotebookOrScript(input)) return false;
  const [last] = pendingOutputs([{ inputs: [input], layout }]);
  return last !== undefined && hasPassed(last);
}
