import { existsSync, mkdirSync, mkdtempSync } from "node:fs";
import path from "node:path";
import { readText, writeAtomic } from "../../base/files.js";
import { removeFolder } from "../../jupyter/kernel/kill.js";
import { Unusable } from "./history.js";

/**
 * Gives the folder of a cached installation, and runs `install` if there is none. A virtualenv cannot be renamed, so
 * it is made in its final folder, and the file `STEM.ready` names that folder once the installation is complete.
 * `flawOf` says what is wrong with an installation, if anything is. An installation with a flaw is never used.
 */
export async function cached(
  stem: string,
  install: (dir: string) => Promise<void>,
  flawOf: (dir: string) => string | undefined = () => undefined,
): Promise<string> {
  const note = `${stem}.ready`;
  const known = existsSync(note) ? readText(note) : "";
  if (existsSync(known) && !flawOf(known)) return known;
  mkdirSync(path.dirname(stem), { recursive: true });
  const dir = mkdtempSync(`${stem}-`);
  const discard = (): void => removeFolder(dir);
  process.once("exit", discard);
  try {
    await install(dir);
    const flaw = flawOf(dir);
    if (flaw) throw new Unusable(flaw);
    writeAtomic(note, dir);
    return dir;
  } catch (error) {
    discard();
    throw error;
  } finally {
    process.off("exit", discard);
  }
}
