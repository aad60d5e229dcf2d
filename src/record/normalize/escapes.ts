import { escapePlaceholders } from "../../case/transcript/placeholders.js";
import { type Rule, visiting } from "./rule.js";

/** Marks a kernel's own text that looks like a placeholder. */
export const escapes: Rule = ({ unfilled }) => {
  const text = (original: string): string => escapePlaceholders(original, unfilled);
  // Escaping never gives two keys the same name, because a key that already has a `!` gets one more.
  return visiting({ text, key: text, areKeysDistinct: true });
};
