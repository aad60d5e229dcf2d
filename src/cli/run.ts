import type { Command } from "commander";
import { Progress } from "../report/progress.js";
import { summaryLines, terminalReport } from "../report/terminal.js";
import { colorsFor } from "../report/text.js";
import { exitCodeOf } from "../run/results.js";
import { type RunOptions, runSuite } from "../run/suite.js";
import { addKernelFlags, addLayoutFlags, addPaths, addWorkFlags, count, sibling } from "./flags.js";
import { examples, print } from "./output.js";

export function define(command: Command): () => Promise<number> {
  command.description("Runs each case through its kernel, writes its .output, and compares that with its .expected.");
  for (const add of [addPaths, addKernelFlags, addWorkFlags, addLayoutFlags]) add(command);
  command
    .option("--require-kernels", "fail, and do not skip, when an optional kernel is not installed")
    .option("--strict", "fail a case in which the kernel breaks a must of the protocol")
    .option("--repeat <n>", "record each case n times, and name what varies", count)
    .addHelpText(
      "after",
      examples(
        "golden run",
        "golden run golden/errors.input --repeat 10",
        "golden run --kernel-cmd 'python -m my_kernel -f {connection_file}'",
      ),
    );
  return async () => {
    const options = command.opts<RunOptions>();
    const progress = new Progress(process.stdout);
    const results = await runSuite(command.args, options, progress).finally(() => progress.end());
    const colors = colorsFor(process.stdout);
    print([
      ...terminalReport(results, { colors }),
      ...summaryLines(results, colors, sibling(["approve"], command.args, options)),
    ]);
    return exitCodeOf(results);
  };
}
