import { UsageError } from "./errors.js";
import { runWithin } from "./vm.js";
import { truncate } from "./words.js";

const LIMIT_MS = 1000;

/**
 * Returns a test for the pattern that was given to `flag`. A text passes if it contains the pattern literally, or
 * matches it as a regular expression.
 */
export function matcher(flag: string, pattern: string): (text: string) => boolean {
  let expression: RegExp;
  try {
    expression = new RegExp(pattern);
  } catch {
    return (text) => text.includes(pattern);
  }
  return (text) => {
    const matches = text.includes(pattern) || runWithin(LIMIT_MS, () => expression.test(text));
    if (matches !== undefined) return matches;
    throw new UsageError(`the ${flag} pattern ${pattern} takes too long on "${truncate(text, 60)}"; simplify it`);
  };
}
