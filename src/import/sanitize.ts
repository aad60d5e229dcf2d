import { causeOf, UsageError } from "../base/errors.js";
import { lineAt } from "../base/words.js";
import { compileScrub, type Scrub } from "../scrub/replace.js";

const IN_PATTERN: Record<string, string> = { "\\A": "(?<![^])", "\\Z": "(?![^])", "(?P<": "(?<" };
const IN_REPLACEMENT: Record<string, string> = { $: "$$", "\\n": "\n", "\\t": "\t", "\\\\": "\\" };

/** The `regex:` and `replace:` pairs of an nbval file, put from Python's dialect into JavaScript's. */
export function readSanitizer(source: string, file: string): { scrub: Scrub[]; notes: string[] } {
  const pairs = [...source.matchAll(/^regex: (.*)\nreplace:(?: (.*))?$/gm)];
  if (pairs.length === 0)
    throw new UsageError(`${file}: it has no "regex: ..." line with a "replace: ..." line under it`);
  const notes: string[] = [];
  const scrub = pairs.flatMap(({ 1: regex = "", 2: replace = "", index }): Scrub[] => {
    const pattern = regex.replace(/\\.|\(\?P<|\(\?P=(\w+)\)/g, (token, name) =>
      name ? `\\k<${name}>` : (IN_PATTERN[token] ?? token),
    );
    const replacement = replace.replace(/\\(\d\d?)|\\g<(\w+)>|\\.|\$/g, (token, number?: string, name?: string) => {
      const group = number ?? name;
      if (group === undefined) return IN_REPLACEMENT[token] ?? token;
      return group === "0" ? "$&" : /^\d/.test(group) ? `$${group.padStart(2, "0")}` : `$<${group}>`;
    });
    try {
      compileScrub(pattern);
      return [[pattern, replacement]];
    } catch (error) {
      notes.push(
        `${file}:${lineAt(source, index)}: JavaScript does not have this pattern's syntax (${causeOf(error)})`,
      );
      return [];
    }
  });
  return { scrub, notes };
}
