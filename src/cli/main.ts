import { createRequire } from "node:module";
import type { Command } from "commander";

const require = createRequire(import.meta.url);

/** Each has a file of its name here, which is loaded only when it is asked for. */
const COMMANDS: Record<string, string> = {
  init: "make a golden/ folder with settings and a first case",
  run: "record cases, write their .output, compare with their .expected",
  diff: "show pending changes, or those between two transcripts",
  approve: "make each .output the case's .expected",
  review: "accept or reject the pending changes one by one",
  compare: "run the same cases on two kernels",
  bisect: "find the commit or release that changed a transcript",
  shrink: "cut a case down to what shows a fault or a difference",
  report: "merge JSON results and render them",
  check: "check kernels against the messaging specification",
  import: "make cases from a notebook or a jupyter_kernel_test definition",
  serve: "be a kernel: replay transcripts, or record a front end",
  kernels: "list the kernels, and where each was found",
};

/** A command's file adds its flags and help, and returns what to do: that gives the exit code. */
interface CommandModule {
  define(command: Command): () => number | Promise<number>;
}

export async function main(argv: string[]): Promise<void> {
  const commander = require("commander") as typeof import("commander");
  const program = new commander.Command("golden")
    .description("Golden-file tests for Jupyter kernels.")
    .version((require("../../package.json") as { version: string }).version)
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText("after", "\nTo begin: golden init --kernel python3, golden run, golden approve");
  const asked = argv[2] === "help" ? argv[3] : argv[2];
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name !== asked) continue;
    const { define } = (await import(`./${name}.js`)) as CommandModule;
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
