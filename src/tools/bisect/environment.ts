// Finds the packages, and then their releases, that lie between a case's `.expected` and what it gives today.
import path from "node:path";
import { StartError, UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { type Case, folderOf } from "../../case/case.js";
import type { Transcript } from "../../case/transcript/types.js";
import { isConsequence } from "../../judge/compare/change.js";
import { type Difference, differencesBetween } from "../../judge/compare/differences.js";
import { type EnvironmentChange, environmentChanges } from "../../judge/results/environment.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import { rankOf } from "../../report/urgency.js";
import { specFor } from "../../run/kernels.js";
import { transcribeFresh } from "../../run/transcribe.js";
import { peekExpected } from "../../store/expected.js";
import { filesOf } from "../../store/names.js";
import { type Bisection, type BisectOptions, bisect } from "./bisect.js";
import { type History, Unusable } from "./history.js";
import { Overlays, type Pins } from "./overlays.js";
import { compareVersions, pip } from "./pip.js";
import { releaseHistory } from "./releases.js";
import { installApproved, type LeftPackage, type Upgrade } from "./rollback.js";

export interface EnvironmentOptions extends Pick<BisectOptions, "jobs" | "only" | "all" | "onVerdict"> {
  onTry(history: History, candidate: string, left?: number): void;
  onProgress(line: string): void;
}

/** The search through one package's releases. */
export interface PackageSearch {
  name: string;
  history: History;
  bisection: Bisection;
}

export interface EnvironmentOutcome {
  /** The case as it was run. */
  testCase: Case;
  searches: PackageSearch[];
  /** The differences that no package was found for, or looked for. */
  left: Difference[];
  /** The differences in `left` that remain when the packages are put back. */
  beyondPackages: Difference[];
  /** The system, the processor and Python, where they differ. They cannot be put back. */
  fixed: EnvironmentChange[];
  leftPackages: LeftPackage[];
  /** True if the case did not get to its end with the approved packages, so that none of them is cleared. */
  isInconclusive?: boolean;
}

/** How a recording differs from the approved one. */
interface Seen {
  fields: Set<string>;
  keys: Set<string>;
  /** The steps that have a new error. */
  errors: Set<number>;
  /** For each pinned package of which the kernel loaded another version, a clause that says so. */
  unswapped: Map<string, string>;
}

const isPackage = (change: EnvironmentChange): change is Upgrade =>
  change.before !== undefined && !/^(?:system|processor|python)$/.test(change.name);

export async function bisectEnvironment(original: Case, options: EnvironmentOptions): Promise<EnvironmentOutcome> {
  const name = displayPath(original.file);
  const approved = peekExpected(filesOf(original.file))?.transcript();
  if (!approved) throw new UsageError(`${name} has no .expected, so there is no approved environment`);
  if (!approved.environment?.packages.python) {
    throw new UsageError(
      `the .expected of ${name} names no Python packages. They are recorded only for an IPython kernel, from format 3 on; use --pip instead`,
    );
  }
  const spec = specFor(original, {});
  const overlays = new Overlays(spec, { cwd: folderOf(original), env: original.settings.env });
  const { PYTHONPATH: _inOverlays, ...env } = original.settings.env;
  return new Search({ ...original, settings: { ...original.settings, env } }, approved, overlays, options).run();
}

class Search {
  private readonly testCase: Case;
  private readonly approved: Transcript;
  private readonly overlays: Overlays;
  private readonly options: EnvironmentOptions;
  private readonly logs = scratchFolder();
  private readonly leftPackages = new Map<string, LeftPackage>();

  constructor(testCase: Case, approved: Transcript, overlays: Overlays, options: EnvironmentOptions) {
    this.testCase = testCase;
    this.approved = approved;
    this.overlays = overlays;
    this.options = options;
  }

  async run(): Promise<EnvironmentOutcome> {
    const { testCase, options } = this;
    options.onProgress("running it as it is today");
    const today = await this.record(new Map());
    const all = this.differencesOf(today).filter(({ description }) => options.only?.(description) ?? true);
    const changes = environmentChanges(this.approved.environment, today.environment);
    if (all.length === 0) return { testCase, searches: [], left: [], beyondPackages: [], fixed: [], leftPackages: [] };
    if (!today.environment)
      throw new UsageError(
        "today's kernel does not get to the end of the case, so its packages are not known; use --pip",
      );

    const rollback = await installApproved(changes.filter(isPackage), this.overlays, options);
    for (const each of rollback.leftPackages) this.leftPackages.set(each.name, each);
    options.onProgress("running it in the approved environment");
    const stillThere = await this.seenWith(pinsOf(rollback.upgrades));
    const upgrades = rollback.upgrades.filter((upgrade) => this.wasSwapped(upgrade, stillThere));
    const beyondPackages = all.filter(({ fieldKey }) => stillThere?.fields.has(fieldKey) ?? true);
    let open = all.filter((each) => !beyondPackages.includes(each)).sort((a, b) => rankOf(a.change) - rankOf(b.change));

    const searches: PackageSearch[] = [];
    for (const [upgrade, others] of attemptsFor(upgrades, pinsOf(upgrades))) {
      const wanted = options.all ? open : open.filter(({ fieldKey }) => fieldKey === open[0]?.fieldKey);
      if (wanted.length === 0 || (searches.length > 0 && !options.all)) break;
      const carried = await this.carriedBy(upgrade, others, wanted);
      if (carried.length === 0) continue;
      searches.push(await this.searchReleases(upgrade, others, carried));
      open = open.filter((each) => !carried.includes(each));
    }
    const fixed = changes.filter((change) => change.before !== undefined && !isPackage(change));
    const leftPackages = [...this.leftPackages.values()];
    return {
      testCase,
      searches,
      left: [...open, ...beyondPackages],
      beyondPackages,
      fixed,
      leftPackages,
      isInconclusive: !stillThere,
    };
  }

  private async record(pins: Pins): Promise<Transcript> {
    const { spec } = await this.overlays.build(pins, path.join(this.logs, "log"));
    return (await transcribeFresh(this.testCase, { spec }, [], "always")).transcript;
  }

  private differencesOf(transcript: Transcript): Difference[] {
    const name = displayPath(this.testCase.file);
    const differences = differencesBetween(new Map([[name, this.approved]]), new Map([[name, transcript]]));
    return differences.filter(({ change }) => !isConsequence(change));
  }

  /** Runs the case with these releases. Gives nothing if the kernel does not start, or does not get to the end. */
  private async seenWith(pins: Pins): Promise<Seen | undefined> {
    const transcript = await this.record(pins).catch((error: unknown) => {
      if (error instanceof StartError) return undefined;
      throw error;
    });
    if (!transcript?.environment || transcript.steps.some(({ outcome }) => outcome === "not run")) return undefined;
    const differences = this.differencesOf(transcript);
    const fields = new Set(differences.map(({ fieldKey }) => fieldKey));
    return {
      fields,
      keys: new Set(differences.map(({ key }) => key)),
      errors: new Set(differences.filter(({ change }) => rankOf(change) === 0).map(({ step }) => step)),
      unswapped: unswappedIn(transcript, pins),
    };
  }

  /** False if the kernel passed over the package's approved release. The package is then reported as left. */
  private wasSwapped(upgrade: Upgrade, seen: Seen | undefined): boolean {
    const reason = seen?.unswapped.get(upgrade.name);
    if (reason) this.leftPackages.set(upgrade.name, { ...upgrade, reason });
    return !reason;
  }

  /** The differences in `wanted` that go when only this package is put back, or come when only this package is upgraded. */
  private async carriedBy(upgrade: Upgrade, others: Pins, wanted: Difference[]): Promise<Difference[]> {
    const { name, before } = upgrade;
    const isPutBack = others.size === 0;
    this.options.onProgress(
      isPutBack ? `testing today's with ${name} ${before}` : `testing the approved with today's ${name}`,
    );
    const seen = await this.seenWith(isPutBack ? new Map([[name, before]]) : others);
    if (!seen || !this.wasSwapped(upgrade, seen)) return [];
    // Two releases that do not fit each other raise errors of their own, which say nothing of a step's other fields.
    return wanted.filter(({ key, fieldKey, step }) =>
      isPutBack ? !seen.fields.has(fieldKey) && !seen.errors.has(step) : seen.keys.has(key),
    );
  }

  private async searchReleases(
    { name, before, after = before }: Upgrade,
    others: Pins,
    carried: Difference[],
  ): Promise<PackageSearch> {
    const listed = (await pip.releases(name)).filter(
      ({ version, obstacle }) => !obstacle && !pip.isPrerelease(version),
    );
    const inner = listed.map(({ version }) => version).filter((version) => isBetween(version, before, after));
    const versions = [before, ...(compareVersions(before, after) < 0 ? inner : inner.reverse()), after];
    const pinsFor = (version: string): Pins => (version === after ? others : new Map([...others, [name, version]]));
    const unswapped = new Map<string, string>();
    const history = releaseHistory(versions, {}, async (version, log) => {
      if (unswapped.has(version)) throw new Unusable(unswapped.get(version));
      return this.overlays.build(pinsFor(version), log);
    });
    const named: History = {
      ...history,
      label: (version) => `${name} ${version}`,
      isYanked: (version) => listed.some((each) => each.version === version && each.isYanked),
    };
    const fields = new Set(carried.map(({ fieldKey }) => fieldKey));
    const onTry = (candidate: string, left?: number): void => this.options.onTry(named, candidate, left);
    for (;;) {
      const bisection = await bisect(named, [this.testCase], { ...this.options, only: undefined, fields, onTry });
      // A release that the kernel passes over behaves like today's, and so looks bad. If such a release is blamed,
      // the search is repeated without it.
      const blamed = bisection.result === "found" ? bisection.culprits.map(({ bad }) => bad) : [];
      const known = unswapped.size;
      for (const version of blamed.filter((each) => each !== after)) {
        const reason = (await this.seenWith(pinsFor(version)))?.unswapped.get(name);
        if (reason) unswapped.set(version, reason);
      }
      if (unswapped.size === known) return { name, history: named, bisection };
    }
  }
}

const pinsOf = (upgrades: Upgrade[]): Pins => new Map(upgrades.map(({ name, before }) => [name, before]));

/** Being first on `PYTHONPATH` is not always enough: a `*-nspkg.pth` file, or the case itself, may choose another folder. */
function unswappedIn({ environment }: Transcript, pins: Pins): Map<string, string> {
  const reasons = new Map<string, string>();
  for (const [name, version] of pins) {
    const loaded = environment?.packages[name];
    if (loaded === undefined || pip.isSame(loaded, version)) continue;
    reasons.set(name, `the kernel loaded ${loaded}, although ${version} came first on PYTHONPATH`);
  }
  return reasons;
}

/** The order of the search. Each package is tried with the others as they are today, and then with the others put back. */
function attemptsFor(upgrades: Upgrade[], old: Pins): [Upgrade, Pins][] {
  const present = upgrades.filter(({ after }) => after !== undefined);
  const bothWays = (some: Upgrade[]): [Upgrade, Pins][] => [
    ...some.map((upgrade): [Upgrade, Pins] => [upgrade, new Map()]),
    ...(old.size > 1 ? some : []).map((upgrade): [Upgrade, Pins] => [
      upgrade,
      new Map([...old].filter(([name]) => name !== upgrade.name)),
    ]),
  ];
  return [
    ...bothWays(present.filter(({ imported }) => imported)),
    ...bothWays(present.filter(({ imported }) => !imported)),
  ];
}

const isBetween = (version: string, one: string, other: string): boolean =>
  compareVersions(version, one) * compareVersions(version, other) < 0;
