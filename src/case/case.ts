import path from "node:path";
import { decodeText } from "../base/decode.js";
import { UsageError } from "../base/errors.js";
import { displayPath, readBytes, relativePath, statOf } from "../base/files.js";
import { getString } from "../jupyter/protocol/json.js";
import { replyTypeOf } from "../jupyter/protocol/message.js";
import type { Warning } from "./cell.js";
import { type Config, configReader, fromFolder } from "./config.js";
import { caseDigest } from "./digest.js";
import { withParameters } from "./notebook/parameters.js";
import { isNotebookName } from "./notebook/read.js";
import { isNotebookOrScript } from "./notebook/script.js";
import { directiveOf } from "./notebook/tools.js";
import { type ParsedCase, parseInput } from "./parse.js";
import { readSanitizer } from "./sanitize.js";
import { type Figures, LARGEST_FILE_MB, layer, MEGABYTE, type Settings, type StepSettings } from "./settings.js";
import type { Step } from "./step.js";
import type { Parsing } from "./syntax.js";

/** A case with every setting resolved. */
export interface Case
  extends Pick<Parsing, "passesLostReplies" | "awaitsExit" | "hasProbes" | "seedsWorkers" | "okMeansNoError"> {
  /** The setting `figures`, or its default for this kind of file. */
  figures: Figures;
  /** Absolute: an `.input`, or a notebook. */
  file: string;
  /** The format in which it is parsed and normalized. */
  format: number;
  /** The top folder of the project that the case belongs to, if it belongs to a project. */
  root?: string;
  settings: Settings;
  steps: Step[];
  warnings: Warning[];
  /** A hash of everything that the transcript is made from, except the kernel. */
  digest: string;
}

/** What a case is made from. */
export interface CaseFile {
  /** An absolute path. The file need not exist. */
  file: string;
  bytes: Buffer;
  config: Config;
  /** The settings from the command line, which win over all others. */
  flags?: Partial<Settings>;
}

export type CaseReader = (file: string) => CaseFile;

/** Returns a function that reads a case's file and settings. It reads each `golden.toml` only once. */
export function caseReader(flags: Partial<Settings> = {}): CaseReader {
  const configOf = configReader();
  return (file) => {
    const config = configOf(path.dirname(file));
    // `max_case_mb` does not apply to a notebook, since most of its size is stored outputs.
    const size = statOf(file)?.size ?? 0;
    const limit = isNotebookName(file) ? LARGEST_FILE_MB : config.settings.max_case_mb;
    if (size > limit * MEGABYTE) {
      const remedy = isNotebookName(file) ? "clear its outputs" : "raise max_case_mb in golden.toml";
      throw new UsageError(`${displayPath(file)}: the case is over ${limit} MB; ${remedy}`);
    }
    return { file, bytes: readBytes(file), config, flags };
  };
}

export const NO_CODE = "a notebook with no code";

/** Parses a file as a case in the given format, and resolves its settings. */
export function caseIn(parsing: Parsing, { file, bytes, config, flags = {} }: CaseFile): Case {
  const { version: format, passesLostReplies, awaitsExit, hasProbes } = parsing;
  const name = displayPath(file);
  const text = decodeText(bytes, name);
  const asWritten = parseInput(text, name, parsing);
  const folder = path.dirname(file);
  const timeout = isNotebookOrScript(file) && !config.setsTimeout ? parsing.notebookTimeout : undefined;
  const own = settingsOf(asWritten, layer(config.settings, { timeout }), folder);
  const injecting = withParameters(parsing, layer(own, flags).parameters, file, text);
  const parsed = injecting ? parseInput(text, name, injecting) : asWritten;
  const sanitizer = own.sanitize
    ? readSanitizer(own.sanitize, parsing.sanitizesAsNbval === true)
    : { scrub: [], notes: [] };
  const settings = layer(own, { scrub: sanitizer.scrub });
  const against = flags.against ?? settings.against;
  const steps = parsed.steps.map((step) => ({ ...step, settings: layer<StepSettings>(settings, step.settings) }));
  const followsNotebook = parsing.refusesNotebookErrors === true && isNotebookOrScript(file);
  const errors: ErrorPolicy = {
    expect: settings.expect,
    refusesInCode: against !== "expected" || followsNotebook,
    refusesInComms: against !== "expected",
    heedsDirective: followsNotebook && parsed.settings.some(({ expect }) => expect === "any"),
  };
  const resolved = (step: Step): Step => ({
    ...withEnding(step, errors),
    settings: layer<StepSettings>(step.settings, flags),
    stored: against === "stored" || (against === "nothing" && step.stored?.isChecked) ? step.stored : undefined,
  });
  const figures = settings.figures ?? (hasProbes && isNotebookOrScript(file) ? "both" : "pixels");
  // The digest gets `cwd` as a relative path, which is the same in every checkout.
  const cwd = settings.cwd && (relativePath(folder, settings.cwd) || undefined);
  return {
    file,
    format,
    passesLostReplies,
    awaitsExit,
    hasProbes,
    seedsWorkers: parsing.seedsWorkers,
    okMeansNoError: parsing.okMeansNoError,
    figures: against === "expected" ? figures : "pixels",
    root: config.root,
    warnings: [...parsed.warnings, ...sanitizer.notes.map((message) => ({ message }))],
    settings: layer(settings, flags),
    steps: steps.map(resolved),
    digest: caseDigest({ ...settings, cwd }, parsed.settings, steps),
  };
}

function settingsOf(
  { settings: own, steps, kernelspec, language }: ParsedCase,
  configured: Settings,
  folder: string,
): Settings {
  const settings = layer(configured, ...own.map((each) => fromFolder(each, folder)));
  if (steps.length === 0) settings.skip ||= NO_CODE;
  if (settings.kernel || !(kernelspec || language)) return settings;
  return { ...settings, kernel: kernelspec, notebookKernel: { name: kernelspec, language } };
}

/** What a case says about errors in the steps that have no `expect` of their own. */
interface ErrorPolicy extends Pick<Settings, "expect"> {
  refusesInCode: boolean;
  refusesInComms: boolean;
  /** True if the notebook allows errors as a whole, which a cell can take back with Quarto's `#| error: false`. */
  heedsDirective: boolean;
}

function withEnding(step: Step, { expect, refusesInCode, refusesInComms, heedsDirective }: ErrorPolicy): Step {
  if (step.expect || step.record === false || step.interrupt_after !== undefined) return step;
  const refusing: Step = { ...step, isErrorRefused: true };
  if (step.type.startsWith("comm_") && !replyTypeOf(step.type))
    return refusesInComms && (expect ?? "ok") === "ok" ? refusing : step;
  if (step.kind !== "execute") return step;
  if (heedsDirective && directiveOf(getString(step.content, "code") ?? "", "error") === false) return refusing;
  if (expect) return { ...step, expect };
  return refusesInCode ? refusing : step;
}

/** Where a case's kernel starts. */
export const folderOf = ({ file, settings }: Pick<Case, "file" | "settings">): string =>
  settings.cwd ?? path.dirname(file);

/** Where a step stands in its file. A step that has been removed from the case gets the place of the last step. */
export function locationOf({ steps }: Case, index: number): Pick<Step, "line" | "cell"> {
  const { line = 1, cell } = steps[index] ?? steps.at(-1) ?? {};
  return { line, cell };
}

/** All the code that a case sends: its setting `setup`, and then the code of each step. */
export const allCodeOf = ({ settings, steps }: Case): string =>
  [settings.setup, ...steps.map(({ content }) => getString(content, "code"))].join("\n");
