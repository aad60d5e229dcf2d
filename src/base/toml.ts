import { UsageError } from "./errors.js";
import { load } from "./lazy.js";
import { escapeRegExp, lineAt } from "./words.js";

/**
 * Parses TOML, also accepting Python's `True` and `False`. `name` is what errors call the text. `integersAsBigInt` gives
 * every integer as a `bigint`, or only those that a `number` cannot hold.
 */
export function parseToml(
  source: string,
  name: string,
  integersAsBigInt: boolean | "asNeeded" = false,
): Record<string, unknown> {
  const { parse, TomlError } = load("smol-toml") as typeof import("smol-toml");
  const lines = source.split("\n");
  for (;;) {
    try {
      return parse(lines.join("\n"), { integersAsBigInt });
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const line = lines[error.line - 1] ?? "";
      const rest = line.slice(error.column - 1);
      const mended = rest.replace(/^(?:True|False|TRUE|FALSE)\b/, (word) => word.toLowerCase());
      if (mended === rest) throw new UsageError(`${name}:${error.line}: ${error.message.split("\n")[0]}`);
      lines[error.line - 1] = line.slice(0, error.column - 1) + mended;
    }
  }
}

/** The TOML parser keeps no positions, so this looks for the key in the text, from its table's header on. */
export function lineOfKey(source: string, key: string, table = ""): number {
  const find = (name: string, from: number): number => {
    const pattern = new RegExp(`^(?:[^#\\n]*?[[.{,])?[ \\t]*["']?${escapeRegExp(name)}["']?[ \\t]*[=.\\]]`, "gm");
    pattern.lastIndex = from;
    return pattern.exec(source)?.index ?? from;
  };
  return lineAt(source, find(key, table ? find(table, 0) : 0));
}
