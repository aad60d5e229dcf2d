import { inert } from "../report/text.js";

function write(stream: NodeJS.WriteStream, lines: string[]): void {
  if (lines.length > 0) stream.write(`${inert(lines.join("\n"))}\n`);
}

/** Results go to stdout. The lines must be `visible` already. */
export const print = (lines: string[]): void => write(process.stdout, lines);

/** Progress and diagnostics go to stderr. */
export const warn = (lines: string[]): void => write(process.stderr, lines);

export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
