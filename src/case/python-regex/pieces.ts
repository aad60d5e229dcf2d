// Joins the translated pieces of a pattern. Python and JavaScript treat an empty match and an unset group differently, so
// each piece also says what is needed to tell when that would show.
import { refuse } from "./characters.js";

export interface Piece {
  /** As JavaScript has it. */
  source: string;
  canBeEmpty: boolean;
  canConsume: boolean;
  /** True if it may try an empty match before a longer one, as `a*?` and `|a` do. */
  prefersEmpty: boolean;
  /** The numbers of the groups in it. */
  groups: number[];
  /** The groups that are set whenever it has matched. */
  setGroups: number[];
  /** The groups that Python may leave with another text than JavaScript, as in `(?:(a)|b)+`. */
  unsureGroups: number[];
}

const NO_GROUPS = { groups: [], setGroups: [], unsureGroups: [] };

export function character(source: string): Piece {
  return { source, canBeEmpty: false, canConsume: true, prefersEmpty: false, ...NO_GROUPS };
}

export function assertion(source: string): Piece {
  return { source, canBeEmpty: true, canConsume: false, prefersEmpty: false, ...NO_GROUPS };
}

export function sequence(pieces: Piece[]): Piece {
  const canBeEmpty = pieces.every((piece) => piece.canBeEmpty);
  return {
    source: pieces.map((piece) => piece.source).join(""),
    canBeEmpty,
    canConsume: pieces.some((piece) => piece.canConsume),
    prefersEmpty: canBeEmpty && pieces.some((piece) => piece.prefersEmpty),
    groups: pieces.flatMap((piece) => piece.groups),
    setGroups: pieces.flatMap((piece) => piece.setGroups),
    unsureGroups: pieces.flatMap((piece) => piece.unsureGroups),
  };
}

export function choice(pieces: Piece[]): Piece {
  const all = sequence(pieces);
  if (pieces.length === 1) return all;
  const firstEmpty = pieces.findIndex((piece) => piece.canBeEmpty);
  const hasLongerLater = firstEmpty !== -1 && pieces.slice(firstEmpty + 1).some((piece) => piece.canConsume);
  return {
    ...all,
    source: pieces.map((piece) => piece.source).join("|"),
    canBeEmpty: firstEmpty !== -1,
    prefersEmpty: hasLongerLater || pieces.some((piece) => piece.prefersEmpty),
    setGroups: [],
  };
}

export function repeated(piece: Piece, least: number, most: number, isLazy: boolean): Piece {
  if (least > most) refuse("a repeat's least count is above its greatest");
  const isVariable = least < most;
  // After an empty round Python leaves the loop, and JavaScript looks for a longer round.
  if (isVariable && piece.prefersEmpty) refuse("it repeats a part that tries to match nothing first");
  // JavaScript also unsets a loop's groups in each round, and forgets an empty round.
  const isUnsure = (group: number): boolean =>
    (most > 1 && !piece.setGroups.includes(group)) ||
    (isVariable && piece.canBeEmpty && (most > 1 || !piece.canConsume));
  const canBeEmpty = least === 0 || piece.canBeEmpty;
  return {
    source: `(?:${piece.source}){${least},${most === Infinity ? "" : most}}${isLazy ? "?" : ""}`,
    canBeEmpty,
    canConsume: piece.canConsume,
    prefersEmpty: piece.prefersEmpty || (canBeEmpty && isLazy && isVariable && piece.canConsume),
    groups: piece.groups,
    setGroups: least === 0 ? [] : piece.setGroups,
    unsureGroups: [...piece.unsureGroups, ...piece.groups.filter(isUnsure)],
  };
}
