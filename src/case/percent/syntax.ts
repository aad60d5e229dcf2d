import type { Syntax } from "../syntax.js";
import { headerOf } from "./header.js";
import { markerIn, optionsIn } from "./markers.js";
import { splitPercent } from "./split.js";

/** The percent format, as Jupytext reads it. */
export const PERCENT: Syntax = {
  split: splitPercent,
  markerIn,
  optionsStart: (text) => optionsIn(text).pairsStart,
  headerSign: (lines, file) => headerOf(lines, file)?.sign,
};
