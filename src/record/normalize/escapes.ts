import { escapePlaceholders } from "../../case/transcript/placeholders.js";
import { type Rule, visiting } from "./rule.js";

/** Marks a kernel's own text that looks like a placeholder. */
export const escapes: Rule = ({ unfilled }) => {
  const text = (original: string): string => escapePlaceholders(original, unfilled);
  // An escaped key is the name of no other, once that is escaped too.
  return visiting({ text, key: text, areKeysDistinct: true });
};
