// This format is released. Nothing that it names may change its result, since approved files depend on that.
import { escapeRegExp } from "../../base/words.js";
import { PLAIN_MARKERS } from "../../case/format-1.js";
import { placeholder, withPlainPlaceholders } from "../../case/transcript/placeholders.js";
import { ansi } from "../normalize/ansi.js";
import { addresses } from "../normalize/format-1/addresses.js";
import { ids } from "../normalize/format-1/ids.js";
import { redraws } from "../normalize/format-1/redraws.js";
import { timings } from "../normalize/format-1/timings.js";
import { withoutNames } from "../normalize/ignore.js";
import { cleanPng, imagesRule } from "../normalize/images.js";
import { pathsRule } from "../normalize/paths.js";
import { visiting } from "../normalize/rule.js";
import { timestampsRule } from "../normalize/timestamps.js";
import { tips } from "../normalize/tips.js";
import type { Format } from "./format.js";

export const FORMAT_1: Format = {
  version: 1,
  syntax: PLAIN_MARKERS,
  rules: {
    ignore: (step, names) => withoutNames(step, names, names),
    first: [],
    repeated: [
      ["ansi", ansi],
      ["redraws", redraws],
      ["images", imagesRule({ "image/png": cleanPng })],
      ["paths", pathsRule(String.raw`[\w.~-]`, (folder, { caseText }) => caseText.includes(folder))],
      ["ids", ids],
      ["timestamps", timestampsRule(() => placeholder("time"))],
      ["addresses", addresses],
      ["timings", timings],
      ["tips", tips],
    ],
    secretPattern: escapeRegExp,
    scrubbing: (text) => visiting({ text }),
    hasTokens: false,
  },
  respell: withPlainPlaceholders,
  escapesPlaceholders: false,
  namesVariant: false,
  comparesFrames: false,
};
