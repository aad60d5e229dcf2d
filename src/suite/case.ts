import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, readText, statOf } from "../base/files.js";
import { NEWEST_FORMAT } from "../transcript/types.js";
import { type Config, configReader } from "./config.js";
import { caseDigest } from "./digest.js";
import { parseInput } from "./parse.js";
import { layer, MEGABYTE, type Settings, type StepSettings } from "./settings.js";
import type { Step } from "./step.js";

/** A case with every setting resolved. */
export interface Case {
  /** Absolute. The kernel starts in its folder. */
  file: string;
  /** The format in which it is parsed and normalized. */
  format: number;
  /** The top of the project that the case belongs to, if it has one. */
  root?: string;
  settings: Settings;
  steps: Step[];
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
    const limit = config.settings.max_case_mb;
    if ((statOf(file)?.size ?? 0) > limit * MEGABYTE) {
      throw new UsageError(`${displayPath(file)}: the case is over ${limit} MB; raise max_case_mb in golden.toml`);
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
  const parsed = parseInput(text, displayPath(file));
  const own = parsed.settings.map((each) => ({ ...each, kernelBase: each.kernel && path.dirname(file) }));
  const settings = layer(config.settings, ...own);
  const steps = parsed.steps.map((step) => ({ ...step, settings: layer<StepSettings>(settings, step.settings) }));
  return {
    file,
    format,
    root: config.root,
    settings: layer(settings, flags),
    steps: steps.map((step) => ({ ...step, settings: layer<StepSettings>(step.settings, flags) })),
    digest: caseDigest(settings, parsed.settings, steps),
  };
}
