import { inert } from "../report/text.js";

/** Prints results, by default to stdout. The caller must have escaped control characters with `visible`. */
export function print(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  if (lines.length > 0) stream.write(`${inert(lines.join("\n"))}\n`);
}

/** Progress and diagnostics go to stderr. */
export const warn = (lines: string[]): void => print(lines, process.stderr);
