import type { Command } from "commander";
import { plural } from "../base/words.js";
import { visible } from "../report/text.js";
import { nameOfSymptom, rateText, sizeOf } from "../tools/shrink/report.js";
import type { ShrinkOptions } from "../tools/shrink/shrink.js";
import { secondsFlag } from "./flags.js";
import { warn } from "./output.js";

export const addShrinkingFlags = (command: Command): Command =>
  command
    .option("--max-time <seconds>", "stop shrinking after this time, and keep the smallest case so far", secondsFlag)
    .option("--in-place", "run the cut-down code in the real folder, and not in a copy of the project");

export function shrinkProgress(out: string): Pick<ShrinkOptions, "onWarnings" | "onChosen" | "onBetter"> {
  return {
    onWarnings: (lines) => warn(lines.map(visible)),
    onChosen: (symptom, rate) =>
      warn([
        `cutting the case down for as long as this happens: ${nameOfSymptom(symptom)} (in ${rateText(rate)})`,
        `${visible(out)} always holds the smallest case so far`,
      ]),
    onBetter: (trialCase, started) => warn([`  ${sizeOf(trialCase)} (${plural(started, "kernel")} started)`]),
  };
}
