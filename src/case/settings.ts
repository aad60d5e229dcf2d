import type { KernelDefinition } from "../jupyter/kernel/spec/spec.js";
import { FINDING_NAMES, type FindingName } from "../jupyter/protocol/findings.js";
import { isObject, type JsonObject } from "../jupyter/protocol/json.js";
import { DEPTH_CEILING } from "../jupyter/protocol/json-parse.js";
import { readParameters } from "./parameter-values.js";
import type { Scrub } from "./scrub/replace.js";
import { readSystems, type System } from "./systems.js";
import * as read from "./values.js";

export const RULE_NAMES = [
  "streams",
  "ansi",
  "redraws",
  "progress",
  "images",
  "paths",
  "pids",
  "ids",
  "timestamps",
  "addresses",
  "timings",
  "tips",
  "versions",
  "frames",
  "debugger",
] as const;
export type RuleName = (typeof RULE_NAMES)[number];

export const ISOLATIONS = ["process", "fork", "none"] as const;

export const FIGURES = ["pixels", "both", "content"] as const;
export type Figures = (typeof FIGURES)[number];

export const AGAINST = ["expected", "stored", "nothing"] as const;
export type Against = (typeof AGAINST)[number];

export const ENDINGS = ["ok", "error", "timeout", "death", "any"] as const;
export type Ending = (typeof ENDINGS)[number];

/** The settings that a single step may change. */
export interface StepSettings {
  timeout: number;
  settle: number;
  ignore: string[];
  scrub: Scrub[];
  keep: RuleName[];
  digits?: number;
  rtol?: number;
  atol?: number;
  image_tolerance?: number;
}

/** The setting `notebooks` of a single `golden.toml`. `base` is the folder of that file. */
export interface NotebookGlobs {
  base: string;
  patterns: string[];
}

export interface Settings extends StepSettings {
  notebooks: NotebookGlobs[];
  /** Where the kernel starts, if not in the case's folder. Absolute, once the file that sets it is read. */
  cwd?: string;
  kernel?: string;
  /** The folder of the file that set `kernel`, in case it is a path. */
  kernelBase?: string;
  /** The kernel and language that a notebook's metadata names. Present only if no setting chooses a kernel. */
  notebookKernel?: { name?: string; language?: string };
  against: Against;
  optional: boolean;
  skip?: string;
  systems?: System[];
  env: Record<string, string>;
  /** Code that runs in each new process, before the steps. */
  setup?: string;
  seed?: number;
  /** The values that a notebook gets behind its cell with the tag `parameters`. */
  parameters?: JsonObject;
  /** A file of nbval's patterns. Absolute, once the file that sets it is read. */
  sanitize?: string;
  /** The default `expect` of each recorded execute step. */
  expect?: Ending;
  figures?: Figures;
  kernels: Record<string, KernelDefinition>;
  isolation: (typeof ISOLATIONS)[number];
  /** Modules that are imported before the fork. */
  preload: string[];
  allow: FindingName[];
  start_timeout: number;
  /** Seconds that a local kernel gets to end by itself. */
  shutdown_timeout?: number;
  max_case_mb: number;
  max_message_mb: number;
  max_output_mb: number;
  max_depth: number;
}

/** The settings that may stand both in a case's `[settings]` and in `golden.toml`. */
export type CaseKeys = Omit<Settings, "kernels" | "kernelBase" | "notebookKernel" | "notebooks">;

export const DEFAULTS: Settings = {
  against: "expected",
  timeout: 30,
  settle: 0,
  ignore: [],
  scrub: [],
  keep: [],
  notebooks: [],
  optional: false,
  env: {},
  kernels: {},
  isolation: "process",
  preload: [],
  allow: [],
  start_timeout: 60,
  max_case_mb: 16,
  max_message_mb: 100,
  max_output_mb: 200,
  max_depth: 200,
};

export const MEGABYTE = 1024 * 1024;

const tolerance = read.numberWhere("a number, 0 or above", (value) => value >= 0);

export const STEP_READERS: read.Readers<StepSettings> = {
  timeout: read.duration,
  settle: read.delay,
  ignore: read.texts,
  scrub: read.scrubs,
  keep: read.choices("rule", RULE_NAMES),
  digits: read.integerIn(1, 17),
  rtol: tolerance,
  atol: tolerance,
  image_tolerance: read.numberWhere("a share from 0 to 1", (share) => share >= 0 && share <= 1),
};

export const environment: read.Reader<Record<string, string>> = (value) => {
  const isScalar = (item: unknown): boolean => typeof item !== "object" && !String(item).includes("\0");
  if (!isObject(value) || !Object.values(value).every(isScalar)) return read.refuse("a table of texts");
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, String(item)]));
};

const modules: read.Reader<string[]> = (value) => {
  const names = read.texts(value);
  return names.every((name) => /^(?!\d)\w+(?:\.\w+)*$/.test(name))
    ? names
    : read.refuse('names of modules, as in ["pandas"]');
};

/** A file is read into a single string, and a string in Node holds at most 512 MB. */
export const LARGEST_FILE_MB = 500;

const megabytes = read.numberWhere(
  `a number of megabytes, above 0 and up to ${LARGEST_FILE_MB}`,
  (size) => size > 0 && size <= LARGEST_FILE_MB,
);

export const CASE_READERS: read.Readers<CaseKeys> = {
  ...STEP_READERS,
  kernel: read.text,
  optional: read.flag,
  skip: read.skipReason,
  systems: readSystems,
  env: environment,
  against: read.choice("way", AGAINST),
  setup: read.text,
  // R and NumPy both accept a seed in this range.
  seed: read.integerIn(0, 2 ** 31 - 1),
  parameters: readParameters,
  sanitize: read.text,
  expect: read.choice("ending", ENDINGS),
  figures: read.choice("way", FIGURES),
  cwd: read.text,
  isolation: read.choice("isolation", ISOLATIONS),
  preload: modules,
  allow: read.choices("finding", FINDING_NAMES),
  start_timeout: read.duration,
  shutdown_timeout: read.delay,
  max_case_mb: megabytes,
  max_message_mb: megabytes,
  max_output_mb: megabytes,
  max_depth: read.integerIn(2, DEPTH_CEILING),
};

/** Later layers win key by key; lists add up, and tables merge. */
export function layer<T extends StepSettings>(base: T, ...layers: Partial<T>[]): T {
  const result: Record<string, unknown> = { ...(base as object) };
  for (const [key, value] of layers.flatMap((each) => Object.entries(each))) {
    const below = result[key];
    // A case must be able to narrow the `systems` of its folder, so that list is replaced.
    if (Array.isArray(below) && Array.isArray(value) && key !== "systems") result[key] = [...below, ...value];
    else if (isObject(below) && isObject(value)) result[key] = { ...below, ...value };
    else if (value !== undefined) result[key] = value;
  }
  return result as T;
}
