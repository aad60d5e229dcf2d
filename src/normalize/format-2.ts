import { escapePlaceholders } from "../transcript/placeholders.js";
import { addresses } from "./addresses.js";
import { ansi } from "./ansi.js";
import type { Edition } from "./edition.js";
import { ids } from "./ids.js";
import { ignore } from "./ignore.js";
import { images } from "./images.js";
import { paths } from "./paths.js";
import { pids } from "./pids.js";
import { progress } from "./progress.js";
import { colours, redraws, redrawsBesideEscapes } from "./redraws.js";
import { type Rule, visiting } from "./rule.js";
import { scrubbing } from "./scrubbing.js";
import { timestamps } from "./timestamps.js";
import { timings } from "./timings.js";
import { tips } from "./tips.js";

const escapes: Rule = ({ unfilled }) => {
  const text = (original: string): string => escapePlaceholders(original, unfilled);
  // An escaped key is the name of no other, once that is escaped too.
  return visiting({ text, key: text, areKeysDistinct: true });
};

export const FORMAT_2: Edition = {
  ignore,
  progress,
  firstRules: [
    ["ansi", colours],
    [["ansi", "redraws"], redraws],
    ["redraws", redrawsBesideEscapes],
    ["ansi", ansi],
    [[], escapes],
  ],
  rules: [
    ["images", images],
    ["paths", paths],
    ["pids", pids],
    ["ids", ids],
    ["timestamps", timestamps],
    ["addresses", addresses],
    ["timings", timings],
    ["tips", tips],
  ],
  scrubbing,
  hasEvidence: true,
};
