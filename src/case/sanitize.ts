import { causeOf, UsageError } from "../base/errors.js";
import { displayPath, readText } from "../base/files.js";
import { lineAt } from "../base/words.js";
import { compileScrub, type Scrub } from "./scrub/replace.js";

const IN_REPLACEMENT: Record<string, string> = { $: "$$", "\\n": "\n", "\\t": "\t", "\\\\": "\\" };

/** The `regex:` and `replace:` pairs of an nbval file, put from Python's dialect into JavaScript's. */
export function readSanitizer(path: string): { scrub: Scrub[]; notes: string[] } {
  const [source, file] = [readText(path), displayPath(path)];
  const pairs = [...source.matchAll(/^regex: (.*)\nreplace:(?: (.*))?$/gm)];
  if (pairs.length === 0)
    throw new UsageError(`${file}: it has no "regex: ..." line with a "replace: ..." line under it`);
  const notes = [...source.matchAll(/^regex:.*$(?!\nreplace:(?: |$))/gm)].map(
    ({ index }) =>
      `${file}:${lineAt(source, index)}: this pattern is left out, as no "replace:" line is right under it`,
  );
  const scrub = pairs.flatMap(({ 1: regex = "", 2: replace = "", index }): Scrub[] => {
    const pattern = patternOf(regex);
    const replacement = replace.replace(/\\(\d\d?)|\\g<(\w+)>|\\.|\$/g, (token, number?: string, name?: string) => {
      const group = number ?? name;
      if (group === undefined) return IN_REPLACEMENT[token] ?? token;
      if (group === "0") return "$&";
      return /^\d/.test(group) ? `$${group.padStart(2, "0")}` : `$<${group}>`;
    });
    try {
      compileScrub(pattern);
      return [[pattern, replacement]];
    } catch (error) {
      notes.push(
        `${file}:${lineAt(source, index)}: this pattern is left out, as JavaScript does not have its syntax (${causeOf(error)})`,
      );
      return [];
    }
  });
  return { scrub, notes };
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
