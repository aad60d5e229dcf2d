import { displayPath } from "../base/files.js";
import { visible } from "../report/text.js";
import { takeIgnoredExpected } from "../store/ignored.js";
import { warn } from "./output.js";

/** Warns of each `.expected` that has been written since the last call, and that git ignores. */
export function warnOfIgnoredFiles(): void {
  const [first, ...others] = takeIgnoredExpected().map(displayPath);
  if (first === undefined) return;
  const named = visible(first) + (others.length > 0 ? ` and ${others.length} more` : "");
  warn([`warning: git ignores ${named}, so CI would not have the approval; add the line !*.expected to .gitignore`]);
}
