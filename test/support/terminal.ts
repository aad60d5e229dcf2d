import { needing, PYTHON } from "./kernels.ts";
import { BIN, eventually } from "./project.ts";

export const inTerminal = needing(PYTHON);
const PTY = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";

/** Runs golden in a real pseudo-terminal. */
export function terminal(p, ...args) {
  const started = p.start(PYTHON, ["-c", PTY, process.execPath, BIN, ...args], { env: { NO_COLOR: "1" } });
  const answer = async (prompt, key) => {
    await eventually(() => started.seen.stdout).toMatch(prompt);
    started.seen.stdout = "";
    started.child.stdin.write(key);
  };
  return { ...started, answer };
}
