import { mapNonEmpty, type NonEmpty, zip } from "../base/lists.js";
import { type Case, caseIn, locationOf } from "../case/case.js";
import { withOptions } from "../case/edit.js";
import type { StepEdit } from "../case/edit-value.js";
import { titleOf } from "../judge/compare/change.js";
import type { AppliedFix } from "../judge/results/results.js";
import { combined, markerText, type Options, optionTexts } from "../judge/stability/remedy.js";
import { cameLate } from "../judge/stability/samples.js";
import { canSeed, FIRST_SEED, isSteadier } from "../judge/stability/seed.js";
import { type Diagnosis, diagnose } from "../judge/stability/variations.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { refuseIfChanged, replaceInput, type Snapshot } from "../store/snapshot.js";
import type { Subject } from "./evidence.js";
import type { RecordOnce } from "./record.js";
import { type Recordings, recordEnough, retranscribe, transcribe, type Weighed } from "./transcribe.js";

/** A proof that fails shows more of the noise, from which a better fix may follow. */
const MAX_PROOFS = 3;

/** By the index of the step. */
type Fixes = Map<number, Options>;

/** The case as it is now, and its recordings. */
export interface Fixed {
  snapshot: Snapshot;
  recordings: Recordings & { isSeedTried?: boolean };
  fixes: AppliedFix[];
}

/** Writes into a case what makes it stable: first a seed, under which a random number stays tested, and then options. */
export async function fix(snapshot: Snapshot, asWritten: Recordings, recordOnce: RecordOnce): Promise<Fixed> {
  refuseIfChanged(snapshot);
  const seeded = await withSeed(snapshot, asWritten, recordOnce);
  const fixed = await withStepOptions(seeded?.snapshot ?? snapshot, seeded?.recordings ?? asWritten, recordOnce);
  const recordings = { ...fixed.recordings, isSeedTried: canSeed(asWritten.recordings[0]) };
  return { ...fixed, recordings, fixes: [...(seeded?.fixes ?? []), ...fixed.fixes] };
}

async function withSeed(snapshot: Snapshot, asWritten: Recordings, recordOnce: RecordOnce): Promise<Fixed | undefined> {
  const [first] = asWritten.recordings;
  if (!canSeed(first) || diagnose(asWritten).variations.length === 0) return undefined;
  const { input, expected } = snapshot;
  const format = formatOf(first.testCase.format);
  const edit = { options: new Map([["seed", String(FIRST_SEED)]]) };
  const bytes = withOptions(input.bytes, input.file, format.syntax, [edit], languageOf(first));
  const subject = { testCase: caseIn(format, { ...input, bytes }), expected };
  const recordings = await transcribe(subject, recordOnce, { times: asWritten.recordings.length });
  if (!isSteadier(asWritten.recordings, recordings.recordings)) return undefined;
  const fixes = [{ step: 0, title: "the case's settings", options: `seed=${FIRST_SEED}` }];
  return { snapshot: replaceInput(snapshot, bytes), recordings, fixes };
}

const languageOf = ({ transcript }: Weighed): string | undefined =>
  getString(transcript.kernel, "language_info", "name");

/** Options are written once as many fresh recordings have proved them. */
async function withStepOptions(snapshot: Snapshot, asWritten: Recordings, recordOnce: RecordOnce): Promise<Fixed> {
  const { input, expected } = snapshot;
  const [first] = asWritten.recordings;
  const { testCase } = first;
  const format = formatOf(testCase.format);
  const bytesWith = (fixes: Fixes): Buffer =>
    withOptions(input.bytes, input.file, format.syntax, editsOf(fixes, testCase), languageOf(first));
  const subjectWith = (fixes: Fixes): Subject => ({
    testCase: caseIn(format, { ...input, bytes: bytesWith(fixes) }),
    expected,
  });

  // Only `settle` changes what is recorded. Any other option can be tried on all the recordings with the same settles.
  const bySettles = new Map([["", mapNonEmpty(asWritten.recordings, rawOf)]]);
  const leftovers = asWritten.leftovers && { ...asWritten.leftovers, twins: asWritten.leftovers.twins.map(rawOf) };
  const recordAfresh = async (fixes: Fixes): Promise<NonEmpty<Recording>> => {
    const weighed = await recordEnough(subjectWith(fixes), recordOnce, { times: asWritten.recordings.length });
    const [key, fresh] = [textOf(settlesOf(fixes)), mapNonEmpty(weighed, rawOf)];
    const earlier = bySettles.get(key);
    const all: NonEmpty<Recording> = earlier ? [...earlier, ...fresh] : fresh;
    bySettles.set(key, all);
    return all;
  };
  const recordingsUnder = async (fixes: Fixes): Promise<Recordings> => {
    const recordings = bySettles.get(textOf(settlesOf(fixes))) ?? (await recordAfresh(fixes));
    return retranscribe(subjectWith(fixes), { recordings, leftovers });
  };

  let fixes: Fixes = new Map();
  let recordings = asWritten;
  const attempts = new Set<number>();
  for (let proofs = 0; proofs < MAX_PROOFS && diagnose(recordings).variations.length > 0; proofs++) {
    const settles = settlesOf(fixes);
    const proposed = nextFixes(settles, diagnose(await recordingsUnder(settles)), attempts);
    if (textOf(proposed) === textOf(fixes)) break;
    fixes = proposed;
    await recordAfresh(fixes);
    recordings = await recordingsUnder(fixes);
  }

  const proven = provenOf(fixes, recordings, attempts);
  if (proven.size < fixes.size) recordings = await recordingsUnder(proven);
  const [fixed] = recordings.recordings;
  const applied = zip(fixed.testCase.steps, fixed.transcript.steps).flatMap(([{ line, cell }, recorded], step) => {
    const options = proven.get(step);
    return options ? { step, title: titleOf(recorded), line, cell, options: markerText(options) } : [];
  });
  return {
    snapshot: proven.size > 0 ? replaceInput(snapshot, bytesWith(proven)) : snapshot,
    recordings,
    fixes: applied,
  };
}

const rawOf = ({ recording }: Weighed): Recording => recording;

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

/** The settles so far, and what the diagnosis under them says. An attempt is noted, and made only once. */
function nextFixes(settles: Fixes, diagnosis: Diagnosis, attempts: Set<number>): Fixes {
  const next = new Map(settles);
  for (const [step, options] of diagnosis.fixes) next.set(step, combined([next.get(step), options]));
  for (const [step, options] of diagnosis.attempts) {
    if (next.has(step)) continue;
    attempts.add(step);
    next.set(step, options);
  }
  return next;
}

/** A kernel that loses output may have had a few good runs, so an attempt holds only if output was seen to come late. */
function provenOf(fixes: Fixes, recordings: Recordings, attempts: Set<number>): Fixes {
  if (fixes.size === 0) return fixes;
  const { variations, owners } = diagnose(recordings);
  const unstable = new Set([...variations.map(({ step }) => step), ...owners]);
  const firstUnjudged = variations.find(({ field }) => field === "outcome")?.step ?? Number.POSITIVE_INFINITY;
  const isProven = (step: number): boolean =>
    !unstable.has(step) && step < firstUnjudged && (!attempts.has(step) || cameLate(recordings.recordings, step));
  return new Map(inOrder(fixes).filter(([step]) => isProven(step)));
}
