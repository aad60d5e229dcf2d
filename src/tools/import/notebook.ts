import { type Cell, isStep, type Stored } from "../../case/cell.js";
import { CELL_TYPES } from "../../case/notebook/read.js";
import { notebookOf, sourceOf } from "../../case/parse.js";
import { kernelsOf } from "../../jupyter/kernel/spec/language.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import { getString } from "../../jupyter/protocol/json.js";
import { NEWEST } from "../../record/formats/formats.js";
import type { Draft, DraftStep } from "./draft.js";

/** A text notebook stores no outputs, but an error in one of its cells still disagrees with it. */
const NEVER_RUN: Stored = { outputs: [], wasRun: false, isChecked: false };

export function draftOfNotebook(text: string, file: string, name: string): Draft {
  const { metadata, cells } = notebookOf(text, file);
  const source = sourceOf(text, file, NEWEST);
  const notes: string[] = [];
  const stepsOf = (cell: number | undefined): DraftStep[] =>
    source.cells.filter((each) => isStep(each) && each.number === cell).map(codeStep);
  const steps = cells.flatMap((cell, at): DraftStep[] => {
    if (cell.source.trim() === "") return [];
    if (Object.keys(cell.json.attachments ?? {}).length > 0) notes.push(`cell ${at + 1}: its attachments`);
    if (!CELL_TYPES.includes(cell.type)) notes.push(`cell ${at + 1}: its type, ${cell.type}`);
    // The prose of a text notebook may hold expressions, which are steps too.
    if (cell.type === "code") return stepsOf(at + 1);
    return [{ kind: cell.type === "markdown" ? "markdown" : "raw", body: cell.source }, ...stepsOf(at + 1)];
  });
  const { language = "", kernelspec } = source;
  const kernel = kernelspec ? getString(metadata, "kernelspec", "name") : (kernelsOf(language, {})[0] ?? language);
  const own = source.cells.filter(({ kind }) => kind === "settings").map(({ options }) => options);
  const { against: _against, ...settings }: JsonObject = Object.assign(kernel ? { kernel } : {}, ...own);
  return { name, language, settings, steps: [...stepsOf(undefined), ...steps], notes };
}

function codeStep({ title, number, options, body, stored }: Cell): DraftStep {
  const trimmed = body.replace(/\r\n?/g, "\n").replace(/^(?:[ \t]*\n)+|(?:\n[ \t]*)+$/g, "");
  return { title: title || (number ? `cell ${number}` : ""), body: trimmed, options, stored: stored ?? NEVER_RUN };
}
