import path from "node:path";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, isFile, isInside, namesIn, readText } from "../base/files.js";
import { CONFIG_NAME, configReader } from "../case/config.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookOrScript, isNotebookSource, isSourceName } from "../case/notebook/script.js";
import { isTextNotebookName } from "../case/notebook/text/recognize.js";
import { type Against, DEFAULTS, type NotebookGlobs, type Settings } from "../case/settings.js";
import { isExpectedName, possibleOwners } from "./names.js";
import { ownerOf } from "./ownership.js";
import { search } from "./search.js";
import { isLeftOutOfBuild, isOwnTextNotebook } from "./text-notebooks.js";

/** Whether a path or a glob leads into an installed package, or into the `_build` folder of a documentation build. */
export const isBuiltPath = (given: string): boolean => /(?:^|[\\/])(?:site-packages|_build)(?:[\\/]|$)/.test(given);

/** False for a notebook that is installed or built, and so is a copy of someone's source. */
export const isOwnNotebook = (file: string): boolean =>
  isNotebookName(file) ? !isBuiltPath(displayPath(file)) : isOwnTextNotebook(file);

/** Whether a glob asks for text notebooks by their extension, as `docs/*.md` and `*.{ipynb,qmd}` do. */
export const namesTextNotebooks = (pattern: string): boolean => /[.{,(|]q?md(?:$|[,})|])/i.test(pattern);

/** Decides which notebooks count as cases when a search finds them. A scratch notebook in a suite's folder does not. */
export class NotebookCases {
  private readonly configOf = configReader();
  private readonly matches = new Map<NotebookGlobs, Set<string>>();
  private readonly approved = new Map<string, Set<string>>();

  private readonly against?: Against;

  /** `against` is the value of `--against`, if that flag was given. */
  constructor(against?: Against) {
    this.against = against;
  }

  /** `takesBuilt` is true if the search was sent into a folder such as `_build`, whose `.ipynb` files then count. */
  includes(notebook: string, takesBuilt = false): boolean {
    const folder = path.dirname(notebook);
    if (this.approvedIn(folder).has(notebook)) return true;
    const { notebooks: globs } = this.settingsOf(folder);
    if (globs.length > 0) return globs.some((each) => this.matching(each).has(notebook));
    return this.takesUnnamed(notebook, takesBuilt);
  }

  /** Against stored outputs or nothing, no `.expected` marks a notebook as a case, so all of the project's notebooks count. */
  private takesUnnamed(notebook: string, takesBuilt = false): boolean {
    const against = this.against ?? this.settingsOf(path.dirname(notebook)).against;
    if (against === "expected") return false;
    if (isNotebookName(notebook)) return takesBuilt || isOwnNotebook(notebook);
    return isOwnTextNotebook(notebook) && !isLeftOutOfBuild(notebook);
  }

  /**
   * The notebooks that the setting `notebooks` names for a folder, even if they stand outside it. With `own`, only a
   * `golden.toml` inside the folder `own` counts.
   */
  namedIn(folder: string, own?: string): string[] {
    const globs = this.settingsOf(folder).notebooks.filter(({ base }) => own === undefined || isInside(own, base));
    return globs.flatMap((each) => [...this.matching(each)]);
  }

  /** The notebooks and scripts of a folder that have an `.expected`. */
  approvedIn(folder: string): Set<string> {
    let notebooks = this.approved.get(folder);
    if (!notebooks) {
      const files = namesIn(folder)
        .filter((name) => isExpectedName(name) && /\..+\./.test(name))
        .map((name) => path.join(folder, name));
      const owners = files.map((file) => {
        const [nearest] = possibleOwners(file);
        return nearest && isSourceName(nearest.input) ? ownerOf(file) : nearest;
      });
      notebooks = new Set(owners.flatMap((owner) => owner?.input ?? []).filter(isNotebookOrScript));
      this.approved.set(folder, notebooks);
    }
    return notebooks;
  }

  /**
   * A folder's settings. A broken `golden.toml` is reported later, as an error of each case below it. It throws here
   * only if it may be the file that makes notebooks cases, since those cases would otherwise be missed.
   */
  private settingsOf(folder: string): Settings {
    try {
      return this.configOf(folder).settings;
    } catch (error) {
      if (!(error instanceof UsageError) || mayNameNotebooks(folder)) throw error;
      return DEFAULTS;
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
      const isWanted = (file: string): boolean => {
        if (!isTextNotebookName(file) || isExclusion || file === literal)
          return isNotebookName(file) || isNotebookSource(file);
        // A glob such as `docs/*` does not ask for an `.expected` of each page that happens to have cells.
        return namesTextNotebooks(glob) ? isOwnTextNotebook(file) : this.takesUnnamed(file);
      };
      const notebooks = (isFile(literal) ? [literal] : search(glob, base)).filter(isWanted);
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
  if (isFile(file) && unlessUsageError(() => readText(file))?.match(/notebooks|against/)) return true;
  return folder !== path.dirname(folder) && mayNameNotebooks(path.dirname(folder));
}
