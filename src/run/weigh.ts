// A token's shape does not tell a generated id from a key in the user's data. What comes again does.
import { isRandomUuid } from "../normalize/declared-ids.js";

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
  /** True if the `.expected` has an id in the place of each token of the first recording. */
  fitsExpected: boolean;
  mayRecordMore: boolean;
}

/** The recordings that stand, each with those of its tokens that are ids. */
export type Weighing<T> = "record once more" | { evidence: T; ids: ReadonlySet<string> }[];

export function weigh<T extends Evidence>(recordings: T[], circumstances: Circumstances): Weighing<T> {
  const [first] = recordings;
  const { times, mayRecordMore } = circumstances;
  if (first && recordings.length === 1 && (times ?? 1) === 1 && needsNoEvidence(first, circumstances)) {
    return [{ evidence: first, ids: new Set(first.tokens.keys()) }];
  }
  const constants = cameTwice(recordings);
  const rightlyGuessed = recordings.filter(({ guessed }) => ![...guessed].some((token) => constants.has(token)));
  const wanted = times ?? (first?.isShared ? 1 : 2);
  if (rightlyGuessed.length < wanted && mayRecordMore) return "record once more";

  const standing = rightlyGuessed.length > 0 ? rightlyGuessed : recordings;
  return standing.map((evidence) => {
    const witnesses = standing.filter((other) => other !== evidence && !other.isShared);
    // A recording that did not get as far as a token says nothing about it.
    const wasMissed = (step: number): boolean =>
      witnesses.some(({ endings }) => endings[step] === evidence.endings[step]);
    const ids = [...evidence.tokens].filter(
      ([token, step]) => !constants.has(token) && (isRandomUuid(token) || wasMissed(step)),
    );
    return { evidence, ids: new Set(ids.map(([token]) => token)) };
  });
}

function needsNoEvidence({ tokens, hasFault, guessed }: Evidence, { isNew, fitsExpected }: Circumstances): boolean {
  // With a fault nothing can be approved, and a second recording might take another timeout.
  if (hasFault && guessed.size === 0) return true;
  return !isNew && (tokens.size === 0 || fitsExpected);
}

export function cameTwice(recordings: readonly Evidence[]): Set<string> {
  const [once, twice] = [new Set<string>(), new Set<string>()];
  for (const { tokens } of recordings.filter(({ isShared }) => !isShared)) {
    for (const token of tokens.keys()) (once.has(token) ? twice : once).add(token);
  }
  return twice;
}
