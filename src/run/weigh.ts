// A token's shape does not tell a generated id from a key in the user's data. Whether the token comes again does.
import { groupBy } from "../base/group.js";
import { isRandomUuid } from "../record/normalize/declared-ids.js";
import { areLikeIds } from "../record/normalize/token-shapes.js";

/** What one recording says about its tokens. */
export interface Evidence {
  /** Each token that is no known constant, with the first step that holds it. */
  tokens: ReadonlyMap<string, number>;
  /** How each step ended. */
  endings: readonly string[];
  /** An id that a shared kernel holds comes again in each recording, so such recordings prove nothing. */
  isShared: boolean;
}

/**
 * The tokens of `own` that are ids, by the evidence of all the recordings. In the formats that need counterparts, an id
 * must have another id in its place in a second recording. In format 2 it is enough that the second recording lacks it.
 */
export function provenIds(own: Evidence, recordings: readonly Evidence[], needsCounterparts = false): Set<string> {
  const constants = cameTwice(recordings);
  const others = recordings.filter((other) => other !== own && !other.isShared);
  const proven = needsCounterparts
    ? others.flatMap((other) => replacedIn(other, own, constants))
    : missingFrom(others, own);
  const ids = [...proven, ...[...own.tokens.keys()].filter(isRandomUuid)];
  return new Set(ids.filter((token) => !constants.has(token)));
}

export function cameTwice(recordings: readonly Evidence[]): Set<string> {
  const [once, twice] = [new Set<string>(), new Set<string>()];
  for (const { tokens } of recordings.filter(({ isShared }) => !isShared)) {
    for (const token of tokens.keys()) (once.has(token) ? twice : once).add(token);
  }
  return twice;
}

/** A recording that did not get as far as a token says nothing about that token. */
function missingFrom(others: Evidence[], { tokens, endings }: Evidence): string[] {
  const wasReached = (step: number): boolean => others.some((other) => other.endings[step] === endings[step]);
  return [...tokens].flatMap(([token, step]) => (wasReached(step) ? token : []));
}

/** The tokens of `own` in whose place `other` has a new token, up to the first step that the two ended differently. */
function replacedIn(other: Evidence, own: Evidence, constants: ReadonlySet<string>): string[] {
  const parting = other.endings.findIndex((ending, step) => ending !== own.endings[step]);
  const theirs = tokensByStep(other);
  return [...tokensByStep(own)].flatMap(([step, tokens]) => {
    const counterparts = theirs.get(step) ?? [];
    const ranAlike = parting === -1 || step < parting;
    if (!ranAlike || counterparts.length !== tokens.length) return [];
    return tokens.filter((token, at) => {
      const counterpart = counterparts[at] ?? token;
      return !constants.has(counterpart) && areLikeIds(token, counterpart);
    });
  });
}

function tokensByStep({ tokens }: Evidence): Map<number, string[]> {
  const groups = groupBy(tokens, ([, step]) => step);
  return new Map([...groups].map(([step, some]) => [step, some.map(([token]) => token)]));
}
