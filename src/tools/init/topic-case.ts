// Makes the case of one topic, or adds to the case that is there. This file decides what to write, and writes nothing.
import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { hasEntry } from "../../base/files.js";
import { type Case, type CaseFile, caseIn, caseReader } from "../../case/case.js";
import { commentSignOf } from "../../case/comments.js";
import { configReader } from "../../case/config.js";
import type { Step } from "../../case/step.js";
import { otherSystemReason } from "../../case/systems.js";
import { caseText, type WrittenStep } from "../../case/write.js";
import { canonical, getString, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Exchange } from "../../record/exchange.js";
import { errorIn } from "../../record/faults.js";
import type { Format } from "../../record/formats/format.js";
import { NEWEST } from "../../record/formats/formats.js";
import { readableTranscript, readExpected } from "../../store/expected.js";
import { filesOf } from "../../store/names.js";
import { refuseForeign } from "../../store/recognize.js";
import { statusOf } from "../check/examination.js";
import { generatedCase } from "../generated/steps.js";
import { placeOfNewSteps, withSteps } from "./append.js";
import { looksGenerated, nameOf, newSteps, notAmong, skippedSteps } from "./matching.js";
import { type Bench, reasonOf, type Tried, trySteps } from "./try.js";
import type { Written } from "./written.js";

/** A topic's steps for this kernel, before they have been tried. */
export interface Draft {
  topic: string;
  file: string;
  language: string;
  settings: JsonObject;
  steps: WrittenStep[];
}

export interface TopicCase {
  /** The bytes that the case had. Absent if the case is new. */
  before?: Buffer;
  /** The bytes that the case is to have. */
  after: Buffer;
  added: WrittenStep[];
  /** The names of all steps that `init` has ever written into the case. */
  names: string[];
  /** The titles of the skipped steps that work on this kernel. */
  working: string[];
  /** The steps that the case had already, and that did not end as their `expect` demands. */
  unmet: Exchange[];
}

/** Says why a case's files are left as they are. The other topics still get their cases. */
export class Refusal extends Error {}

/** Reads a file that is there. A mistake in that file is a reason to leave the case alone. */
function orRefusal<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof UsageError ? new Refusal(error.message) : error;
  }
}

export async function makeCase(draft: Draft, written: Written, bench: Bench): Promise<TopicCase> {
  const files = orRefusal(() => filesOf(draft.file));
  const expected = orRefusal(() => readExpected(files));
  // The case will be recorded in the format of its `.expected`, so it is tried in that format too.
  const format = expected?.format ?? NEWEST;
  if (hasEntry(draft.file)) {
    const approvedFor = getString(readableTranscript(expected)?.kernel, "language_info", "name");
    const language = approvedFor ?? written.language ?? draft.language;
    if (language.toLowerCase() !== draft.language.toLowerCase())
      throw new Refusal(`it is for the language "${language}"`);
    return extendedCase(draft, format, written.steps[draft.topic], bench);
  }
  orRefusal(() => refuseForeign(files.output, "move it away"));
  return newCase(draft, format, bench);
}

const textOf = ({ language, settings }: Draft, steps: WrittenStep[]): string =>
  caseText(commentSignOf(language), settings, steps);

const parsedSteps = (draft: Draft): Step[] => generatedCase(draft.file, textOf(draft, draft.steps)).steps;

/** A step that the user's own samples skip stays skipped. `first` is the index of the first step in its case. */
const indexesToTry = (steps: WrittenStep[], first: number): number[] =>
  steps.flatMap(({ options }, at) => (options?.skip ? [] : first + at));

async function newCase(draft: Draft, format: Format, bench: Bench): Promise<TopicCase> {
  const { file, steps } = draft;
  const bytes = Buffer.from(textOf(draft, steps.map(forTrial)));
  const testCase = caseIn(format, { file, bytes, config: configReader()(path.dirname(file)) });
  const added = asWritten(steps, 0, await trySteps(testCase, indexesToTry(steps, 0), bench));
  return { after: Buffer.from(textOf(draft, added)), added, names: testCase.steps.map(nameOf), working: [], unmet: [] };
}

