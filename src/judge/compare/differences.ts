import { escapeRegExp, splitLines } from "../../base/words.js";
import type { Transcript } from "../../case/transcript/types.js";
import { canonical, getString } from "../../jupyter/protocol/json.js";
import { align } from "./align.js";
import type { Change } from "./change.js";
import { compare } from "./compare.js";

/** The transcripts of one candidate, by the path of the case. */
export type Transcripts = Map<string, Transcript>;

/** The smallest thing that a bisection follows: a change, or one line of a changed text. */
export interface Difference {
  path: string;
  step: number;
  /** Equal for all differences in the same field of the same step. */
  fieldKey: string;
  /** Equal only for differences that change that field in the same way. */
  key: string;
  /** What `--only` is matched against. */
  description: string;
  change: Change;
  /** How the value, or this line of it, reads on the two sides. */
  part: string;
  /** True if the two sides differ only because each kernel prints its own version. */
  isOwnVersion: boolean;
}

export const fieldKeyOf = (path: string, { step, channel, message, field }: Change): string =>
  JSON.stringify([path, step, channel, message, field]);

/** `releases` are further spellings of the versions of the two sides, such as the releases that are being bisected. */
export function differencesBetween(before: Transcripts, after: Transcripts, releases: string[] = []): Difference[] {
  return [...after].flatMap(([path, now]) => {
    const old = before.get(path);
    return (old ? compare(old, now) : []).flatMap((change) => {
      const fieldKey = fieldKeyOf(path, change);
      const { id, title, channel, message, field, kind } = change;
      const where = [path, title, channel, message, field, kind, id].filter(Boolean).join(" ");
      return partsOf(change).map(([was, is]) => {
        const part = `-${was} +${is}`;
        const isOwnVersion =
          withoutVersions(was, old, releases[0]) === withoutVersions(is, now, releases[1]) && was !== is;
        const description = `${where} ${part}`;
        return { path, step: change.step, fieldKey, key: fieldKey + part, description, change, part, isOwnVersion };
      });
    });
  });
}

function withoutVersions(text: string, transcript: Transcript | undefined, release = ""): string {
  const { kernel } = transcript ?? {};
  const versions = [
    getString(kernel, "implementation_version"),
    getString(kernel, "language_info", "version"),
    release,
  ];
  const patterns = versions.flatMap((version) => (version && /\d/.test(version) ? escapeRegExp(version) : []));
  const longestFirst = patterns.sort((a, b) => b.length - a.length).join("|");
  return longestFirst ? text.replace(new RegExp(String.raw`(?<![\d.])(?:${longestFirst})(?!\.?\d)`, "g"), "\0") : text;
}

/** Two commits may each change a line of the same text, so lines are followed one by one. */
function partsOf({ before, after, note }: Change): [was: string, is: string][] {
  if (typeof before !== "string" || typeof after !== "string" || note) return [[canonical(before), canonical(after)]];
  return align(splitLines(before), splitLines(after), [(line) => line, () => ""])
    .filter(([old, now]) => old !== now)
    .map(([old = "", now = ""]) => [old, now]);
}
