import type { Command } from "commander";
import { mergeResults } from "../judge/results/merge.js";
import { exitCodeOf } from "../judge/results/results.js";
import { FORMATS, render } from "../report/reporters.js";
import { summaryLines, terminalReport } from "../report/terminal.js";
import { colorsFor } from "../report/text.js";
import { suggestedCommand, updateCommand } from "./flags.js";
import { examples } from "./help.js";
import { print } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";

export function define(command: Command): () => Promise<number> {
  addReporterFlag(command, FORMATS)
    .description(
      "Merges files that --reporter json has written, as from shards, and reports on them. Its exit code is that of the whole run.",
    )
    .argument("<files...>", "files of JSON results")
    .option("--full", "show every change and every changed line")
    .addHelpText(
      "after",
      examples("golden report results-*.json", "golden report results-*.json --reporter html=report.html"),
    );
  return async () => {
    const { reporter, full } = command.opts<{ reporter?: Destination[]; full?: boolean }>();
    const reporting = new Reporting(reporter);
    const results = mergeResults(command.args);
    const colors = colorsFor(reporting.terminal);
    const approveWith = suggestedCommand(["approve", ...command.args.flatMap((file) => ["--from", file])], [], {});
    const pictures = suggestedCommand(["report", "--reporter", "html=changes.html"], command.args, {});
    const lines = [
      ...terminalReport(results, { colors, full, more: "--full", pictures }),
      ...summaryLines(results, colors, { approveWith, updateWith: updateCommand(results) }),
    ];
    print(lines.slice(1), reporting.terminal);
    await reporting.write((name) => render(name, results), results);
    return exitCodeOf(results);
  };
}
