import type { Environment } from "../../case/transcript/types.js";

/** A change of a package's or the language's version, of the system or of the processor. */
export interface EnvironmentChange {
  name: string;
  /** `before` or `after` is absent if the package was not loaded in that run. */
  before?: string;
  after?: string;
  /** True if the case's own code imports the package. */
  imported?: true;
}

/** Lists what differs. Packages that the case imports come first, and packages that only one run loaded come last. */
export function environmentChanges(old: Environment | undefined, now: Environment | undefined): EnvironmentChange[] {
  if (!old || !now) return [];
  const [before, after] = [old, now].map(
    ({ system, processor, packages }) => new Map(Object.entries({ system, processor, ...packages })),
  );
  const names = new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])]);
  const changes = [...names].map((name): EnvironmentChange => {
    const isImported = [...old.imported, ...now.imported].includes(name);
    return { name, before: before?.get(name), after: after?.get(name), imported: isImported || undefined };
  });
  return changes.filter((change) => change.before !== change.after).sort(byRelevance);
}

export function byRelevance(one: EnvironmentChange, other: EnvironmentChange): number {
  const rank = ({ name, imported, before, after }: EnvironmentChange): number => {
    if (imported) return 0;
    if (/^(?:system|processor|python|R)$/.test(name)) return 1;
    return before && after ? 2 : 3;
  };
  return rank(one) - rank(other);
}
