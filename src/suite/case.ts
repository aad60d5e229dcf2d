import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, readText, relativePath, statOf } from "../base/files.js";
import { NEWEST_FORMAT } from "../transcript/types.js";
import { type Config, configReader, fromFolder } from "./config.js";
import { caseDigest } from "./digest.js";
import { isNotebookName } from "./notebook/read.js";
import { parseInput, type Warning } from "./parse.js";
import { LARGEST_FILE_MB, layer, MEGABYTE, type Settings, type StepSettings } from "./settings.js";
import type { Step } from "./step.js";

/** A case with every setting resolved. */
export interface Case {
  /** Absolute: an `.input`, or a notebook. */
  file: string;
  /** The format in which it is parsed and normalized. */
  format: number;
  /** The top of the project that the case belongs to, if it has one. */
  root?: string;
  settings: Settings;
  steps: Step[];
  warnings: Warning[];
  /** Changes when anything does that the transcript is made from, the kernel aside. */
  digest: string;
}

/** `text` stands in for the file's own. */
export type CaseLoader = (file: string, format: number, text?: string) => Case;

/** Loads cases with `flags` on top of every other setting. Each `golden.toml` is read once. */
export function caseLoader(flags: Partial<Settings> = {}): CaseLoader {
  const configOf = configReader();
  return (file, format, text) => {
    const config = configOf(path.dirname(file));
    // A notebook's stored outputs are no part of the case.
    const size = statOf(file)?.size ?? 0;
    const limit = isNotebookName(file) ? LARGEST_FILE_MB : config.settings.max_case_mb;
    if (size > limit * MEGABYTE) {
      const remedy = isNotebookName(file) ? "clear its outputs" : "raise max_case_mb in golden.toml";
      throw new UsageError(`${displayPath(file)}: the case is over ${limit} MB; ${remedy}`);
    }
    return caseFrom(text ?? readText(file), file, config, format, flags);
  };
}

export function caseFrom(
  text: string,
  file: string,
  config: Config,
  format = NEWEST_FORMAT,
  flags: Partial<Settings> = {},
): Case {
  const parsed = parseInput(text, displayPath(file), format);
  const folder = path.dirname(file);
  const settings = layer(config.settings, ...parsed.settings.map((own) => fromFolder(own, folder)));
  settings.kernel ||= parsed.kernelspec;
  // As it is the same in every checkout.
  const cwd = settings.cwd && (relativePath(folder, settings.cwd) || undefined);
  const steps = parsed.steps.map((step) => ({ ...step, settings: layer<StepSettings>(settings, step.settings) }));
  return {
    file,
    format,
    root: config.root,
    warnings: parsed.warnings,
    settings: layer(settings, flags),
    steps: steps.map((step) => ({ ...step, settings: layer<StepSettings>(step.settings, flags) })),
    digest: caseDigest({ ...settings, cwd }, parsed.settings, steps),
  };
}

/** Where a case's kernel starts. */
export const folderOf = ({ file, settings }: Pick<Case, "file" | "settings">): string =>
  settings.cwd ?? path.dirname(file);

/** Where a step stands in its file. One that the case no longer has is put at the last. */
export function locationOf({ steps }: Case, index: number): Pick<Step, "line" | "cell"> {
  const { line, cell } = steps[index] ?? (steps.at(-1) as Step);
  return { line, cell };
}
