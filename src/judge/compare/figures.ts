import { digest } from "../../base/digest.js";
import type { Entry } from "../../case/transcript/types.js";
import { getString, type Json } from "../../jupyter/protocol/json.js";
import { looksAlike } from "./afar.js";
import type { FieldChange } from "./fields.js";
import { dataStayInPlace, isRoundedTooFar, withoutShares } from "./figure-data.js";
import type { NumberPair } from "./numbers.js";
import { comparePixels } from "./pixels.js";

/** All redrawn pictures share this id, so that one approval takes them all. */
export const REDRAWN_ID: string = digest("redrawn", 8);

const withoutSize = (text: Json | undefined): string => String(text).replace(/^<Figure size [\d.]+x[\d.]+ /, "<");

/**
 * Whether a changed field is the picture or its size. The size stands in the metadata, and in a figure's plain text,
 * where seaborn fits it to the legend.
 */
export function isOfPicture(
  { path, before, after }: Pick<FieldChange, "path" | "before" | "after">,
  { figure }: Entry,
): boolean {
  if (path[0] !== "content") return false;
  if (path[2] === "text/plain") return figure !== undefined && withoutSize(before) === withoutSize(after);
  return /^image\/|^application\/pdf$/.test(path[2] ?? "");
}

const pngOf = ({ content }: Entry): string | undefined => getString(content, "data", "image/png");

/**
 * The numbers by which the descriptions of two figures differ, if a tolerance lets them all pass. `toleratedPairs` applies
 * `rtol` and `atol` to two texts.
 */
export function toleratedInFigure(
  old: Entry,
  now: Entry,
  toleratedPairs: (before: string, after: string) => NumberPair[] | undefined,
): NumberPair[] | undefined {
  if (!old.figure || !now.figure) return undefined;
  const [before, after] = [old.figure.shows, now.figure.shows];
  if (before === after) return [];
  const pairs = toleratedPairs(withoutShares(before), withoutShares(after));
  if (!pairs) return undefined;
  const [oldPng, newPng] = [pngOf(old), pngOf(now)];
  const isSamePicture = oldPng !== undefined && newPng !== undefined && comparePixels(oldPng, newPng)?.share === 0;
  return dataStayInPlace(before, after, isSamePicture) ? pairs : undefined;
}

/** Notes may follow the name of a renderer: what the description of format 3 misses, and how it was rounded. */
const [NOTES, NOT_DESCRIBED, DIGITS] = [/;.*/, /; not described: ([^;\n]*)/, /; digits: (\d+)/];

/** Whether another renderer drew the second picture, and its description leaves out no artist. */
export function mayBeRedrawn({ figure: old }: Entry, { figure: now }: Entry): boolean {
  if (!old || !now || /^ *not understood:/m.test(now.shows)) return false;
  return old.renderer.replace(NOTES, "") !== now.renderer.replace(NOTES, "");
}

/** Why a picture does not count as redrawn, although it has the same description and another renderer. */
export function doubtAbout(old: Entry, now: Entry): string | undefined {
  const missed = NOT_DESCRIBED.exec(`${now.figure?.renderer}\n${old.figure?.renderer}`)?.[1];
  if (missed) return `the description of format 3 misses ${missed}, so check the picture, approve it and run --migrate`;
  const digits = Number(DIGITS.exec(now.figure?.renderer ?? "")?.[1]);
  if (digits && isRoundedTooFar(now.figure?.shows ?? "", digits))
    return `digits = ${digits} rounds the description so far that a datum could move unseen; use rtol instead`;
  const [before, after] = [pngOf(old), pngOf(now)];
  if (before === undefined || after === undefined || looksAlike(before, after)) return undefined;
  return "the description is the same, but the picture looks different even from afar";
}
