// Chooses the packages that `bisect --environment` may put back to their approved releases, and installs those.
import path from "node:path";
import { mapLimit } from "../../base/pool.js";
import type { EnvironmentChange } from "../../judge/results/environment.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import { Unusable } from "./history.js";
import { findInstalled, requires } from "./origins.js";
import type { Overlays } from "./overlays.js";

/** A package that was loaded at the approval, and has another version today or is not loaded. */
export type Upgrade = EnvironmentChange & { before: string };

/** A package that could not be put back to its approved release, and so may be the cause of any change. */
export interface LeftPackage extends Upgrade {
  reason: string;
}

export interface Rollback {
  /** In each, `before` is the release that was installed. */
  upgrades: Upgrade[];
  leftPackages: LeftPackage[];
}

/** An `.expected` does not say where a package came from, so today's installation has to show that. */
export async function installApproved(
  all: Upgrade[],
  overlays: Overlays,
  { jobs, onProgress }: { jobs: number; onProgress(line: string): void },
): Promise<Rollback> {
  const searchPath = overlays.searchPath();
  const installed = new Map<string, { version: string; folder: string }>();
  const reasons = new Map<string, string>();

  const install = async ({ name, before, after }: Upgrade): Promise<void> => {
    // A local version, such as PyTorch's `2.1.0+cpu`, is seldom on the index that has `2.1.0`.
    const publicVersion = before.replace(/\+.*/, "");
    for (const version of publicVersion === before || publicVersion === after ? [before] : [before, publicVersion]) {
      try {
        const folder = await overlays.install(name, version, path.join(scratchFolder(), "log"));
        installed.set(name, { version, folder });
        if (version !== before)
          reasons.set(name, `${before} cannot be installed, so ${version} was tried in its place`);
        return;
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        reasons.set(name, `${version} cannot be installed: ${error.message}`);
      }
    }
  };

  let ready: Upgrade[] = [];
  let removed: Upgrade[] = [];
  for (const upgrade of all) {
    const { name, after } = upgrade;
    const today = findInstalled(name, searchPath);
    if (today?.otherOrigin) reasons.set(name, `${today.otherOrigin}, so the index's ${name} may be another project`);
    else if (!today && after === undefined) removed.push(upgrade);
    else if (today && (after === undefined || today.version === after)) ready.push(upgrade);
    else reasons.set(name, "it is not on the path that the kernel starts with, so its origin is unknown");
  }
  // A package that is gone today is fetched only if an approved release from the index needs it.
  const isNeeded = (upgrade: Upgrade): boolean =>
    [...installed].some(([name, { folder }]) => requires(name, folder, upgrade.name));
  while (ready.length > 0) {
    onProgress(`installing the approved releases of ${ready.map(({ name }) => name).join(", ")}`);
    await mapLimit(ready, jobs, install);
    ready = removed.filter(isNeeded);
    removed = removed.filter((upgrade) => !ready.includes(upgrade));
  }
  for (const { name } of removed) reasons.set(name, "it is not installed today, so its origin is unknown");

  return {
    upgrades: all.flatMap((upgrade) => {
      const version = installed.get(upgrade.name)?.version;
      return version ? { ...upgrade, before: version } : [];
    }),
    leftPackages: all.flatMap((upgrade) => {
      const reason = reasons.get(upgrade.name);
      return reason ? { ...upgrade, reason } : [];
    }),
  };
}
