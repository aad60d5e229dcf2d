// `--against stored --update` writes a run's outputs into the notebook: into the cells that did not pass, and into those that
// were never run. A figure that has no description gets one, so that later runs compare it.
import { displayPath } from "../base/files.js";
import { zip } from "../base/lists.js";
import { type Case, caseIn, locationOf } from "../case/case.js";
import type { Stored, Warning } from "../case/cell.js";
import { type CellRun, withOutputs } from "../case/notebook/outputs.js";
import { skipsRest } from "../case/transcript/skip.js";
import type { Figure } from "../case/transcript/types.js";
import { compare } from "../judge/compare/compare.js";
import { hasPicture, picturesAmong, storedFigure, withStoredFigure } from "../judge/notebook-outputs/figures.js";
import { shownAfter } from "../judge/notebook-outputs/front-end.js";
import { storedSides } from "../judge/notebook-outputs/sides.js";
import { outputsToSave } from "../judge/notebook-outputs/to-save.js";
import type { Transcribed } from "../judge/reference.js";
import { isObject, type JsonObject } from "../jupyter/protocol/json.js";
import type { Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { transcriptOf } from "../record/normalize/recording.js";
import { replaceInput, type Snapshot } from "../store/snapshot.js";
import type { Subject } from "./evidence.js";
import type { Plan } from "./plan.js";
import type { RecordOnce } from "./record.js";
import { type Recordings, recordByPlan } from "./transcribe.js";

export interface Update {
  /** The notebook's new bytes, and the case with its new stored outputs. Absent if there is nothing to write. */
  edit?: { bytes: Buffer; testCase: Case };
  warnings: Warning[];
}

const VARYING_FIGURE =
  "its figure varies between runs, so it gets no description and is not compared; if its data are random, set seed = 0";
const SCRUBBED = "a scrub has replaced text in the outputs that were written; a pattern in a sanitize file would not";
const UNSTORABLE =
  "the notebook is not updated, since this cell would still fail: a scrub changes its own replacement, or the kernel has sent an output that nbformat cannot hold";

/** A cell that skips the rest of its notebook has a fault too. */
const isComplete = ({ exchanges }: Recording): boolean => exchanges.every(({ fault }) => !fault);

/** The steps that have a change against these stored outputs, which by default are the notebook's. */
async function changedSteps(recorded: Transcribed, stored?: (Stored | undefined)[]): Promise<Set<number>> {
  return new Set(compare(...(await storedSides(recorded, stored))).map(({ step }) => step));
}

/** For each step, the description of each picture that it shows. */
function figuresOf({ transcript }: Transcribed): (Figure | undefined)[][] {
  return shownAfter(transcript.steps).outputs.map((outputs) => picturesAmong(outputs).map(({ figure }) => figure));
}

const picturesIn = (stored: Stored | undefined): JsonObject[] =>
  (stored?.outputs ?? []).filter(isObject).filter(hasPicture);

/** Records as the plan says, and a second time if the plan allows that and the first recording leaves a doubt. */
export async function recordForUpdate(subject: Subject, plan: Plan, recordOnce: RecordOnce): Promise<Recordings> {
  const recorded = await recordByPlan(subject, plan, recordOnce);
  const [first, second] = recorded.recordings;
  if (second || plan.most < 2 || !(await needsSecondRecording(first))) return recorded;
  return recordByPlan(subject, { ...plan, least: 2 }, recordOnce, recorded);
}

/**
 * Whether one recording is too little to know what to write. What is compared for the first time is recorded twice, as a new
 * case is, and a cell is not rewritten for an id that is new in each run.
 */
async function needsSecondRecording(first: Transcribed): Promise<boolean> {
  if (!isComplete(first.recording)) return false;
  const hasNewOutput = zip(shownAfter(first.transcript.steps).outputs, first.testCase.steps).some(
    ([outputs, { stored }]) => {
      if (!stored) return false;
      const hasNewFigure = outputs.some(({ figure }) => figure) && !picturesIn(stored).some(storedFigure);
      return hasNewFigure || (!stored.wasRun && outputs.length > 0);
    },
  );
  if (hasNewOutput || first.tokens.size === 0) return hasNewOutput;
  const withAllIds = { ...first, transcript: transcriptOf(first, new Set(first.tokens.keys())) };
  const [changed, changedBeyondIds] = [await changedSteps(first), await changedSteps(withAllIds)];
  return [...changed].some((step) => !changedBeyondIds.has(step));
}

/** Works out the update, and writes nothing. */
export async function planUpdate({ input }: Snapshot, { recordings }: Recordings): Promise<Update> {
  const [first, ...others] = recordings;
  const { testCase, recording } = first;
  if (!isComplete(recording)) return { warnings: [] };
  const { outputs: plain, widgets, scrubbed } = await outputsToSave(first);
  const described = zip(plain, figuresOf(first)).map(([outputs, figures]) => withFigures(outputs, figures));
  const varying = await stepsWithVaryingFigures(others, described);
  const changed = await changedSteps(first);

  const warnings: Warning[] = [];
  const warn = (step: number, message: string): void => void warnings.push({ ...locationOf(testCase, step), message });
  const runs = zip(testCase.steps, recording.exchanges).flatMap(([{ cell, stored }, { outcome }], at): CellRun[] => {
    if (cell === undefined || !stored || outcome === "skipped" || outcome === "not run") return [];
    if (outcome) return [{ cell }];
    // A figure that has been compared stays so. If it has begun to vary, the report says that the next run will fail.
    const isLeftUndescribed = varying.has(at) && !picturesIn(stored).some(storedFigure);
    if (isLeftUndescribed) warn(at, VARYING_FIGURE);
    const outputs = (isLeftUndescribed ? plain : described)[at] ?? [];
    if (stored.wasRun && !changed.has(at)) return [{ cell, replacements: newlyDescribed(stored, outputs) }];
    if (scrubbed.has(at)) warn(at, SCRUBBED);
    return [{ cell, outputs }];
  });
  if (!runs.some(({ outputs, replacements }) => outputs || replacements?.size)) return { warnings };

  const bytes = withOutputs(input.bytes, displayPath(input.file), runs, widgets);
  const { steps } = caseIn(formatOf(testCase.format), { ...input, bytes });
  const updated = { ...testCase, steps };
  const [stillChanged] = await changedSteps({ ...first, testCase: updated });
  if (stillChanged === undefined) return { edit: { bytes, testCase: updated }, warnings };
  return { warnings: [{ ...locationOf(testCase, stillChanged), message: UNSTORABLE }] };
}

/**
 * Writes the notebook, unless the transcript has a fault. If it did, `snapshot` and `judged` have the new notebook. Throws
 * if the notebook or its settings were saved since the run began.
 */
export function carryOut(
  { edit, warnings }: Update,
  snapshot: Snapshot,
  judged: Transcribed,
): { snapshot?: Snapshot; judged?: Transcribed; warnings: Warning[] } {
  const faulty = judged.transcript.steps.find(({ fault }) => fault);
  if (faulty) {
    const reason = skipsRest(faulty) ? "a cell has skipped the rest of it" : "it has a fault";
    return { warnings: [{ message: `the notebook is not updated, since ${reason}` }] };
  }
  if (!edit) return { warnings };
  return { snapshot: replaceInput(snapshot, edit.bytes), judged: { ...judged, testCase: edit.testCase }, warnings };
}

/** With another number of pictures, the setting `ignore` has left some out, and none is described. */
function withFigures(outputs: JsonObject[], figures: (Figure | undefined)[]): JsonObject[] {
  const pictures = outputs.filter(hasPicture);
  if (pictures.length !== figures.length) return outputs;
  return outputs.map((output) => {
    const figure = figures[pictures.indexOf(output)];
    return figure ? withStoredFigure(output, figure) : output;
  });
}

/** Holds each later recording against the figures that would be stored, as the next run will. */
async function stepsWithVaryingFigures(others: Transcribed[], described: JsonObject[][]): Promise<Set<number>> {
  const stored = described.map((outputs) => ({ outputs, wasRun: outputs.some(storedFigure), isChecked: false }));
  const varying = new Set<number>();
  for (const other of others) {
    const changes = compare(...(await storedSides(other, stored)));
    for (const { step, field = "" } of changes) if (/^figure|^content\.data\.image\//.test(field)) varying.add(step);
  }
  return varying;
}

/** For a cell that passes: the figures that take the place of stored pictures with no description, by the output's index. */
function newlyDescribed(stored: Stored, outputs: JsonObject[]): Map<number, JsonObject> {
  const [olds, news] = [picturesIn(stored), outputs.filter(hasPicture)];
  if (olds.length !== news.length) return new Map();
  const pairs = zip(olds, news).filter(([old, now]) => !storedFigure(old) && storedFigure(now));
  return new Map(pairs.map(([old, now]) => [stored.outputs.filter(isObject).indexOf(old), now]));
}
