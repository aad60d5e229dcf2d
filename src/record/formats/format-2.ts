// This format is released. Nothing that it names may change its result, since approved files depend on that.

import { secretPattern } from "../../base/secret.js";
import { warningOfTools } from "../../case/notebook/tools.js";
import { PERCENT } from "../../case/percent/syntax.js";
import { addresses } from "../normalize/addresses.js";
import { ansi } from "../normalize/ansi.js";
import { escapes } from "../normalize/escapes.js";
import { ids } from "../normalize/ids.js";
import { ignore } from "../normalize/ignore.js";
import { images } from "../normalize/images.js";
import { paths } from "../normalize/paths.js";
import { pids } from "../normalize/pids.js";
import { progressRule } from "../normalize/progress.js";
import { colours, redraws, redrawsBesideEscapes } from "../normalize/redraws.js";
import { scrubbing } from "../normalize/scrubbing.js";
import { timestamps } from "../normalize/timestamps.js";
import { timings } from "../normalize/timings.js";
import { tips } from "../normalize/tips.js";
import { closedWidgets } from "../normalize/widget-states.js";
import type { Format } from "./format.js";

export const FORMAT_2: Format = {
  version: 2,
  syntax: PERCENT,
  forTools: warningOfTools,
  rules: {
    ignore,
    progress: progressRule(closedWidgets),
    first: [
      ["ansi", colours],
      [["ansi", "redraws"], redraws],
      ["redraws", redrawsBesideEscapes],
      ["ansi", ansi],
      [[], escapes],
    ],
    repeated: [
      ["images", images],
      ["paths", paths],
      ["pids", pids],
      ["ids", ids],
      ["timestamps", timestamps],
      ["addresses", addresses],
      ["timings", timings],
      ["tips", tips],
    ],
    secretPattern,
    scrubbing,
    hasTokens: true,
  },
  escapesPlaceholders: true,
  namesVariant: true,
  comparesFrames: true,
};
