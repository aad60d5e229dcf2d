// An overlay is a folder with another release of one package. It goes first on PYTHONPATH, and hides the installed release.
// So the kernel keeps its own Python, and whatever was not installed from an index.
import path from "node:path";
import { digest } from "../../base/digest.js";
import { UsageError } from "../../base/errors.js";
import { cacheFolder } from "../../base/files.js";
import { type Command, commandFor, type Surroundings } from "../../jupyter/kernel/local/command.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { cached } from "./cache.js";
import type { Built } from "./history.js";
import { output } from "./manager.js";
import { searchPathOf } from "./origins.js";
import { installAlone, pip } from "./pip.js";

/** A version for each of some packages. */
export type Pins = ReadonlyMap<string, string>;

/** The `paths` rule knows a Python's folders by this shape. */
const SITE = path.join("lib", "python3.0", "site-packages");

export class Overlays {
  private readonly spec: KernelSpec;
  private readonly python: string;
  private readonly platform: string;
  private readonly command: Command;

  constructor(spec: KernelSpec, surroundings: Surroundings) {
    const command = commandFor(spec, surroundings, "");
    [this.python] = command.argv;
    if (!/^(?:python|pypy)[\d.]*t?(?:\.exe)?$/i.test(path.basename(this.python)))
      throw new UsageError(
        `--environment needs a kernel that is started by python, and this kernel is started by ${this.python}`,
      );
    this.spec = spec;
    this.command = command;
    this.platform = output([this.python, "-c", "import sys; print(sys.base_prefix, sys.version)"]);
  }

  /** The folders in which the kernel finds its packages when it has no overlay. */
  searchPath(): string[] {
    return searchPathOf(this.command);
  }

  /** Installs a release from the index, and gives its folder. Throws `Unusable`. */
  async install(name: string, version: string, log: string): Promise<string> {
    // The name and the version come from an .expected, and must not be able to pass pip an option or a URL.
    if (!/^[a-z0-9][\w.-]*$/i.test(name) || !/^\d[\w.!+-]*$/.test(version))
      throw new UsageError(`"${name} ${version}" is not a release of a package`);
    const stem = path.join(
      cacheFolder(),
      "pip",
      `${name}-${version.replace(/\W/g, "_")}-alone-${digest(this.platform, 8)}`,
    );
    const dir = await cached(
      stem,
      (fresh) => installAlone(this.python, name, version, path.join(fresh, SITE), log),
      (made) => pip.flawOf(name, version, made),
    );
    return path.join(dir, SITE);
  }

  async build(pins: Pins, log: string): Promise<Built> {
    const folders: string[] = [];
    for (const [name, version] of pins) folders.push(await this.install(name, version, log));
    // Kernelspecs expand `$NAME` in their variables.
    const PYTHONPATH = [...folders, this.command.env.PYTHONPATH]
      .filter(Boolean)
      .join(path.delimiter)
      .replaceAll("$", "$$$$");
    return { spec: { ...this.spec, env: { ...this.spec.env, PYTHONPATH } }, knownFolders: [] };
  }
}
