import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { displayPath } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import { plural } from "../base/words.js";
import { emptyResult, exitCodeOf, resultsOf } from "../judge/results/results.js";
import { errorResult } from "../judge/results/verdict.js";
import { logLines } from "../report/terminal.js";
import { visible } from "../report/text.js";
import { type ImportOptions, writeCases } from "../tools/import/import.js";
import { verifyCase } from "../tools/import/verify.js";
import { addKernelFlags, suggestedCommand } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";

export function define(command: Command): () => Promise<number> {
  addKernelFlags(command)
    .description(
      "Writes cases from another tool's tests, records them once, and lists what disagrees with those tests. It overwrites no file.",
    )
    .argument(
      "<paths...>",
      "notebooks, or tests of jupyter_kernel_test in Python, TOML or YAML; folders and globs work too",
    )
    .option("--out <dir>", "where to write the cases", "golden")
    .option("--sanitize <file>", "a sanitize file of nbval, for the new cases to use")
    .addHelpText(
      "after",
      examples("golden import test_my_kernel.py", "golden import tour.ipynb --sanitize sanitize.cfg --out golden/tour"),
    );
  return async () => {
    const options = command.opts<ImportOptions>();
    const imported = await writeCases(command.args, options);
    for (const { draft, input } of imported) {
      const heading = input ? `wrote ${displayPath(input)}` : `${draft.name} gives no step, so it has no case`;
      print([heading, ...draft.notes.map((note) => `  not carried over: ${note}`)].map(visible));
    }
    const written = imported.flatMap(({ draft, input }) => (input ? { draft, input } : []));
    const jobs = options.existing === undefined ? availableParallelism() : 1;
    const results = await mapLimit(written, jobs, async ({ draft, input }) => {
      try {
        const faults = await verifyCase(draft, input, options);
        return emptyResult(displayPath(input), faults.length > 0 ? "failed" : "passed", { faults });
      } catch (error) {
        return errorResult(displayPath(input), error);
      }
    });
    for (const { path, faults, reason, log } of results) {
      print(faults.map(({ line, title, message }) => visible(`disagrees: ${path}:${line} ${title}: ${message}`)));
      if (reason) warn([visible(`golden: ${path} could not be recorded: ${reason}`), ...logLines(log)]);
    }
    const recorded = results.filter(({ status }) => status !== "error");
    const disagreements = recorded.flatMap(({ faults }) => faults).length;
    const verdict =
      disagreements === 0
        ? "The recording agrees with all that was carried over."
        : `${plural(disagreements, "disagreement")}.`;
    const paths = recorded.map(({ path }) => path);
    const approve = suggestedCommand(["approve"], paths, {});
    if (recorded.length > 0) print([`${verdict} Read the .output, then: ${visible(approve)}`]);
    return exitCodeOf(resultsOf(results));
  };
}
