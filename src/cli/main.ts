// This folder is the command line: it parses flags, calls the other folders, and prints. Each command has a file of its
// name, which exports `define`. Start with the table below; `execute.ts` turns a command's end into an exit code, and
// `flags.ts` has the flags that commands share.
import type { Command } from "commander";
import { installedFile } from "../base/installed.js";
import { load } from "../base/lazy.js";

/** A command's file is imported only when that command is run, which keeps the start quick. */
const COMMANDS: Record<string, [summary: string, importIt: () => Promise<CommandModule>]> = {
  init: ["create a first case, or with --full a whole suite for a kernel", () => import("./init.js")],
  run: ["run cases, and compare their output with what is approved", () => import("./run.js")],
  diff: ["show the changes of the last run again", () => import("./diff.js")],
  approve: ["accept the changes of the last run", () => import("./approve.js")],
  review: ["accept or reject the changes of the last run, one at a time", () => import("./review.js")],
  compare: ["show how two kernels differ on the same cases", () => import("./compare.js")],
  bisect: ["find the commit or release that caused a change", () => import("./bisect.js")],
  shrink: ["cut a case down to the least that shows a bug", () => import("./shrink.js")],
  explore: ["search for a kernel's bugs with generated cases", () => import("./explore.js")],
  report: ["merge the JSON results of runs, and make reports from them", () => import("./report.js")],
  check: ["check kernels against the messaging specification", () => import("./check.js")],
  import: ["make cases from notebooks or from tests of jupyter_kernel_test", () => import("./import.js")],
  serve: ["act as a kernel, to record a front end or to replay transcripts", () => import("./serve.js")],
  kernels: ["list the kernels that golden can find", () => import("./kernels.js")],
};

const TO_BEGIN = `
To begin with a kernel:   golden init --full --kernel NAME
To begin with notebooks:  golden run --against nothing .`;

/** `define` adds a command's flags and help. It returns the command's action, which in turn returns the exit code. */
interface CommandModule {
  define(command: Command): () => number | Promise<number>;
}

export async function main(argv: string[]): Promise<void> {
  const commander = load("commander") as typeof import("commander");
  const program = new commander.Command("golden")
    .description("Golden-file tests for Jupyter kernels and notebooks.")
    .version((load(installedFile("package.json")) as { version: string }).version)
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText("after", TO_BEGIN);
  const asked = argv[2] === "help" ? argv[3] : argv[2];
  for (const [name, [summary, importIt]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name !== asked) continue;
    const { define } = await importIt();
    const { execute } = await import("./execute.js");
    const action = define(command);
    command.action(() => execute(action));
  }
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (!(error instanceof commander.CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
