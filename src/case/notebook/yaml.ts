// Reads the YAML that notebooks and their projects hold: front matter, the options of a cell, and settings files.
import { causeOf, UsageError } from "../../base/errors.js";
import { displayPath, readText } from "../../base/files.js";
import { load } from "../../base/lazy.js";
import { isObject, type JsonObject } from "../../jupyter/protocol/json.js";

export const loadYaml = () => load("yaml") as typeof import("yaml");

/** PyYAML, which Jupytext and Sphinx use, accepts a repeated key and takes its last value. */
export const AS_PYYAML = { logLevel: "error", uniqueKeys: false, merge: true } as const;

/**
 * Parses YAML that begins on the line `firstLine` of a file. YAML that is no mapping gives an empty object. `what` is
 * the subject of the error, such as "the front matter".
 */
export function readYaml(lines: string[], what: string, file: string, firstLine: number): JsonObject {
  if (lines.length === 0) return {};
  const { parse, YAMLParseError } = loadYaml();
  try {
    const value: unknown = parse(lines.join("\n"), AS_PYYAML);
    return isObject(value) ? value : {};
  } catch (error) {
    const line = firstLine + (error instanceof YAMLParseError ? (error.linePos?.[0].line ?? 1) : 1) - 1;
    const cause = causeOf(error).replace(/(?: at line \d+.*|\n.*)$/s, "");
    throw new UsageError(`${file}:${line}: ${what} is not valid YAML: ${cause}`);
  }
}

export const readYamlFile = (file: string): JsonObject =>
  readYaml(readText(file).split("\n"), "the file", displayPath(file), 1);

/** A true-or-false value. PyYAML also reads `yes`, `on`, `no` and `off` as such. Any other value gives `undefined`. */
export function flagOf(value: unknown): boolean | undefined {
  if (/^(?:true|yes|on)$/i.test(String(value))) return true;
  return /^(?:false|no|off)$/i.test(String(value)) ? false : undefined;
}

/** A value that may be a list of texts or a single text. */
export const textsOf = (value: unknown): string[] => [value].flat().filter((item) => typeof item === "string");
