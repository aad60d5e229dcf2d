import path from "node:path";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, isFile, isInside, namesIn, readText } from "../base/files.js";
import { CONFIG_NAME, configReader } from "../suite/config.js";
import { isNotebookName } from "../suite/notebook/read.js";
import type { NotebookGlobs } from "../suite/settings.js";
import { isExpectedName, possibleOwners } from "./names.js";
import { search } from "./search.js";

/** Tells which notebooks are cases without being named: a stray one in a suite's folder is not. */
export class NotebookCases {
  private readonly configOf = configReader();
  private readonly matches = new Map<NotebookGlobs, Set<string>>();
  private readonly approved = new Map<string, Set<string>>();

  includes(notebook: string): boolean {
    const folder = path.dirname(notebook);
    return (
      this.withExpected(folder).has(notebook) ||
      this.globsOf(folder).some((globs) => this.matching(globs).has(notebook))
    );
  }

  /** Those that the settings of a folder name, wherever they are. With `own`, only by a `golden.toml` inside `own`. */
  namedIn(folder: string, own?: string): string[] {
    const globs = this.globsOf(folder).filter(({ base }) => own === undefined || isInside(own, base));
    return globs.flatMap((each) => [...this.matching(each)]);
  }

  private withExpected(folder: string): Set<string> {
    let notebooks = this.approved.get(folder);
    if (!notebooks) {
      const names = namesIn(folder).filter((name) => isExpectedName(name) && /\.ipynb\./i.test(name));
      notebooks = new Set(names.flatMap((name) => possibleOwners(path.join(folder, name))[0]?.input ?? []));
      this.approved.set(folder, notebooks);
    }
    return notebooks;
  }

  /** A broken `golden.toml` is an error of the cases below it, unless it may be what makes them cases. */
  private globsOf(folder: string): NotebookGlobs[] {
    try {
      return this.configOf(folder).settings.notebooks;
    } catch (error) {
      if (!(error instanceof UsageError) || mayNameNotebooks(folder)) throw error;
      return [];
    }
  }

  private matching(globs: NotebookGlobs): Set<string> {
    const known = this.matches.get(globs);
    if (known) return known;
    const { base, patterns } = globs;
    const found = new Set<string>();
    for (const pattern of patterns) {
      const isExclusion = pattern.startsWith("!");
      const glob = isExclusion ? pattern.slice(1) : pattern;
      const literal = path.resolve(base, glob);
      const notebooks = (isFile(literal) ? [literal] : search(glob, base)).filter(isNotebookName);
      if (notebooks.length === 0 && !isExclusion) {
        throw new UsageError(
          `${displayPath(path.join(base, CONFIG_NAME))}: no notebook matches "${pattern}" in notebooks`,
        );
      }
      for (const notebook of notebooks) found[isExclusion ? "delete" : "add"](notebook);
    }
    this.matches.set(globs, found);
    return found;
  }
}

function mayNameNotebooks(folder: string): boolean {
  const file = path.join(folder, CONFIG_NAME);
  if (isFile(file) && unlessUsageError(() => readText(file))?.includes("notebooks")) return true;
  return folder !== path.dirname(folder) && mayNameNotebooks(path.dirname(folder));
}
