// Format 1 is released, so nothing in this folder may give another result than it does, not even a better one.
import { placeholder } from "../../transcript/placeholders.js";
import { ansi } from "../ansi.js";
import type { Edition } from "../edition.js";
import { withoutNames } from "../ignore.js";
import { cleanPng, imagesRule } from "../images.js";
import { pathsRule } from "../paths.js";
import { textRule, visiting } from "../rule.js";
import { timestampsRule } from "../timestamps.js";
import { CLOCK, MAGIC_TIMINGS, type Replacement, replacing, TQDM_BAR } from "../timings.js";
import { tips } from "../tips.js";
import { addresses } from "./addresses.js";
import { ids } from "./ids.js";
import { redraws } from "./redraws.js";

const RATE = String.raw` *(?:\?|[\d.]+[kMGT]?) ?[\w]{0,20}/\w{1,20}`;
const TQDM: Replacement = [
  "/",
  new RegExp(String.raw`\[${CLOCK}(?:<(?:${CLOCK}|\?))?,${RATE}(?=[,\]])`, "g"),
  "[<timing>",
];

export const FORMAT_1: Edition = {
  ignore: (step, names) => withoutNames(step, names, names),
  firstRules: [],
  rules: [
    ["ansi", ansi],
    ["redraws", redraws],
    ["images", imagesRule({ "image/png": cleanPng })],
    ["paths", pathsRule(String.raw`[\w.~-]`, (folder, { caseText }) => caseText.includes(folder))],
    ["ids", ids],
    ["timestamps", timestampsRule(() => placeholder("time"))],
    ["addresses", addresses],
    ["timings", textRule(replacing([...MAGIC_TIMINGS, TQDM, ...TQDM_BAR]))],
    ["tips", tips],
  ],
  scrubbing: (text) => visiting({ text }),
  hasEvidence: false,
};
