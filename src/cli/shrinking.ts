import type { Command } from "commander";
import { plural } from "../base/words.js";
import { visible } from "../report/text.js";
import { nameOfSymptom, sizeOf } from "../shrink/report.js";
import type { ShrinkOptions } from "../shrink/shrink.js";
import { secondsFlag } from "./flags.js";
import { warn } from "./output.js";

export const addMaxTimeFlag = (command: Command): Command =>
  command.option("--max-time <seconds>", "stop shrinking after this long, and leave the best so far", secondsFlag);

export function shrinkProgress(out: string): Pick<ShrinkOptions, "onChosen" | "onBetter"> {
  return {
    onChosen: (symptom) => warn([`keeping: ${nameOfSymptom(symptom)}`, `${visible(out)} always holds the best so far`]),
    onBetter: (sketch, started) => warn([`  ${sizeOf(sketch)} (${plural(started, "kernel")} started)`]),
  };
}
