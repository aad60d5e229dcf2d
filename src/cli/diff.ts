import path from "node:path";
import type { Command } from "commander";
import { displayPath, isFile } from "../base/files.js";
import { plural } from "../base/words.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { type CaseResult, exitCodeOf, isFailure, resultsOf } from "../judge/results/results.js";
import { judge } from "../judge/results/verdict.js";
import { FORMATS, render } from "../report/reporters.js";
import { terminalReport } from "../report/terminal.js";
import { colorsFor, visible } from "../report/text.js";
import { hasRejections, pendingOutputs } from "../run/approval/pending.js";
import { findCases, WITH_OUTPUTS } from "../store/find.js";
import { isInputName, type Layout } from "../store/names.js";
import { loadWholeTranscript } from "../store/variants.js";
import { addLayoutFlags, addPaths, picturesCommand, withoutPassed } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";
import { limitCompiling } from "./tuning.js";

interface Flags extends Layout {
  full?: boolean;
  reporter?: Destination[];
}

export function define(command: Command): () => Promise<number> {
  addReporterFlag(addLayoutFlags(addPaths(command)), FORMATS)
    .description(
      "Shows how each .output differs from its .expected, or how two transcripts differ. It starts no kernel.",
    )
    .option("--full", "show every change and every changed line")
    .addHelpText(
      "after",
      examples(
        "golden diff",
        "golden diff --full golden/plots",
        "golden diff --reporter html=changes.html",
        "golden diff old.expected new.output",
      ),
    );
  return async () => {
    limitCompiling("diff");
    const flags = command.opts<Flags>();
    const { args } = command;
    const reporting = new Reporting(flags.reporter);
    const isTranscript = (name: string): boolean => isFile(name) && !isInputName(name) && !isNotebookOrScript(name);
    const areTranscripts = args.length === 2 && args.every(isTranscript);
    const cases = areTranscripts
      ? [between(...(args as [string, string]))]
      : pending(args, flags, reporting.has("json", "html"));
    const results = resultsOf(cases, { variant: flags.variant });
    const pictures = reporting.has("html") ? undefined : picturesCommand(withoutPassed(args, results), flags);
    const lines = terminalReport(results, { colors: colorsFor(reporting.terminal), full: flags.full, pictures });
    print(withVerdict(lines.slice(1), cases, areTranscripts), reporting.terminal);
    await reporting.write((name) => render(name, results), results);
    return exitCodeOf(results);
  };
}

function withVerdict(lines: string[], cases: CaseResult[], areTranscripts: boolean): string[] {
  const failing = cases.filter(isFailure).length;
  if (areTranscripts) return failing > 0 ? lines : ["The transcripts agree."];
  if (failing > 0) return [...lines, "", `${plural(failing, "case")} pending`];
  return [
    cases.length > 0 ? "No pending changes." : 'No pending changes: there is no .output; "golden run" writes them.',
  ];
}

function between(before: string, after: string): CaseResult {
  const result = judge(displayPath(path.resolve(after)), loadWholeTranscript(before), loadWholeTranscript(after));
  // Only differences count here: two recordings of the same fault agree.
  return result.changes.length > 0 ? result : { ...result, status: "passed", faults: [] };
}

function pending(paths: string[], layout: Layout, keepTranscripts: boolean): CaseResult[] {
  return Array.from(pendingOutputs(findCases(paths, layout, WITH_OUTPUTS).sets), ({ result, output }) => {
    const path = visible(result.path);
    if (output?.outdatedBy === "case") warn([`${path} has changed since its output was recorded`]);
    if (output?.outdatedBy === "expected" && isFailure(result)) {
      warn([`${visible(displayPath(output.snapshot.files.expected))} has changed since the output was recorded`]);
    }
    if (output && hasRejections(output))
      warn([`${path}: the changes that you rejected are left out; "golden run" brings them back`]);
    return keepTranscripts ? { ...result, transcript: output?.text } : result;
  });
}
