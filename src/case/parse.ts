// This folder reads and writes golden's files as text: cases, settings and transcripts. It starts no kernel. Start
// here: `parseInput` splits a file into cells, with `percent/` or `notebook/`, and makes a step of each. `case.ts` then
// adds the settings of `golden.toml` and the flags.
import { UsageError } from "../base/errors.js";
import { plural, unknownName } from "../base/words.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { type Cell, isStep, PROSE, type Source, type Warning } from "./cell.js";
import { isComment } from "./comments.js";
import { CASE_FOLDER, namesSavedBy } from "./conversation.js";
import { readKernels } from "./kernels.js";
import { isKindName, KINDS } from "./kinds.js";
import { sourceOfNotebook } from "./notebook/cells.js";
import { isNotebookName, type NotebookContent, readNotebook } from "./notebook/read.js";
import { isNotebookOrScript } from "./notebook/script.js";
import { asNotebook, readTextNotebook, sourceOfText } from "./notebook/text/read.js";
import { isTextNotebookName } from "./notebook/text/recognize.js";
import { CASE_READERS, type CaseKeys, type Settings, type StepSettings } from "./settings.js";
import { buildStep, refuseBody, type Step } from "./step.js";
import type { Parsing } from "./syntax.js";
import { readAll, table } from "./values.js";

type ParsedStep = Step<Partial<StepSettings>>;

/** A case as its file has it, before `golden.toml` and the flags apply. */
export interface ParsedCase extends Pick<Source, "kernelspec" | "language"> {
  settings: Partial<Settings>[];
  steps: ParsedStep[];
  warnings: Warning[];
}

export function sourceOf(text: string, file: string, { syntax, forTools }: Parsing): Source {
  let source: Source;
  if (isNotebookName(file)) source = sourceOfNotebook(readNotebook(text, file), file);
  else if (isTextNotebookName(file)) source = sourceOfText(readTextNotebook(text, file), file);
  else source = syntax.split(text, file);
  return forTools?.(source, file) ?? source;
}

/** The cells and the metadata of an `.ipynb` or a text notebook, whose text has LF line ends. */
export const notebookOf = (text: string, file: string): NotebookContent =>
  isTextNotebookName(file) ? asNotebook(readTextNotebook(text, file)) : readNotebook(text, file);

/**
 * Parses an `.input`, script or notebook whose text has LF line ends. `file` tells which it is, and appears in errors.
 */
export function parseInput(text: string, file: string, parsing: Parsing): ParsedCase {
  const { cells, kernelspec, language, warnings = [] } = sourceOf(text, file, parsing);
  const parsed: ParsedCase = { settings: [], steps: [], warnings, kernelspec, language };
  const known = new Set<string>();
  for (const cell of cells) {
    const { kind } = cell;
    const location = `${file}:${cell.line}`;
    if (PROSE.includes(kind)) {
      parsed.warnings.push(...unsentCode(cell));
      continue;
    }
    if (kind === "settings") {
      refuseBody("[settings]", cell, file);
      parsed.settings.push(readSettings(cell.options, location));
      continue;
    }
    if (!isStep(cell)) continue;
    const name = kind || "execute";
    if (!isKindName(name)) {
      throw new UsageError(`${location}: ${unknownName("kind", name, [...Object.keys(KINDS), ...PROSE, "settings"])}`);
    }
    if (parsing.fillsCaseFolder || name === "debug") known.add(CASE_FOLDER);
    const step = buildStep(name, cell, file, known);
    parsed.steps.push(step);
    for (const saved of namesSavedBy(step)) known.add(saved);
  }
  if (parsed.steps.length === 0 && !isNotebookOrScript(file))
    throw new UsageError(`${file}: the case is empty: it has no step to run`);
  checkOrder(parsed.steps, file);
  return parsed;
}

function readSettings(options: JsonObject, location: string): Partial<Settings> {
  const { kernels, ...settings } = readAll<CaseKeys & { kernels: JsonObject }>(
    "setting",
    { ...CASE_READERS, kernels: table },
    options,
    () => location,
  );
  return kernels ? { ...settings, kernels: readKernels(kernels, () => location) } : settings;
}

/** Warns of code under a prose marker, which is never sent. Prose must be comments, or one string in triple quotes. */
function unsentCode({ kind, body, bodyLine, sign }: Cell): Warning[] {
  const lines = body.replace(/^[rR]?("""|''')[\s\S]*?\1/, (text) => text.replace(/.+/g, "")).split("\n");
  const unsent = lines.flatMap((line, at) => (isComment(line, sign) ? [] : at));
  if (unsent[0] === undefined) return [];
  const message = `no step sends ${plural(unsent.length, "line")} of code under a [${kind}] marker`;
  return [{ line: bodyLine + unsent[0], message }];
}

function checkOrder(steps: ParsedStep[], file: string): void {
  let previous: ParsedStep | undefined;
  let opened = false;
  // The names of the steps that go out together with this one, and so have had no message yet.
  let pending: string[] = [];
  for (const step of steps.filter(({ skip }) => !skip)) {
    const fail = (message: string): never => {
      throw new UsageError(`${file}:${step.line}: ${message}`);
    };
    if (previous?.kind === "shutdown") fail("no step can follow [shutdown]; use [restart] to go on in a new process");
    if (step.queue && (previous === undefined || previous.kind === "restart")) {
      fail("queue=true needs a running step to queue behind");
    }
    if (!step.queue || previous?.until !== undefined) pending = [];
    const early = step.uses?.find((name) => pending.includes(name));
    if (early) fail(`queue=true would send this step before ${early} has been saved`);
    pending.push(...namesSavedBy(step));
    opened ||= step.kind === "comm_open";
    if ((step.kind === "comm_msg" || step.kind === "comm_close") && step.content.comm_id === undefined && !opened) {
      fail(`a [${step.kind}] step needs comm_id="<comm-1>", or a [comm_open] step before it`);
    }
    previous = step;
  }
}
