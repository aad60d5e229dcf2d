import type { Warning } from "../../case/cell.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import type { MovedCase } from "../../store/moved.js";
import type { Change } from "../compare/change.js";
import type { Finding } from "../findings/findings.js";
import type { EnvironmentChange } from "./environment.js";
import type { ToleratedNumbers } from "./uncompared.js";

/** The version of the JSON results. Fields may be added within it. */
export const RESULTS_VERSION = 1;

export const STATUSES = ["passed", "failed", "new", "error", "skipped"] as const;
export type Status = (typeof STATUSES)[number];

/** Where in a case something happened. */
export interface StepLocation {
  /** From 0. */
  step: number;
  title: string;
  line?: number;
  /** In a notebook: the number of the cell, from 1. */
  cell?: number;
}

/** A step that did not end as its case demands. It fails the case whatever is approved. */
export interface Fault extends StepLocation {
  message: string;
  /** That of the error which the step ended in. */
  traceback?: string;
}

/** What differed between the recordings of a case. */
export interface Variation extends StepLocation {
  field: string;
  samples: string[];
  /** The files that the case changed while it was recorded. A later recording may have read them. */
  files?: string[];
  /** The options that would end all that varies in the step; empty if there are none. */
  fix: string;
  /** What else to know or do, where options are no whole answer. */
  advice?: string;
}

/** Options that `--fix` has added to a step. */
export interface AppliedFix extends StepLocation {
  options: string;
}

export interface CaseResult {
  /** The `.input`, relative to the current folder. */
  path: string;
  status: Status;
  duration_ms: number;
  /** Why it was skipped, or what the error was. */
  reason?: string;
  /** For the status `error`: a wrong file or setting, or a kernel that did not start. */
  error?: "file" | "start";
  /** What it was held against, if not its `.expected`. */
  against?: "stored" | "nothing";
  changes: Change[];
  faults: Fault[];
  findings: Finding[];
  /** How many steps a fault kept from running. */
  not_run?: number;
  warnings?: Warning[];
  /** How often the case ran, if that was more than once. */
  recordings?: number;
  variations?: Variation[];
  fixes?: AppliedFix[];
  /** The format that it was recorded in. */
  format?: number;
  /** The `.expected` files that `--migrate` has rewritten. */
  migrated?: string[];
  kernel?: JsonObject;
  /** The kernel that the `.expected` came from, if it was another. */
  approved_kernel?: JsonObject;
  /** For a case that has changes: how its environment differs from the approved one. */
  environment?: EnvironmentChange[];
  /** The options under which it would pass, if it fails only in last digits. */
  tolerance?: string;
  /** How many of its pictures are redrawn, and pass. */
  redrawn?: number;
  tolerated?: ToleratedNumbers;
  /** How many stored values were accepted for their shape alone, as another machine's folder is. */
  by_shape?: number;
  /** How many stored pictures have no description, and so were not compared. */
  uncompared_pictures?: number;
  skipped_steps?: number;
  /** The tail of what the kernel process printed, if the case has a fault, or fails with a `must` finding. */
  log?: string;
  /** The `.output` that was written. */
  output?: string;
  /** The text of that file, where a reporter needs it. */
  transcript?: string;
  /** The notebook that `--save` has written. */
  saved?: string;
  /** True if this run approved the transcript, or wrote outputs into the notebook. */
  updated?: true;
}

export interface Shard {
  /** From 1. */
  index: number;
  total: number;
}

export interface Results {
  golden_results: number;
  variant?: string;
  /** `suite` is a digest of the paths of all shards together. */
  shard?: Shard & { suite: string };
  duration_ms: number;
  cases: CaseResult[];
  /** `.expected` files that have no `.input` or notebook. */
  orphans: string[];
  /** Those of them that fit a case which has none. */
  moved?: MovedCase[];
  /** Whether orphans fail the run, as they do in CI. */
  orphans_fail: boolean;
  /** The notebooks that stand in the folders that were searched, and are no cases. */
  not_cases?: string[];
  /** How many cases `--changed` has left out. */
  unchanged?: number;
}

export function emptyResult(path: string, status: Status, details: Partial<CaseResult> = {}): CaseResult {
  return { path, status, duration_ms: 0, changes: [], faults: [], findings: [], ...details };
}

export function resultsOf(cases: CaseResult[], details: Partial<Results> = {}): Results {
  return { golden_results: RESULTS_VERSION, duration_ms: 0, orphans: [], orphans_fail: false, ...details, cases };
}

export const isFailure = ({ status }: CaseResult): boolean => status !== "passed" && status !== "skipped";

export function exitCodeOf({ cases, orphans, orphans_fail }: Results): 0 | 1 | 2 | 125 {
  if (cases.some(({ error }) => error === "file")) return 2;
  if (cases.some(({ status }) => status === "failed" || status === "new")) return 1;
  if (orphans_fail && orphans.length > 0) return 1;
  return cases.some(({ error }) => error === "start") ? 125 : 0;
}
