import { UsageError } from "../../base/errors.js";
import { unknownName } from "../../base/words.js";
import type { History } from "./history.js";

/** Versions in a line, the oldest first. The ends default to the first and the last. */
export function releaseHistory(
  versions: string[],
  ends: { good?: string; bad?: string },
  build: History["build"],
): History {
  const { good = versions[0] ?? "", bad = versions.at(-1) ?? "" } = ends;
  for (const end of [good, bad]) {
    if (!versions.includes(end)) throw new UsageError(unknownName("version", end, versions));
  }
  const at = (version: string): number => versions.indexOf(version);
  if (at(bad) < at(good)) throw new UsageError(`--bad ${bad} comes before --good ${good}; swap them`);
  return {
    good,
    bad,
    bases: [],
    between(goods, last) {
      const first = Math.max(...goods.map(at));
      const offCentre = (version: string): number => Math.abs(2 * at(version) - first - at(last));
      return versions.slice(first + 1, at(last)).sort((a, b) => offCentre(a) - offCentre(b));
    },
    parents: (version) => versions.slice(Math.max(0, at(version) - 1), at(version)),
    rank: at,
    label: (version) => version,
    build,
  };
}
