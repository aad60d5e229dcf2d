// Reads the values of parameters, from a setting or from the command line. A notebook's code can tell `1.0` from `1`,
// so a number keeps its type.
import { UsageError } from "../base/errors.js";
import { ExactNumber, isObject, type Json, type JsonObject, numberFrom } from "../jupyter/protocol/json.js";
import { JsonError, parseJson } from "../jupyter/protocol/json-parse.js";
import * as read from "./values.js";

/** R's names may hold dots. */
export const isParameterName = (name: string): boolean => /^[\p{L}_][\p{L}\p{N}_.]*$/u.test(name);

export const readParameters: read.Reader<JsonObject> = (value) => {
  const parameters = read.table(value);
  const wrong = Object.keys(parameters).find((name) => !isParameterName(name));
  if (wrong !== undefined) throw new UsageError(`has "${wrong}", which is not a valid name for a variable`);
  return parameters;
};

/** A value of TOML that was parsed with its integers as `bigint`, so that each `number` is a float. A date becomes a text. */
export function fromToml(value: unknown): Json {
  if (typeof value === "bigint") return numberFrom(String(value));
  if (typeof value === "number") return new ExactNumber(String(value).replace(/^-?\d+$/, "$&.0"));
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(fromToml);
  if (!isObject(value)) return value as Json;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fromToml(item)]));
}

const WORDS = new Map<string, Json>([
  ["True", true],
  ["true", true],
  ["False", false],
  ["false", false],
  ["None", null],
  ["inf", new ExactNumber("Infinity")],
  ["-inf", new ExactNumber("-Infinity")],
  ["nan", new ExactNumber("NaN")],
]);

/** What follows the `=` of `--param`: a number, a truth value, `None`, a list, a table or a quoted text, or else the text itself. */
export function fromFlag(text: string): Json {
  if (/^[A-Za-z]|^-inf$/.test(text)) return WORDS.has(text) ? (WORDS.get(text) ?? null) : text;
  try {
    return parseJson(text, { lenient: true });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return text;
  }
}
