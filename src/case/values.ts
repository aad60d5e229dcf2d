import { causeOf, UsageError } from "../base/errors.js";
import { unknownName } from "../base/words.js";
import { asNumber, isObject, isStringList, type JsonObject } from "../jupyter/protocol/json.js";
import { compileScrub, type Scrub } from "./scrub/replace.js";

/** Narrows an option's value, or throws a `UsageError` whose message goes on from the option's name. */
export type Reader<T> = (value: unknown) => T;

export function refuse(what: string): never {
  throw new UsageError(`must be ${what}`);
}

export const flag: Reader<boolean> = (value) => (typeof value === "boolean" ? value : refuse("true or false"));

export const text: Reader<string> = (value) => (typeof value === "string" ? value : refuse("text in quotes"));

/** Reads `skip` as the reason for skipping. An empty reason means that nothing is skipped. */
export const skipReason: Reader<string> = (value) => {
  if (typeof value !== "boolean") return text(value);
  return value ? "skipped" : "";
};

export const table: Reader<JsonObject> = (value) => (isObject(value) ? value : refuse('an object, as in {"a": 1}'));

/** Reads a list of strings. A single string is accepted too: `"a"` means `["a"]`. */
export const texts: Reader<string[]> = (value) => {
  if (typeof value === "string") return [value];
  return isStringList(value) ? value : refuse('a list of texts, as in ["a", "b"]');
};

export function numberWhere(what: string, test: (value: number) => boolean): Reader<number> {
  return (value) => {
    const number = asNumber(value);
    return number !== undefined && Number.isFinite(number) && test(number) ? number : refuse(what);
  };
}

export const integer: Reader<number> = numberWhere("a whole number", Number.isInteger);

export function integerIn(least: number, most: number): Reader<number> {
  return numberWhere(`a whole number from ${least} to ${most}`, (n) => Number.isInteger(n) && n >= least && n <= most);
}

/** Node's timers overflow a little above 2,000,000 seconds. */
export const LONGEST_SECONDS = 1e6;

export const delay: Reader<number> = numberWhere(
  `a number of seconds, 0 to ${LONGEST_SECONDS}`,
  (n) => n >= 0 && n <= LONGEST_SECONDS,
);
export const duration: Reader<number> = numberWhere(
  `a number of seconds, above 0 and up to ${LONGEST_SECONDS}`,
  (n) => n > 0 && n <= LONGEST_SECONDS,
);

export function choice<T extends string>(what: string, names: readonly T[]): Reader<T> {
  return (value) => {
    const name = text(value);
    const found = names.find((candidate) => candidate === name.toLowerCase());
    if (found === undefined) throw new UsageError(`has an ${unknownName(what, name, names)}`);
    return found;
  };
}

export function choices<T extends string>(what: string, names: readonly T[]): Reader<T[]> {
  return (value) => texts(value).map(choice(what, names));
}

export const scrubs: Reader<Scrub[]> = (value) => {
  if (!Array.isArray(value) || !value.every((pair) => isStringList(pair) && pair.length === 2)) {
    return refuse('a list of pairs, as in [["regex", "text"]]');
  }
  for (const [pattern] of value as Scrub[]) {
    try {
      compileScrub(pattern);
    } catch (error) {
      throw new UsageError(`has a pattern that does not compile: ${causeOf(error)}`);
    }
  }
  return value as Scrub[];
};

/** Reads one named value, and puts the place and the name before whatever is wrong with it. */
function readNamed<T>(location: string, name: string, reader: Reader<T>, value: unknown): T {
  try {
    return reader(value);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${location}: ${name} ${error.message}`) : error;
  }
}

export type Readers<T> = { [K in keyof T]-?: Reader<NonNullable<T[K]>> };

/** Reads every member of `values`; `locationOf` gives the `file:line` of a key, for errors. */
export function readAll<T>(
  what: string,
  readers: Readers<T>,
  values: Record<string, unknown>,
  locationOf: (key: string) => string,
): Partial<T> {
  const result: Partial<T> = {};
  for (const [key, value] of Object.entries(values)) {
    if (!Object.hasOwn(readers, key)) {
      throw new UsageError(`${locationOf(key)}: ${unknownName(what, key, Object.keys(readers))}`);
    }
    result[key as keyof T] = readNamed(locationOf(key), key, readers[key as keyof T], value);
  }
  return result;
}
