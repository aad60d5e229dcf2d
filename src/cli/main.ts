// This folder is the command line: it parses flags, calls the other folders, and prints. Each command has a file of its
// name, which exports `define`. Start with the table below; `execute.ts` turns a command's end into an exit code, and
// `flags.ts` has the flags that commands share.
import type { Command } from "commander";
import { installedFile } from "../base/installed.js";
import { load } from "../base/lazy.js";

/** A command's file is imported only when that command is run, which keeps the start quick. */
const COMMANDS: Record<string, [summary: string, importIt: () => Promise<CommandModule>]> = {
  init: ["make a golden/ folder with a first case, or with --full a whole suite", () => import("./init.js")],
  run: ["record cases, write their .output, compare with their .expected", () => import("./run.js")],
  diff: ["show pending changes, or those between two transcripts", () => import("./diff.js")],
  approve: ["make each .output the case's .expected", () => import("./approve.js")],
  review: ["accept or reject the pending changes one by one", () => import("./review.js")],
  compare: ["run the same cases on two kernels", () => import("./compare.js")],
  bisect: ["find the commit or release that changed a transcript", () => import("./bisect.js")],
  shrink: ["cut a case down to what shows a fault or a difference", () => import("./shrink.js")],
  explore: ["find a kernel's faults with generated cases", () => import("./explore.js")],
  report: ["merge JSON results and render them", () => import("./report.js")],
  check: ["check kernels against the messaging specification", () => import("./check.js")],
  import: ["make cases from a notebook or a jupyter_kernel_test definition", () => import("./import.js")],
  serve: ["be a kernel: replay transcripts, or record a front end", () => import("./serve.js")],
  kernels: ["list the kernels, and where each was found", () => import("./kernels.js")],
};

/** `define` adds a command's flags and help. It returns the command's action, which in turn returns the exit code. */
interface CommandModule {
  define(command: Command): () => number | Promise<number>;
}

export async function main(argv: string[]): Promise<void> {
  const commander = load("commander") as typeof import("commander");
  const program = new commander.Command("golden")
    .description("Golden-file tests for Jupyter kernels.")
    .version((load(installedFile("package.json")) as { version: string }).version)
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText("after", "\nTo begin: golden init --kernel python3, golden run, golden approve");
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
