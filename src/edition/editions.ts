import { UsageError } from "../base/errors.js";
import { NEWEST_FORMAT } from "../transcript/types.js";
import type { Edition } from "./edition.js";
import { FORMAT_1 } from "./format-1.js";
import { FORMAT_2 } from "./format-2.js";
import { FORMAT_3 } from "./format-3.js";

const EDITIONS = [FORMAT_1, FORMAT_2, FORMAT_3];

export function editionOf(format: number): Edition {
  const edition = EDITIONS.find((each) => each.format === format);
  if (!edition) throw new UsageError(`the format must be a whole number from 1 to ${NEWEST_FORMAT}`);
  return edition;
}

export const OLDEST: Edition = FORMAT_1;
export const NEWEST: Edition = editionOf(NEWEST_FORMAT);
