import { type Rule, textRule } from "../rule.js";
import { CLOCK, MAGIC_TIMINGS, type Replacement, replacing, TQDM_BAR } from "../timings.js";

const RATE = String.raw` *(?:\?|[\d.]+[kMGT]?) ?[\w]{0,20}/\w{1,20}`;
const TQDM: Replacement = [
  "/",
  new RegExp(String.raw`\[${CLOCK}(?:<(?:${CLOCK}|\?))?,${RATE}(?=[,\]])`, "g"),
  "[<timing>",
];

export const timings: Rule = textRule(replacing([...MAGIC_TIMINGS, TQDM, ...TQDM_BAR]));
