import { isStopping, stop } from "../base/cleanup.js";
import { causeOf, errorCode, StartError, UsageError } from "../base/errors.js";
import { handleSignals, interruptibly } from "../base/signals.js";
import { logLines } from "../report/terminal.js";
import { visibleLines } from "../report/text.js";
import { warnOfIgnoredFiles } from "./ignored.js";
import { warn } from "./output.js";

/** Runs a command's action, and turns however it ends into an exit code with no process left behind. */
export async function execute(action: () => number | Promise<number>): Promise<void> {
  handleSignals();
  process.on("uncaughtException", fail);
  let isOutputLost = false;
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error) => {
    // EPIPE means that a reader such as `head` has exited. The run goes on, as its files and exit code are still
    // wanted.
    if (errorCode(error) === "EPIPE" || isOutputLost) return;
    isOutputLost = true;
    warn([`golden: cannot write the results: ${causeOf(error)}`]);
    process.exitCode = 2;
  });
  try {
    const code = await interruptibly(action);
    if (isStopping()) return;
    warnOfIgnoredFiles();
    process.exitCode = isOutputLost ? 2 : code;
  } catch (error) {
    fail(error);
  }
}

function fail(error: unknown): void {
  if (error instanceof UsageError || error instanceof StartError) {
    warn([`golden: ${visibleLines(error.message)}`, ...logLines(error instanceof StartError ? error.log : "")]);
  } else {
    warn([
      "golden: this is a bug in golden itself:",
      visibleLines(error instanceof Error ? String(error.stack) : String(error)),
    ]);
  }
  void stop(error instanceof StartError ? 125 : 2);
}
