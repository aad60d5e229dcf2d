// A token's shape does not tell a generated id from a key in the user's data. What comes again does.
import { groupBy } from "../base/group.js";
import { isRandomUuid } from "../record/normalize/declared-ids.js";
import { areLikeIds } from "../record/normalize/token-shapes.js";

/** What one recording says about its tokens. */
export interface Evidence {
  /** Each token that is no known constant, with the first step that holds it. */
  tokens: ReadonlyMap<string, number>;
  /** How each step ended. */
  endings: readonly string[];
  /** The tokens that were counted as ids, to fill in a request's `<id-2>` before anything was known of them. */
  guessed: ReadonlySet<string>;
  hasFault: boolean;
  /** What a shared kernel holds comes again in each of its recordings, id or not. */
  isShared: boolean;
}

export interface Plan {
  /** So many recordings, whatever they hold. */
  times?: number;
  /** Two, even if there is no token to decide, so that anything else that varies shows. */
  isNew?: boolean;
}

export interface Circumstances extends Plan {
  /** Whether the `.expected` has an id in the place of each token of the first recording, and of the same kind. */
  fit?: "sure" | "doubtful";
  mayRecordMore: boolean;
  /** By the format: an id must have another in its place, and not just be missing from a second recording. */
  needsCounterparts?: boolean;
  /** Where the recordings changed files, and so did not start alike: two that did, or none if there can be none. */
  twins?: Evidence[];
}

/** The recordings that stand, each with those of its tokens that are ids. */
export type Weighing<T> = "record once more" | { evidence: T; ids: ReadonlySet<string> }[];

export function weigh<T extends Evidence>(recordings: T[], circumstances: Circumstances): Weighing<T> {
  const [first] = recordings;
  const { times, mayRecordMore, needsCounterparts, twins } = circumstances;
  const wanted = times ?? (first?.isShared ? 1 : 2);
  const mayHaveSecond = wanted > 1 && mayRecordMore;
  if (first && recordings.length === 1 && (times ?? 1) === 1 && needsNoEvidence(first, circumstances, mayHaveSecond)) {
    return [{ evidence: first, ids: new Set(first.tokens.keys()) }];
  }
  const constants = cameTwice(recordings);
  const rightlyGuessed = recordings.filter(({ guessed }) => ![...guessed].some((token) => constants.has(token)));
  if (rightlyGuessed.length < wanted && mayRecordMore) return "record once more";

  const standing = rightlyGuessed.length > 0 ? rightlyGuessed : recordings;
  return standing.map((evidence) => {
    const others = standing.filter((other) => other !== evidence && !other.isShared);
    const pairs = twins ? [twins] : others.map((other) => [other, evidence]);
    const proven = needsCounterparts
      ? pairs.flatMap((pair) => replacedIn(pair, evidence, constants))
      : missingFrom(others, evidence);
    const ids = [...proven, ...[...evidence.tokens.keys()].filter(isRandomUuid)];
    return { evidence, ids: new Set(ids.filter((token) => !constants.has(token))) };
  });
}

function needsNoEvidence(
  { tokens, hasFault, guessed }: Evidence,
  { isNew, fit }: Circumstances,
  mayHaveSecond: boolean,
): boolean {
  // With a fault nothing can be approved, and a second recording might take another timeout.
  if (hasFault && guessed.size === 0) return true;
  return !isNew && (tokens.size === 0 || fit === "sure" || (fit === "doubtful" && !mayHaveSecond));
}

export function cameTwice(recordings: readonly Evidence[]): Set<string> {
  const [once, twice] = [new Set<string>(), new Set<string>()];
  for (const { tokens } of recordings.filter(({ isShared }) => !isShared)) {
    for (const token of tokens.keys()) (once.has(token) ? twice : once).add(token);
  }
  return twice;
}

/** A recording that did not get as far as a token says nothing about it. */
function missingFrom(others: Evidence[], { tokens, endings }: Evidence): string[] {
  const wasReached = (step: number): boolean => others.some((other) => other.endings[step] === endings[step]);
  return [...tokens].flatMap(([token, step]) => (wasReached(step) ? token : []));
}

/** The tokens in whose place the witness has one that is new each time: its partner, which ran alike, lacks it. */
function replacedIn([witness, partner]: Evidence[], evidence: Evidence, constants: ReadonlySet<string>): string[] {
  if (!witness || !partner) return [];
  const parting = witness.endings.findIndex((ending, step) => ending !== partner.endings[step]);
  const theirs = tokensByStep(witness);
  return [...tokensByStep(evidence)].flatMap(([step, own]) => {
    const counterparts = theirs.get(step) ?? [];
    const ranAlike = (parting === -1 || step < parting) && witness.endings[step] === evidence.endings[step];
    if (!ranAlike || counterparts.length !== own.length) return [];
    return own.filter((token, at) => {
      const counterpart = counterparts[at] ?? token;
      const isNew = !partner.tokens.has(counterpart) && !constants.has(counterpart);
      return isNew && areLikeIds(token, counterpart);
    });
  });
}

function tokensByStep({ tokens }: Evidence): Map<number, string[]> {
  const groups = groupBy(tokens, ([, step]) => step);
  return new Map([...groups].map(([step, some]) => [step, some.map(([token]) => token)]));
}
