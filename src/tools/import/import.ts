// This folder is `golden import`, which makes cases from notebooks and from jupyter_kernel_test definitions. Start with
// `writeCases` below. `notebook.ts` and `kernel-test.ts` each turn a source into a draft, and `verify.ts` records the
// new case and compares it with what the source asserted.
import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { displayPath, readText, relativePath } from "../../base/files.js";
import { commentSignOf } from "../../case/comments.js";
import { configReader } from "../../case/config.js";
import { DEFAULT_KERNEL } from "../../case/notebook/read.js";
import { isAnyNotebookName } from "../../case/notebook/script.js";
import { readSanitizer } from "../../case/sanitize.js";
import { caseText } from "../../case/write.js";
import { isKernelPath } from "../../jupyter/kernel/spec/spec.js";
import { getString } from "../../jupyter/protocol/json.js";
import type { KernelChoice } from "../../run/kernels.js";
import { createCase, takenFileOf } from "../../store/inputs.js";
import { inputNamed } from "../../store/names.js";
import { readDefinitions } from "./definitions.js";
import { type Draft, isProse } from "./draft.js";
import { draftOfDefinition } from "./kernel-test.js";
import { draftOfNotebook } from "./notebook.js";
import { findSources, type SourceFile } from "./sources.js";

export interface ImportOptions extends KernelChoice {
  out: string;
  sanitize?: string;
}

interface Imported {
  draft: Draft;
  /** Absent if the source had nothing to make a step of. */
  input?: string;
}

/**
 * Writes a case for each test class, document or notebook. If any source is invalid or any name is taken, writes
 * nothing.
 */
export async function writeCases(paths: string[], options: ImportOptions): Promise<Imported[]> {
  const { sanitize } = options;
  const notes = sanitize === undefined ? [] : readSanitizer(sanitize).notes;
  const imported: Imported[] = [];
  const inputs = new Set<string>();
  for (const source of findSources(paths)) {
    const drafts = await draftsOf(source);
    const folder = path.resolve(options.out, source.below);
    const { name: stem } = path.parse(source.file);
    for (const draft of drafts) {
      if (!hasStep(draft)) {
        imported.push({ draft });
        continue;
      }
      placeIn(folder, draft, source.file, options);
      if (sanitize !== undefined) draft.settings.sanitize = relativePath(folder, path.resolve(sanitize));
      draft.notes.push(...notes);
      const wanted = drafts.filter(hasStep).length > 1 ? `${stem}-${draft.name.replace(/[^\w-]/g, "_")}` : stem;
      let input = path.join(folder, inputNamed(wanted));
      for (let number = 2; inputs.has(input); number++) input = path.join(folder, inputNamed(`${wanted}-${number}`));
      inputs.add(input);
      imported.push({ draft, input });
    }
  }
  if (inputs.size === 0) throw new UsageError("nothing to import: these files have no code cell and no sample");
  const taken = [...inputs].map(takenFileOf).find(Boolean);
  if (taken) {
    throw new UsageError(
      `${displayPath(taken)} is there already, and import never overwrites; move it, or choose another --out`,
    );
  }
  for (const { draft, input } of imported)
    if (input) createCase(input, caseText(commentSignOf(draft.language), draft.settings, draft.steps));
  return imported;
}

const hasStep = ({ steps }: Draft): boolean => !steps.every(isProse);

async function draftsOf({ file, isNamed }: SourceFile): Promise<Draft[]> {
  const [name, text] = [displayPath(file), readText(file)];
  const drafts = isAnyNotebookName(file)
    ? [draftOfNotebook(text, name, path.parse(file).name)]
    : (await readDefinitions(text, name)).map(draftOfDefinition);
  if (isNamed && !drafts.some(hasStep)) {
    const notes = drafts.flatMap((draft) => draft.notes).map((note) => `\n  ${note}`);
    throw new UsageError(
      `${name}: nothing to import: it has no code cell, and no jupyter_kernel_test sample that is a literal${notes.join("")}`,
    );
  }
  return drafts;
}

/**
 * Sets the draft's `kernel`, `cwd` and `sanitize`, with their paths made relative to `folder`, where the case will be.
 */
function placeIn(folder: string, { settings }: Draft, source: string, { kernel }: ImportOptions): void {
  if (kernel)
    settings.kernel = isKernelPath(kernel) && !path.isAbsolute(kernel) ? `./${relativePath(folder, kernel)}` : kernel;
  if (!isAnyNotebookName(source)) return;
  const moved = (file: string): string => relativePath(folder, path.resolve(path.dirname(source), file));
  if (typeof settings.sanitize === "string") settings.sanitize = moved(settings.sanitize);
  if (!settings.kernel && !configReader()(folder).settings.kernel) settings.kernel = DEFAULT_KERNEL;
  const cwd = moved(getString(settings, "cwd") ?? ".");
  if (cwd === "") delete settings.cwd;
  else settings.cwd = cwd;
}
