// `--save DIR` writes each notebook as it ran, whatever its verdict is.
import { displayPath } from "../base/files.js";
import { zip } from "../base/lists.js";
import { notebookAsRun } from "../case/notebook/as-run.js";
import { outputsToSave } from "../judge/notebook-outputs/to-save.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { formatOf } from "../record/formats/formats.js";
import type { Normalized } from "../record/normalize/recording.js";
import { writeCopy } from "../store/copies.js";
import type { Snapshot } from "../store/snapshot.js";

/** Returns the path of the file that it wrote. */
export async function saveCopy({ input }: Snapshot, recorded: Normalized, folder: string): Promise<string> {
  const { testCase, recording } = recorded;
  const { outputs, widgets } = await outputsToSave(recorded);
  // `--fix` may have moved a step to another line since it was recorded, so the steps are taken from the case.
  const steps = zip(testCase.steps, recording.exchanges).flatMap(([step, { outcome, fault }], at) => {
    if (outcome === "skipped" && !fault) return [];
    if (outcome === "not run" && !fault) return { step };
    const own = outputs[at] ?? [];
    // After a timeout or the kernel's death, nothing else would show a reader where the notebook stopped.
    const hasEnded = !outcome || outcome === "skipped";
    const isExplained = !fault || (hasEnded && own.some(({ output_type }) => output_type === "error"));
    return { step, outputs: isExplained ? own : [...own, errorFor(fault)] };
  });
  const text = notebookAsRun(input, formatOf(testCase.format), { steps, widgets, kernel: recording.kernel });
  return displayPath(writeCopy(input.file, folder, text));
}

const errorFor = (fault: string): JsonObject => ({
  output_type: "error",
  ename: "golden",
  evalue: fault,
  traceback: [`golden: ${fault}`],
});
