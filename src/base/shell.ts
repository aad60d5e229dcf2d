import { UsageError } from "./errors.js";

/** Splits a command line into words by a POSIX shell's quoting rules. Nothing is expanded or run. */
export function splitWords(command: string): string[] {
  const windows = process.platform === "win32";
  const piece = windows
    ? /(\s+)|'([^']*)'|"([^"]*)"|([^\s'"]+)/y
    : /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|([^\s'"\\]+)|\\(.)/sy;
  const words: string[] = [];
  let word: string | undefined;
  while (piece.lastIndex < command.length) {
    const match = piece.exec(command);
    if (!match) throw new UsageError(`a quote is not closed in: ${command}`);
    const [, space, single, double, bare, escaped] = match;
    if (space === undefined) {
      word = (word ?? "") + (single ?? bare ?? escaped ?? (windows ? double : double?.replace(/\\(["\\$`])/g, "$1")));
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

/** A command line that a POSIX shell splits into exactly these words. */
export function quoteWords(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(" ");
}
