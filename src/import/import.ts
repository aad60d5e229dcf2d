import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, readText } from "../base/files.js";
import { titleOf } from "../compare/change.js";
import { isKernelPath } from "../kernel/spec/spec.js";
import type { Tolerances } from "../normalize/edition.js";
import { tokensOf, withoutNoise } from "../normalize/evidence.js";
import { applyReplacements, applyRules, editionOf } from "../normalize/normalize.js";
import { toRecordedStep } from "../record/entries.js";
import type { Fault } from "../results/results.js";
import type { KernelChoice } from "../run/kernels.js";
import { transcribeFresh } from "../run/transcribe.js";
import { withScrubs } from "../scrub/scrub.js";
import { createCase, takenFileOf } from "../store/inputs.js";
import { filesOf, inputNamed } from "../store/names.js";
import { writeOutput } from "../store/output.js";
import { caseLoader } from "../suite/case.js";
import { RULE_NAMES } from "../suite/settings.js";
import { type Entry, NEWEST_FORMAT, type RecordedStep } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { readDefinitions } from "./definitions.js";
import { type Draft, draftText, isProse } from "./draft.js";
import { draftOfDefinition } from "./kernel-test.js";
import { draftOfNotebook } from "./notebook.js";
import { readSanitizer } from "./sanitize.js";

export interface ImportOptions extends KernelChoice {
  out: string;
  sanitize?: string;
}

export interface Imported {
  draft: Draft;
  /** Absent if the source had nothing to make a step of. */
  input?: string;
}

/** Writes a case for each test class, document or notebook in a file; or, if any of the names is taken, none. */
export async function writeCases(file: string, options: ImportOptions): Promise<Imported[]> {
  const { name: stem, ext } = path.parse(file);
  if (!/^\.(?:ipynb|py|toml|ya?ml)$/i.test(ext))
    throw new UsageError(`${file}: import reads .ipynb, .py, .toml and .yaml files`);
  const source = readText(file);
  const drafts =
    ext.toLowerCase() === ".ipynb"
      ? [draftOfNotebook(source, file, stem)]
      : (await readDefinitions(source, file)).map(draftOfDefinition);
  const runnable = drafts.filter(({ steps }) => !steps.every(isProse));
  if (runnable.length === 0) {
    const notes = drafts.flatMap((draft) => draft.notes).map((note) => `\n  ${note}`);
    throw new UsageError(
      `${file}: nothing to import: it has no code cell, and no jupyter_kernel_test sample that is a literal${notes.join("")}`,
    );
  }
  const sanitizer =
    options.sanitize === undefined ? undefined : readSanitizer(readText(options.sanitize), options.sanitize);
  const names: string[] = [];
  const imported = drafts.map((draft): Imported => {
    if (!runnable.includes(draft)) return { draft };
    const { kernel } = options;
    if (kernel)
      draft.settings.kernel =
        isKernelPath(kernel) && !path.isAbsolute(kernel) ? `./${path.relative(options.out, kernel)}` : kernel;
    if (sanitizer) draft.settings.scrub = sanitizer.scrub;
    draft.notes.push(...(sanitizer?.notes ?? []));
    const wanted = runnable.length > 1 ? `${stem}-${draft.name.replace(/[^\w-]/g, "_")}` : stem;
    const name = names.includes(wanted) ? `${wanted}-${names.length + 1}` : wanted;
    names.push(name);
    return { draft, input: path.resolve(options.out, inputNamed(name)) };
  });
  const taken = imported.map(({ input }) => input && takenFileOf(input)).find(Boolean);
  if (taken)
    throw new UsageError(
      `${displayPath(taken)} is there already, and import never overwrites; move it, or choose another --out`,
    );
  for (const { draft, input } of imported) if (input) createCase(input, draftText(draft));
  return imported;
}

const LIGHT_RULES = ["streams", "ansi", "redraws"];

/** Records an imported case for the first time, writes its `.output`, and gives what disagrees with the source. */
export async function verifyCase(draft: Draft, input: string, choice: KernelChoice): Promise<Fault[]> {
  const testCase = caseLoader()(input, NEWEST_FORMAT);
  const { transcript, take, tolerances } = await transcribeFresh(testCase, choice);
  const { recording, context } = take;
  const edition = editionOf(testCase.format);
  const constants = tokensOf(transcript.steps);
  writeOutput(filesOf(input), writeTranscript(transcript));
  const drafted = draft.steps.filter((step) => !isProse(step));
  const keep = RULE_NAMES.filter((name) => !LIGHT_RULES.includes(name));
  return withScrubs((scrub) =>
    recording.exchanges.flatMap((exchange, step) => {
      const recorded = transcript.steps[step] as RecordedStep;
      const tidy = (raw: RecordedStep, fully = false): RecordedStep => {
        const own = [{ ...(tolerances[step] as Tolerances), ignore: [], keep: fully ? [] : keep }];
        const steps = applyReplacements(edition, applyRules(edition, [raw], own, context), own, scrub);
        const noise = fully ? [...tokensOf(steps).keys()].filter((token) => !constants.has(token)) : [];
        return withoutNoise(steps, own, new Set(noise), new Map()).steps[0] as RecordedStep;
      };
      const clean = (iopub: Entry[], fully?: boolean): Entry[] =>
        tidy({ request: recorded.request, iopub }, fully).iopub ?? [];
      const importedStep = { step: tidy(toRecordedStep(exchange)), clean, normalized: recorded.iopub ?? [] };
      const message = exchange.fault ?? (exchange.outcome ? undefined : drafted[step]?.verify?.(importedStep));
      return message === undefined ? [] : [{ step, title: titleOf(recorded), line: exchange.step.line, message }];
    }),
  );
}
