// This folder is `golden bisect`, which finds the commit or release that changed the cases' transcripts. Start with
// `bisect` below. A `History` (`history.ts`) lists the candidates, `candidates.ts` builds and records them, and
// `search.ts` narrows the range. `environment.ts` uses the same search for the Python packages that have changed since
// a case was approved.
import { StartError, UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { type Difference, differencesBetween, fieldKeyOf, type Transcripts } from "../../judge/compare/differences.js";
import type { CaseResult } from "../../judge/results/results.js";
import { judge } from "../../judge/results/verdict.js";
import { Candidates, type Recorded } from "./candidates.js";
import type { History } from "./history.js";
import { type Boundary, search, type Verdict } from "./search.js";

export interface BisectOptions {
  jobs: number;
  /** Follows only the differences whose description this accepts. */
  only?: (description: string) => boolean;
  /** Follows only the differences in these fields, as `fieldKeyOf` names them. */
  fields?: ReadonlySet<string>;
  all?: boolean;
  /** Called before a candidate is built, with the number of candidates that are still in question. */
  onTry(candidate: string, left?: number): void;
  onVerdict(tried: Tried): void;
}

export interface Tried {
  candidate: string;
  verdict: Verdict;
  reason?: string;
  log?: string;
}

/** The point in the history at which some differences came in, and the diff across that point. */
export interface Culprit extends Boundary {
  cases: CaseResult[];
  /** The recordings of the bad candidate. */
  recorded: Recorded;
}

interface Attribution {
  boundary: Boundary;
  brought: Difference[];
}

export type Bisection = { tried: Tried[] } & (
  | { result: "found"; culprits: Culprit[]; unexplained: number }
  | { result: "agree"; ignored: number }
  | { result: "unrepeatable"; candidate: string; cases: CaseResult[] }
);

/** Finds the candidates that brought the differences between a history's two ends. */
export async function bisect(history: History, cases: Case[], options: BisectOptions): Promise<Bisection> {
  const candidates = new Candidates(history, cases, options.jobs);
  try {
    return await new Bisector(history, candidates, options).run();
  } finally {
    candidates.close();
  }
}

class Bisector {
  private readonly history: History;
  private readonly candidates: Candidates;
  private readonly options: BisectOptions;
  private readonly tried = new Map<string, Tried>();
  private good: Transcripts = new Map();

  constructor(history: History, candidates: Candidates, options: BisectOptions) {
    this.history = history;
    this.candidates = candidates;
    this.options = options;
  }

  async run(): Promise<Bisection> {
    const { history, candidates, options } = this;
    const tried = (): Tried[] => [...this.tried.values()];
    const good = await this.end("good");
    this.good = good.transcripts;
    const goodVaries = await this.variation(good);
    if (goodVaries) return { result: "unrepeatable", candidate: history.good, cases: goodVaries, tried: tried() };

    const bad = await this.end("bad");
    const all = differencesBetween(this.good, bad.transcripts, [history.good, history.bad]);
    const followed = this.followed(all);
    if (followed.length === 0) return { result: "agree", ignored: all.length, tried: tried() };
    const paths = new Set(followed.map(({ path }) => path));
    candidates.cases = candidates.cases.filter(({ file }) => paths.has(displayPath(file)));
    const badVaries = await this.variation(bad);
    if (badVaries) return { result: "unrepeatable", candidate: history.bad, cases: badVaries, tried: tried() };
    for (const base of history.bases) {
      if ((await this.test(base, history.bad, followed)) !== "bad") continue;
      const [from, to] = [base, history.good].map(history.label);
      throw new UsageError(
        `the ends have diverged, and the change is on the good end's side; try --good ${from} --bad ${to}`,
      );
    }

    const found: Attribution[] = [];
    const seen = new Set(followed.map(({ key }) => key));
    // Searches are popped from the end. A change in the kernel's own version number is seldom of interest, so it waits.
    const searches = [true, false]
      .map((isOwnVersion) => ({
        last: history.bad,
        differences: followed.filter((each) => each.isOwnVersion === isOwnVersion),
      }))
      .filter(({ differences }) => differences.length > 0);
    do {
      const { last, differences } = searches.pop() as (typeof searches)[number];
      const { boundary, brought, earlier } = await this.attribute(last, differences);
      const twin = found.find((other) => other.boundary.bad === boundary.bad);
      if (twin) twin.brought.push(...brought);
      else found.push({ boundary, brought });
      const rest = differences.filter((difference) => !brought.includes(difference));
      if (rest.length > 0) searches.push({ last, differences: rest });
      const unseen = earlier.filter(({ key, isOwnVersion }) => !seen.has(key) && !isOwnVersion);
      for (const { key } of unseen) seen.add(key);
      if (unseen.length > 0) searches.push({ last: boundary.good, differences: unseen });
    } while (options.all && searches.length > 0);
    const unexplained = searches.reduce((sum, { differences }) => sum + differences.length, 0);
    const culprits = this.culpritsOf(found);
    if (culprits.length === 0) return { result: "agree", ignored: 0, tried: tried() };
    return { result: "found", culprits, unexplained, tried: tried() };
  }

  /**
   * The culprits in the order of the history, except that those which changed only the version number come last. A
   * boundary with an empty diff is left out.
   */
  private culpritsOf(found: Attribution[]): Culprit[] {
    const lateness = ({ brought }: Attribution): number => Number(brought.every(({ isOwnVersion }) => isOwnVersion));
    const rank = ({ boundary }: Attribution): number => this.history.rank(boundary.bad);
    return found
      .sort((a, b) => lateness(a) - lateness(b) || rank(a) - rank(b))
      .flatMap(({ boundary, brought }) => {
        const [cases, outcome] = [this.diff(...this.around(boundary), brought), this.candidates.done.get(boundary.bad)];
        return cases.length > 0 && outcome && "again" in outcome ? { ...boundary, cases, recorded: outcome } : [];
      });
  }

  private around({ good, bad }: Boundary): [before: Transcripts, after: Transcripts] {
    return [this.recorded(good) as Transcripts, this.recorded(bad) as Transcripts];
  }

  private followed(differences: Difference[]): Difference[] {
    const { only, fields } = this.options;
    return differences.filter(
      ({ description, fieldKey }) => (only?.(description) ?? true) && (fields?.has(fieldKey) ?? true),
    );
  }

  private async end(side: "good" | "bad"): Promise<Recorded> {
    const candidate = this.history[side];
    this.options.onTry(candidate);
    const outcome = await this.candidates.of(candidate);
    if ("reason" in outcome) {
      throw new StartError(
        `the ${side} end, ${this.history.label(candidate)}, cannot be tested: ${outcome.reason}; its log is ${outcome.log}`,
      );
    }
    this.tried.set(candidate, { candidate, verdict: side });
    return outcome;
  }

  /** The diff between two recordings of the end that was just built, if they differ in what is followed. */
  private async variation({ transcripts, again }: Recorded): Promise<CaseResult[] | undefined> {
    const second = await again();
    const varying = this.followed(differencesBetween(transcripts, second));
    return varying.length > 0 ? this.diff(transcripts, second, varying) : undefined;
  }

  private recorded(candidate: string): Transcripts | undefined {
    const outcome = this.candidates.done.get(candidate);
    return outcome && "transcripts" in outcome ? outcome.transcripts : undefined;
  }

  /** The `differences` that a candidate already shows. */
  private presentIn(transcripts: Transcripts, differences: Difference[]): Difference[] {
    const keys = new Set(differencesBetween(this.good, transcripts).map(({ key }) => key));
    return differences.filter(({ key }) => keys.has(key));
  }

  private async test(candidate: string, last: string, differences: Difference[], left?: number): Promise<Verdict> {
    const isNew = !this.candidates.done.has(candidate);
    if (isNew) this.options.onTry(candidate, left);
    const outcome = await this.candidates.of(candidate);
    let tried: Tried = { candidate, verdict: "good" };
    if ("reason" in outcome) tried = { candidate, verdict: "skip", ...outcome };
    else if (this.presentIn(outcome.transcripts, differences).length > 0) tried.verdict = "bad";
    else {
      // If a candidate dies or hangs before the step that differs, and neither end does, it is neither good nor bad.
      const isHidden = ({ path, step }: Difference): boolean => {
        const [own, ...ends] = [outcome.transcripts, this.good, this.recorded(last)].map(
          (all) => all?.get(path)?.steps[step]?.outcome,
        );
        return own !== undefined && !ends.includes(own);
      };
      if (differences.some(isHidden))
        tried = { candidate, verdict: "skip", reason: "it dies or hangs before the step in question ends" };
    }
    if (isNew) {
      this.tried.set(candidate, tried);
      this.options.onVerdict(tried);
    }
    return tried.verdict;
  }

  /** Finds where the first of `differences` came in. `earlier` holds any older changes to the same fields. */
  private async attribute(last: string, differences: Difference[]): Promise<Attribution & { earlier: Difference[] }> {
    const test = (candidate: string, left?: number): Promise<Verdict> => this.test(candidate, last, differences, left);
    const boundary = await search(this.history, last, {
      isKnown: (candidate) => this.candidates.done.has(candidate),
      test,
    });
    // Across a merge, the latest good candidate may lie on another branch than the culprit.
    const parents = boundary.untested.length > 0 ? [] : this.history.parents(boundary.bad);
    for (const parent of parents) {
      if ((await test(parent)) !== "good") continue;
      boundary.good = parent;
      break;
    }
    const [before, after] = this.around(boundary);
    const brought = this.presentIn(after, differences);
    const fields = new Set(brought.map(({ fieldKey }) => fieldKey));
    const earlier = this.followed(differencesBetween(this.good, before, [this.history.good, boundary.good])).filter(
      ({ fieldKey }) => fields.has(fieldKey),
    );
    return { boundary, brought, earlier };
  }

  /** The changes between two recordings. If some are in the fields of `focus`, only those are given. */
  private diff(before: Transcripts, after: Transcripts, focus: Difference[]): CaseResult[] {
    const fields = new Set(focus.map(({ fieldKey }) => fieldKey));
    const whole = this.candidates.cases.flatMap((testCase) => {
      const path = displayPath(testCase.file);
      const now = after.get(path);
      return now ? [judge(path, before.get(path), now, testCase)] : [];
    });
    const focused = whole.map((result) => ({
      ...result,
      changes: result.changes.filter((change) => fields.has(fieldKeyOf(result.path, change))),
    }));
    const changed = (results: CaseResult[]): CaseResult[] => results.filter(({ changes }) => changes.length > 0);
    return changed(focused).length > 0 ? changed(focused) : changed(whole);
  }
}
