import { digest } from "../../base/digest.js";
import type { Entry } from "../../case/transcript/types.js";
import type { Json } from "../../jupyter/protocol/json.js";
import type { FieldChange } from "./fields.js";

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

/** Whether another renderer may be all that makes two pictures differ. `isSame` compares their descriptions. */
export function mayBeRedrawn(
  { figure: old }: Entry,
  { figure: now }: Entry,
  isSame: (before: string, after: string) => boolean,
): boolean {
  if (!old || !now || old.renderer === now.renderer) return false;
  return isSame(old.shows, now.shows) && !/^ *not understood:/m.test(now.shows);
}
