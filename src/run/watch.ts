import { type FSWatcher, watch } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isFile, isFolder, namesIn, realPath } from "../base/files.js";
import { type CaseReader, caseReader } from "../case/case.js";
import { CONFIG_NAME, defaultPaths } from "../case/config.js";
import { filesReadBy } from "../case/notebook/text/read.js";
import { filesOf, type Layout } from "../store/names.js";
import { isOwnWrite, stampOf } from "../store/own-writes.js";
import { type KernelChoice, specFor } from "./kernels.js";
import { loadCase } from "./load.js";

/** An editor saves a file in several steps, so a run waits this long after the first change. */
const SAVE_MS = 100;

/** Watches the files of cases for `--watch`. `changed` lists the cases to run again, and `next` waits for a change. */
export class Watcher {
  private readonly paths: readonly string[];
  private readonly options: KernelChoice & Layout;
  private readonly watchers = new Map<string, FSWatcher>();
  /** For each case, the stamp of each of its files. */
  private stamps = new Map<string, Map<string, string>>();
  private isDirty = false;
  private wake = (): void => {};

  constructor(paths: readonly string[], options: KernelChoice & Layout) {
    this.paths = paths;
    this.options = options;
  }

  /**
   * The cases among `inputs` that are new, or whose file, settings, `.expected` or kernel files changed since the last
   * call.
   */
  changed(inputs: string[]): string[] {
    const read = caseReader();
    const sources = new Map(inputs.map((input) => [input, this.sourcesOf(input, read)]));
    const folders = defaultPaths(this.paths).flatMap((each) => foldersIn(path.resolve(each)));
    this.observe(new Set([...folders, ...[...sources.values()].flat().filter(isFile).map(path.dirname)]));
    const earlier = this.stamps;
    const stampsOf = (files: string[]) => new Map(files.map((file) => [file, stampOf(file)]));
    this.stamps = new Map([...sources].map(([input, files]) => [input, stampsOf(files)]));
    return inputs.filter((input) => {
      const [before, now = []] = [earlier.get(input), this.stamps.get(input)];
      // A notebook that `--update` has written does not run again, or else one with a random output would never stop.
      return !before || [...now].some(([file, stamp]) => stamp !== before.get(file) && !isOwnWrite(file));
    });
  }

  /** Makes every case count as changed. */
  forget(): void {
    this.stamps.clear();
    this.touch();
  }

  async next(): Promise<void> {
    if (!this.isDirty) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    await sleep(SAVE_MS);
    this.isDirty = false;
  }

  private touch(): void {
    this.isDirty = true;
    this.wake();
  }

  private observe(folders: Set<string>): void {
    // A case may have been saved in a new folder between the search for cases and now.
    if ([...folders].some((folder) => !this.watchers.has(folder))) this.touch();
    const before = [...this.watchers.values()];
    this.watchers.clear();
    // Every watcher is made again, since a watcher does not follow a folder that was removed and then created again.
    for (const folder of [...folders].filter(isFolder)) {
      this.watchers.set(
        folder,
        watch(folder, () => this.touch()).on("error", () => this.touch()),
      );
    }
    for (const watcher of before) watcher.close();
  }

  /**
   * The files whose change makes a case run again. Other files in its folder do not count, since a case that writes
   * such a file would run in an endless loop.
   */
  private sourcesOf(input: string, read: CaseReader): string[] {
    const files = [input, ...(filesReadBy(input) ?? [])];
    for (let folder = input; folder !== path.dirname(folder); ) {
      folder = path.dirname(folder);
      files.push(path.join(folder, CONFIG_NAME));
    }
    try {
      files.push(filesOf(input, this.options).expected);
      const testCase = loadCase(read, input, this.options);
      if (testCase.settings.sanitize) files.push(testCase.settings.sanitize);
      const { argv, folder } = specFor(testCase, this.options);
      const named = ["kernel.json", ...argv].map((word) => path.resolve(folder, word.replace("{resource_dir}", ".")));
      files.push(...named.filter(isFile));
    } catch {
      // The run says what is wrong with the case.
    }
    return files;
  }
}

function foldersIn(folder: string, seen = new Set<string>()): string[] {
  if (!isFolder(folder) || seen.has(realPath(folder))) return [];
  seen.add(realPath(folder));
  const names = namesIn(folder).filter((name) => !name.startsWith(".") && name !== "node_modules");
  return [folder, ...names.flatMap((name) => foldersIn(path.join(folder, name), seen))];
}
