import { decodeText } from "../base/decode.js";
import { displayPath, readBytes } from "../base/files.js";
import { titleOf } from "../compare/change.js";
import { getString } from "../protocol/json.js";
import type { AppliedFix } from "../results/results.js";
import { combined, markerText, type Options, optionTexts } from "../stability/remedy.js";
import type { Diagnosis } from "../stability/variations.js";
import { rewriteCase } from "../store/inputs.js";
import { type Case, type CaseLoader, locationOf } from "../suite/case.js";
import { withOptions } from "../suite/edit.js";
import type { StepEdit } from "../suite/edit-value.js";
import type { RecordedStep } from "../transcript/types.js";
import { diagnosisOf, lateStepsOf } from "./samples.js";
import type { Take } from "./take.js";
import type { Recordings, Transcriber } from "./transcribe.js";

/** A proof that fails shows more of the noise, from which a better fix may follow. */
const MAX_PROOFS = 3;

/** By the index of the step. */
type Fixes = Map<number, Options>;

export interface Fixed {
  /** Of the case as it is now. */
  recordings: Recordings;
  fixes: AppliedFix[];
}

/** Writes into a case the options that make its steps stable, once fresh recordings have proved them. */
export async function fixCase(
  original: Case,
  transcriber: Transcriber,
  load: CaseLoader,
  times: number,
): Promise<Fixed> {
  const { file, format } = original;
  const name = displayPath(file);
  const source = readBytes(file);
  const first = await transcriber.record(original, { times });
  const language = getString(first[0].transcript.kernel, "language_info", "name");
  const bytesWith = (fixes: Fixes): Buffer => withOptions(source, original, editsOf(fixes, original), language);
  const caseWith = (fixes: Fixes): Case => load(file, format, decodeText(bytesWith(fixes), name));

  // Only `settle` changes what is recorded. Any other option can be tried on all the recordings with the same settles.
  const takes = new Map<string, Take[]>([["", first.map(({ take }) => take)]]);
  const takesFor = (fixes: Fixes): Take[] => takes.get(textOf(settlesOf(fixes))) ?? [];
  const recordAfresh = async (fixes: Fixes): Promise<void> => {
    const fresh = await transcriber.record(caseWith(fixes), { times });
    takes.set(textOf(settlesOf(fixes)), [...takesFor(fixes), ...fresh.map(({ take }) => take)]);
  };
  const recordingsUnder = (fixes: Fixes): Promise<Recordings> =>
    transcriber.renormalize(caseWith(fixes), takesFor(fixes));

  let fixes: Fixes = new Map();
  let recordings = first;
  const trials = new Set<number>();
  for (let proofs = 0; proofs < MAX_PROOFS && diagnosisOf(recordings).variations.length > 0; proofs++) {
    const settles = settlesOf(fixes);
    const proposed = nextFixes(settles, diagnosisOf(await recordingsUnder(settles)), trials);
    if (textOf(proposed) === textOf(fixes)) break;
    fixes = proposed;
    await recordAfresh(fixes);
    recordings = await recordingsUnder(fixes);
  }

  const proven = provenOf(fixes, recordings, trials);
  if (proven.size < fixes.size) {
    if (takesFor(proven).length === 0) await recordAfresh(proven);
    recordings = await recordingsUnder(proven);
  }
  if (proven.size > 0) rewriteCase(file, source, bytesWith(proven));
  const [{ testCase, transcript }] = recordings;
  const applied = [...proven].map(([step, options]): AppliedFix => {
    const title = titleOf(transcript.steps[step] as RecordedStep);
    return { step, title, ...locationOf(testCase, step), options: markerText(options) };
  });
  return { recordings, fixes: applied };
}

function editsOf(fixes: Fixes, testCase: Case): StepEdit[] {
  return [...fixes].map(([step, options]) => ({ ...locationOf(testCase, step), options: optionTexts(options) }));
}

const inOrder = (fixes: Fixes): [number, Options][] => [...fixes].sort(([a], [b]) => a - b);

function textOf(fixes: Fixes): string {
  return inOrder(fixes)
    .map(([step, options]) => `${step} ${markerText(options)}`)
    .join("\n");
}

function settlesOf(fixes: Fixes): Fixes {
  return new Map([...fixes].flatMap(([step, { settle }]) => (settle ? [[step, { settle }]] : [])));
}

/** The settles so far, and what the diagnosis under them says. A trial is noted, and made only once. */
function nextFixes(settles: Fixes, diagnosis: Diagnosis, trials: Set<number>): Fixes {
  const next = new Map(settles);
  for (const [step, options] of diagnosis.fixes) next.set(step, combined([next.get(step), options]));
  for (const [step, options] of diagnosis.trials) {
    if (next.has(step)) continue;
    trials.add(step);
    next.set(step, options);
  }
  return next;
}

/** A kernel that loses output may have had a few good runs, so a trial holds only if output was seen to come late. */
function provenOf(fixes: Fixes, recordings: Recordings, trials: Set<number>): Fixes {
  if (fixes.size === 0) return fixes;
  const { variations, owners } = diagnosisOf(recordings);
  const unstable = new Set([...variations.map(({ step }) => step), ...owners]);
  const firstUnjudged = variations.find(({ field }) => field === "outcome")?.step ?? Number.POSITIVE_INFINITY;
  const cameLate = (step: number): boolean => recordings.some(({ take }) => lateStepsOf(take).has(step));
  const isProven = (step: number): boolean =>
    !unstable.has(step) && step < firstUnjudged && (!trials.has(step) || cameLate(step));
  return new Map(inOrder(fixes).filter(([step]) => isProven(step)));
}
