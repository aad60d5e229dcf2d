// A new version number is no change of behaviour, and it is what differs most often between the jobs of a CI matrix.
import { escapeRegExp } from "../../base/words.js";
import { escapeLocal, VERSION } from "../../case/transcript/placeholders.js";
import { getString } from "../../jupyter/protocol/json.js";
import { type Rule, visiting } from "./rule.js";

/** What follows a version in a banner, as in `3.12.1 | packaged by conda-forge | (main, Dec 23 2023) [GCC 12.3.0]`. */
const BUILD = String.raw`(?:\+|-release| Patched| \| [^|\n]{1,80} \|| ?\((?=[^()\n]*\d)[^()\n]{1,80}\)| ?\[(?=[^[\]\n]*\d)[^[\]\n]{1,120}\])*`;

const OWN_FIELDS = ["content/implementation_version", "content/language_info/version"];

const isVersion = (text: string | undefined): text is string => text !== undefined && /^\D{0,20}\d/.test(text);

/** A version stands alone: `3.1` is not in `3.11.7` or in `13.1`. */
const alone = (pattern: string): string => String.raw`(?<![\d.])(?:${pattern})(?!\.?\d)`;

/** In a `kernel_info_reply`, replaces the versions of the kernel and its language, with the details of their build. */
export const versions: Rule = ({ unfilled }) => {
  return (entry, step) => {
    if (entry.msg_type !== "kernel_info_reply") return entry;
    const own = [
      getString(entry.content, "implementation_version"),
      getString(entry.content, "language_info", "version"),
    ].filter(isVersion);
    // A version with no dot, such as `2`, would match too much in other text.
    const dotted = own.filter((version) => version.includes(".")).sort((a, b) => b.length - a.length);
    const inText = new RegExp(alone(dotted.map(escapeRegExp).join("|") || "(?!)") + BUILD, "g");
    const releases = dotted.flatMap((version) => /^\d+\.\d+/.exec(version) ?? []).map(escapeRegExp);
    // A link to a manual names only the release, as in `https://docs.python.org/3.12`.
    const inLink = new RegExp(`(?<=/v?)${alone(releases.join("|") || "(?!)")}`, "g");

    const text = (original: string, key: string, path: readonly string[]): string => {
      if (key === "protocol_version") return original;
      if (OWN_FIELDS.includes(path.join("/")) && isVersion(original)) return VERSION;
      const replaced = escapeLocal(original, VERSION, unfilled).replace(inText, VERSION);
      return key === "url" ? replaced.replace(inLink, VERSION) : replaced;
    };
    return visiting({ text })(entry, step);
  };
};