async function extendedCase(
  draft: Draft,
  format: Format,
  written: string[] | undefined,
  bench: Bench,
): Promise<TopicCase> {
  const input = orRefusal(() => caseReader()(draft.file));
  const [present, generated] = [orRefusal(() => caseIn(format, input)), parsedSteps(draft)];
  if (!written && !looksGenerated(present.steps, generated)) throw new Refusal("init --full did not write it");
  refuseUnsuited(present, input);

  const fresh = newSteps(present.steps, generated, written);
  const untried = draft.steps.filter((_, at) => fresh.includes(at));
  const first = placeOfNewSteps(present);
  const bytesWith = (steps: WrittenStep[]): Buffer =>
    steps.length === 0 ? input.bytes : withSteps(input.bytes, present, steps, commentSignOf(draft.language));
  const longer = orRefusal(() => caseIn(format, { ...input, bytes: bytesWith(untried.map(forTrial)) }));
  const wanted = present.steps.toSpliced(first, 0, ...generated.filter((_, at) => fresh.includes(at)));
  if (summaryOf(longer.steps) !== summaryOf(wanted))
    throw new Refusal("new steps would not be read as steps; its last step may leave a string open");

  const tried = await trySteps(longer, indexesToTry(untried, first), bench);
  if (tried.obstacle) {
    const { step, fault = "" } = tried.obstacle;
    throw new Refusal(`new steps cannot be tried behind "${nameOf(step)}": ${reasonOf(fault)}`);
  }
  const added = asWritten(untried, first, tried);
  return {
    before: input.bytes,
    after: bytesWith(added),
    added,
    names: [...(written ?? []), ...notAmong(generated, written ?? []).map(nameOf)],
    working: await workingSteps(present, skippedSteps(present.steps, generated), bench),
    unmet: tried.exchanges.filter(({ fault }, at) => fault && !tried.needs.has(at)),
  };
}

function refuseUnsuited({ settings }: Case, { config }: CaseFile): void {
  if (settings.kernel !== config.settings.kernel) throw new Refusal("it names a kernel of its own");
  const reason = settings.skip || otherSystemReason(settings.systems);
  if (reason) throw new Refusal(`it is skipped: ${reason}`);
}

const summaryOf = (steps: Step[]): string => canonical(steps.map(({ title, type, content }) => [title, type, content]));

/** Tries the skipped steps at `indexes` without their `skip`, and gives the titles of those that need none. */
async function workingSteps(testCase: Case, indexes: number[], bench: Bench): Promise<string[]> {
  const { needs, obstacle } = await trySteps(testCase, indexes, bench);
  const isWorking = (at: number): boolean => !obstacle && needs.has(at) && !needs.get(at)?.skip;
  return testCase.steps.filter((_, at) => isWorking(at)).map(nameOf);
}

/**
 * In a draft, `expect="error"` marks code that is meant to fail. A kernel that replies `ok` to such code still gets the
 * step, so the trial does not demand the error.
 */
function forTrial(step: WrittenStep): WrittenStep {
  const { expect, ...others } = step.options ?? {};
  return expect === "error" ? { ...step, options: others } : step;
}

/** The steps with the options that the trial has shown them to need. `first` is the index of the first in its case. */
function asWritten(steps: WrittenStep[], first: number, { needs, exchanges }: Tried): WrittenStep[] {
  return steps.map((step, at) => {
    const { settle, skip } = needs.get(first + at) ?? {};
    const exchange = exchanges[first + at];
    const expect = exchange && !skip ? expectationOf(exchange, step.options?.expect === "error") : undefined;
    const options = { ...(settle && { settle }), ...(expect && { expect }), ...(skip && { skip }) };
    return { ...step, options: { ...forTrial(step).options, ...options } };
  });
}

/**
 * `golden run` warns of an error that is not expected, so a step that fails needs an `expect`. Only code that is meant to
 * fail gets `"error"`. Other code may fail because the kernel lacks a feature, and `"any"` lets a better kernel be approved.
 */
function expectationOf(exchange: Exchange, isMeantToFail: boolean): "error" | "any" | undefined {
  const { kind, expect, interrupt_after } = exchange.step;
  if (kind !== "execute" || expect || interrupt_after !== undefined || !errorIn(exchange)) return undefined;
  return isMeantToFail && statusOf(exchange) === "error" ? "error" : "any";
}
