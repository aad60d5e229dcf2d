import { UsageError } from "../../base/errors.js";
import { NEWEST_FORMAT } from "../../case/transcript/types.js";
import type { Format } from "./format.js";
import { FORMAT_1 } from "./format-1.js";
import { FORMAT_2 } from "./format-2.js";
import { FORMAT_3 } from "./format-3.js";
import { FORMAT_4 } from "./format-4.js";

const FORMATS = [FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4];

export function formatOf(version: number): Format {
  const format = FORMATS.find((each) => each.version === version);
  if (!format) throw new UsageError(`the format must be a whole number from 1 to ${NEWEST_FORMAT}`);
  return format;
}

export const OLDEST: Format = FORMAT_1;
export const NEWEST: Format = formatOf(NEWEST_FORMAT);
