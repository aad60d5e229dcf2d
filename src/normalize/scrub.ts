import { compileScrub, type Scrub } from "../suite/values.js";
import { type Rewrite, visiting } from "./rule.js";

/** Applies one of the user's own replacements to every text. */
export function scrub([pattern, replacement]: Scrub): Rewrite {
  const compiled = compileScrub(pattern);
  return visiting({ text: (text) => text.replace(compiled, replacement) });
}
