import path from "node:path";
import type { Command } from "commander";
import { hasRejections, pendingOutputs } from "../approval/pending.js";
import { displayPath, isFile } from "../base/files.js";
import { plural } from "../base/words.js";
import { terminalReport } from "../report/terminal.js";
import { colorsFor, visible } from "../report/text.js";
import { type CaseResult, exitCodeOf, isFailure, resultsOf } from "../results/results.js";
import { judge } from "../results/verdict.js";
import { findCases } from "../store/find.js";
import { isInputName, type Layout } from "../store/names.js";
import { loadTranscript } from "../store/recognize.js";
import { addLayoutFlags, addPaths } from "./flags.js";
import { examples, print, warn } from "./output.js";

export function define(command: Command): () => number {
  addLayoutFlags(addPaths(command))
    .description("Shows how each .output differs from its .expected, or how two transcripts differ. Starts no kernel.")
    .option("--full", "show every change and every changed line")
    .addHelpText(
      "after",
      examples("golden diff", "golden diff --full golden/plots", "golden diff old.expected new.output"),
    );
  return () => {
    const options = command.opts<Layout & { full?: boolean }>();
    const { args } = command;
    const areTranscripts = args.length === 2 && args.every((name) => isFile(name) && !isInputName(name));
    const results = resultsOf(areTranscripts ? [between(...(args as [string, string]))] : pending(args, options));
    const failing = results.cases.filter(isFailure).length;
    const lines = terminalReport(results, { colors: colorsFor(process.stdout), full: options.full });
    if (areTranscripts) print(failing > 0 ? lines.slice(1) : ["The transcripts agree."]);
    else if (failing > 0) print([...lines.slice(1), "", `${plural(failing, "case")} pending`]);
    else
      print([
        results.cases.length > 0
          ? "No pending changes."
          : 'No pending changes: there is no .output; "golden run" writes them.',
      ]);
    return exitCodeOf(results);
  };
}

function between(before: string, after: string): CaseResult {
  const result = judge(displayPath(path.resolve(after)), loadTranscript(before), loadTranscript(after));
  // Only differences count here: two recordings of the same fault agree.
  return result.changes.length > 0 ? result : { ...result, status: "passed", faults: [] };
}

function pending(paths: string[], layout: Layout): CaseResult[] {
  return Array.from(pendingOutputs(findCases(paths, layout).sets), ({ result, recorded }) => {
    const path = visible(result.path);
    if (recorded?.outdatedBy === "case") warn([`${path} has changed since its output was recorded`]);
    if (recorded?.outdatedBy === "expected" && isFailure(result)) {
      warn([`${visible(displayPath(recorded.files.expected))} has changed since the output was recorded`]);
    }
    if (recorded && hasRejections(recorded))
      warn([`${path}: what was rejected is left out; "golden run" brings it back`]);
    return result;
  });
}
