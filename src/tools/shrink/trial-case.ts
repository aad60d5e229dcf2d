import { displayPath, readText } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { bodyOf, isStep } from "../../case/cell.js";
import { configReader } from "../../case/config.js";
import { withParameters } from "../../case/notebook/parameters.js";
import { sourceOf } from "../../case/parse.js";
import { caseText, type WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import { formatOf } from "../../record/formats/formats.js";
import { carriedSettings, kernelSettings } from "./carry.js";

export interface TrialStep {
  /** The step's index in the original case. */
  origin: number;
  kind: string;
  title: string;
  options: JsonObject;
  lines: string[];
}

/** The case that a trial runs, as plain data from which steps, lines and options can be removed. */
export interface TrialCase {
  /** The comment sign that begins its markers, such as `#`. */
  sign: string;
  /** The settings that shrinking never removes, because the case needs them to run by itself. */
  fixed: JsonObject;
  settings: JsonObject;
  steps: TrialStep[];
}

/** A case as it must be written in `folder` to run as it does in its own. */
export function trialCaseOf(testCase: Case, folder: string): TrialCase {
  const { file, format } = testCase;
  const [text, parsing] = [readText(file), formatOf(format)];
  const injecting = withParameters(parsing, testCase.settings.parameters, file, text);
  const { cells } = sourceOf(text, displayPath(file), injecting ?? parsing);
  const steps = cells.filter(isStep).map(({ kind, title, options, body }, origin) => {
    const lines = body.split(/\r\n?|\n/);
    const trimmed = bodyOf(lines, 0, lines.length).body;
    // A notebook's cell is sent with its blank lines, which seldom matter.
    return { origin, kind, title, options, lines: trimmed === "" ? [] : trimmed.split("\n") };
  });

  const sign = cells.find((cell) => cell.sign?.length && !/[(*]/.test(cell.sign))?.sign ?? "#";
  // An `.input` has no stored outputs.
  const against = testCase.settings.against === "nothing" ? "nothing" : "expected";
  const isGiven = against === configReader()(folder).settings.against;
  // A stored figure is compared only with a figure that is described too.
  const comparesFigures = testCase.settings.against === "stored" && testCase.figures !== "pixels";
  const figures: JsonObject = comparesFigures ? { figures: testCase.figures } : {};
  const fixed = { ...kernelSettings(testCase, folder), ...(isGiven ? {} : { against }), ...figures };
  return { sign, fixed, settings: carriedSettings(testCase, folder), steps };
}

export function textOf({ sign, fixed, settings, steps }: TrialCase): string {
  const written = steps.map(({ kind, title, options, lines }) => {
    const body = bodyOf(lines, 0, lines.length).body;
    // A marker with no kind and no body would not be read as a step.
    const named = kind || (body === "" ? "execute" : "");
    const isPlainTitle = !/[=[{]/.test(title);
    return { kind: named, title: isPlainTitle ? title : "", options, body: body === "" ? undefined : body };
  });
  return caseText(sign, { ...fixed, ...settings }, written);
}

export function trialStepOf({ kind = "", title = "", options = {}, body }: WrittenStep, origin: number): TrialStep {
  const lines = body?.split("\n") ?? [];
  // The parser drops blank lines around a body, so a body that has them goes into the `code` option.
  const isExact = body === undefined || body === "" || bodyOf(lines, 0, lines.length).body === body;
  return {
    origin,
    kind,
    title,
    options: isExact ? options : { ...options, code: body },
    lines: isExact && body ? lines : [],
  };
}

export const lineCount = ({ steps }: TrialCase): number => steps.reduce((sum, { lines }) => sum + lines.length, 0);
