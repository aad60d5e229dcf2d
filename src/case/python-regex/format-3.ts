// How formats 1 to 3 translate a sanitize file: they respell a few parts, and leave the rest with JavaScript's meaning.
// These formats are released, and the result is in their digests, so it must not change.
import { compileScrub, type Scrub } from "../scrub/replace.js";

const IN_REPLACEMENT: Record<string, string> = { $: "$$", "\\n": "\n", "\\t": "\t", "\\\\": "\\" };

/** Nothing if JavaScript cannot compile the result. */
export function respelled(regex: string, replace: string): Scrub | undefined {
  const pattern = patternOf(regex);
  const replacement = replace.replace(/\\(\d\d?)|\\g<(\w+)>|\\.|\$/g, (token, number?: string, name?: string) => {
    const group = number ?? name;
    if (group === undefined) return IN_REPLACEMENT[token] ?? token;
    if (group === "0") return "$&";
    return /^\d/.test(group) ? `$${group.padStart(2, "0")}` : `$<${group}>`;
  });
  try {
    compileScrub(pattern);
    return [pattern, replacement];
  } catch {
    return undefined;
  }
}

/**
 * The parts of a Python pattern that may need translating. Escapes and character sets are matched whole, so that a `.`
 * or `$` inside them is left alone. `^` and `$` need it because a scrub is compiled with the `m` flag.
 */
const PART = /\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?P<\w+>|\(\?P=\w+\)|\{,|[.^$]/g;

function patternOf(regex: string): string {
  const [lead = "", flags = ""] = /^\(\?([ms]+)\)/.exec(regex) ?? [];
  const parts: Record<string, string> = {
    "\\A": "(?<![^])",
    "\\Z": "(?![^])",
    "{,": "{0,",
    ".": flags.includes("s") ? "[^]" : ".",
    ...(!flags.includes("m") && { "^": "(?<![^])", $: String.raw`(?=\n?(?![^]))` }),
  };
  const translated = (part: string): string =>
    part
      .replace(/^\(\?P</, "(?<")
      .replace(/^\(\?P=(\w+)\)/, "\\k<$1>")
      .replace(/^(\[\^?)\](?=.)/, "$1\\]");
  const pattern = regex.slice(lead.length).replace(PART, (part) => parts[part] ?? translated(part));
  // A pattern that begins with `[\s\S]*` matches at the start or nowhere. Anchoring it saves a retry at every
  // character.
  return /^\[(?:\^|\\s\\S|\\S\\s)\]\*(?![?+])[^|]*$/.test(pattern) ? `(?<![^])${pattern}` : pattern;
}
