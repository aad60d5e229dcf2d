import path from "node:path";
import { digest } from "../../base/digest.js";
import { UsageError } from "../../base/errors.js";
import { cacheFolder } from "../../base/files.js";
import { follow } from "./build.js";
import { cached } from "./cache.js";
import { type History, type Recipe, Unusable } from "./history.js";
import type { Release } from "./manager.js";
import { npm } from "./npm.js";
import { pip } from "./pip.js";
import { releaseHistory } from "./releases.js";

export interface PackageOptions {
  good: string;
  bad: string;
  with?: string[];
  build?: string;
  kernel?: Recipe["kernel"];
}

/** The releases of a package, each installed once into a cache folder of its own. */
export async function packageHistory(
  managerName: "pip" | "npm",
  name: string,
  options: PackageOptions,
): Promise<History> {
  const manager = { pip, npm }[managerName];
  const others = options.with ?? [];
  const option = [name, ...others].find((word) => word.startsWith("-"));
  if (option !== undefined) throw new UsageError(`"${option}" is not a package`);
  const kernel = options.kernel ?? manager.kernelOf(name);
  if (!kernel) throw new UsageError(`--${managerName} ${name} needs --kernel-cmd, to say how its kernel starts`);
  const platform = manager.platform();

  const releases = await manager.releases(name);
  const releaseOf = (given: string): Release | undefined =>
    releases.find(({ version }) => manager.isSame(given, version));
  const [good = "", bad = ""] = [options.good, options.bad].map((end) => releaseOf(end)?.version ?? end);
  const withPrereleases = [good, bad].some(manager.isPrerelease);
  const versions = releases
    .map(({ version }) => version)
    .filter((each) => withPrereleases || !manager.isPrerelease(each));

  const history = releaseHistory(versions, { good, bad }, async (version, log) => {
    const obstacle = releaseOf(version)?.obstacle;
    if (obstacle) throw new Unusable(obstacle);
    const key = digest(JSON.stringify([name, version, others, options.build ?? "", platform]), 8);
    const stem = path.join(cacheFolder(), managerName, `${`${name}-${version}`.replace(/[^\w.-]/g, "_")}-${key}`);
    const dir = await cached(
      stem,
      (fresh) => manager.install(name, version, others, fresh, log),
      (made) => manager.flawOf(name, version, made),
    );
    const built = await follow({ build: options.build, kernel }, { dir, version }, process.cwd(), log);
    // Kernelspecs expand `$NAME` in their variables, so a `$` in the path is doubled.
    const programs = path.join(dir, manager.programs).replaceAll("$", "$$$$");
    return { ...built, spec: { ...built.spec, env: { PATH: `${programs}${path.delimiter}$PATH` } } };
  });
  return { ...history, isYanked: (version) => releaseOf(version)?.isYanked === true };
}
