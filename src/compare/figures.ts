import { digest } from "../base/digest.js";
import type { Entry } from "../transcript/types.js";
import type { FieldChange } from "./fields.js";

/** All that is only redrawn is one change. */
export const REDRAWN_ID: string = digest("redrawn", 8);

/** The picture itself, or its size in the metadata. */
export const isOfPicture = ({ path }: Pick<FieldChange, "path">): boolean =>
  path[0] === "content" && /^image\/|^application\/pdf$/.test(path[2] ?? "");

/** Whether another renderer may be all that makes two pictures differ. `isSame` compares their descriptions. */
export function mayBeRedrawn(
  { figure: old }: Entry,
  { figure: now }: Entry,
  isSame: (before: string, after: string) => boolean,
): boolean {
  if (!old || !now || old.renderer === now.renderer) return false;
  return isSame(old.shows, now.shows) && !/^ *not understood:/m.test(now.shows);
}
