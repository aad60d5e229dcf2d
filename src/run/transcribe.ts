import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { isNonEmpty, type NonEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import { compare } from "../compare/compare.js";
import { editionOf } from "../edition/editions.js";
import type { KnownFolder } from "../kernel/kernel.js";
import { caseTextOf } from "../normalize/context.js";
import { type Normalized, normalize, numberedSteps, transcriptOf } from "../normalize/recording.js";
import { tokensOf } from "../normalize/tokens.js";
import type { Recording } from "../record/exchange.js";
import { type Expected, peekExpected, readableTranscript } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import type { Case } from "../suite/case.js";
import { idKindOf } from "../transcript/placeholders.js";
import type { Transcript } from "../transcript/types.js";
import type { KernelChoice } from "./kernels.js";
import { onFreshKernels, type RecordOnce } from "./record.js";
import { type Circumstances, cameTwice, type Evidence, type Plan, weigh } from "./weigh.js";

/** A recording whose tokens have been weighed, so that it has its transcript. */
export interface Weighed extends Normalized {
  transcript: Transcript;
}

/** A case, and the `.expected` that tells some of its constants. */
export interface Subject {
  testCase: Case;
  expected?: Expected;
}

type Unweighed = Normalized & Evidence;

/** Records a case as often as its evidence takes. The verdict and the output come from the first that it gives. */
export async function transcribe(
  subject: Subject,
  recordOnce: RecordOnce,
  plan: Plan = {},
): Promise<NonEmpty<Weighed>> {
  const first = await recordAfter([], subject, recordOnce);
  const recordings = [first];
  const fitsExpected = !plan.isNew && (plan.times ?? 1) === 1 && (await fits(first, subject));
  for (let mayRecordMore = true; ; ) {
    const weighed = await withTranscripts(recordings, {
      ...plan,
      fitsExpected,
      mayRecordMore: mayRecordMore && !isStopping(),
    });
    if (isNonEmpty(weighed)) return weighed;
    try {
      recordings.push(await recordAfter(recordings, subject, recordOnce));
    } catch (error) {
      // The first recording stands without a second, as it does where there can be none.
      if (!(error instanceof StartError) || plan.times || recordings.length > 1) throw error;
      mayRecordMore = false;
    }
  }
}

/** The transcripts of recordings that were made of a case with the same steps, under this one's tolerances. */
export async function retranscribe(subject: Subject, recordings: NonEmpty<Recording>): Promise<NonEmpty<Weighed>> {
  const unweighed: Unweighed[] = [];
  for (const recording of recordings) unweighed.push(await evidenceIn(recording, subject));
  const weighed = await withTranscripts(unweighed, { fitsExpected: false, mayRecordMore: false });
  if (!isNonEmpty(weighed)) throw new Error("no recording stands");
  return weighed;
}

/** A case's transcript from a fresh kernel, and from a second one if that is what it takes to know its ids. */
export async function transcribeFresh(testCase: Case, choice: KernelChoice, folders?: KnownFolder[]): Promise<Weighed> {
  const expected = peekExpected(filesOf(testCase.file));
  const [first] = await transcribe({ testCase, expected }, onFreshKernels(choice, folders));
  return first;
}

/** None if it takes another recording. */
async function withTranscripts(recordings: Unweighed[], circumstances: Circumstances): Promise<Weighed[]> {
  const weighing = weigh(recordings, circumstances);
  const weighed: Weighed[] = [];
  for (const { evidence, ids } of weighing === "record once more" ? [] : weighing) {
    const transcript = await interruptibly(() => transcriptOf(evidence, ids), evidence.recording.bytes);
    weighed.push({ ...evidence, transcript });
  }
  return weighed;
}

/** A request's `<id-2>` is filled in on the guess that each token before it is an id, unless it has come twice. */
async function recordAfter(earlier: Evidence[], subject: Subject, recordOnce: RecordOnce): Promise<Unweighed> {
  const guessed = new Set<string>();
  let names: ReadonlyMap<string, string> = new Map();
  const lookUp = async (placeholders: string[], soFar: Recording): Promise<ReadonlyMap<string, string>> => {
    // Numbers never change once given, but the folder of cell files does with a restart.
    if (placeholders.every((name) => names.has(name) && idKindOf(name))) return names;
    const evidence = await evidenceIn(soFar, subject);
    const constants = cameTwice(earlier);
    const ids = [...evidence.tokens.keys()].filter((token) => !constants.has(token));
    if (placeholders.some((name) => idKindOf(name) === "id")) for (const token of ids) guessed.add(token);
    names = numberedSteps(evidence, new Set(ids)).names;
    return names;
  };
  const recording = await recordOnce(subject.testCase, { lookUp });
  return { ...(await evidenceIn(recording, subject)), guessed };
}

/** A token that stands in the case or the `.expected` is a constant, and is not weighed. */
async function evidenceIn(recording: Recording, { testCase, expected }: Subject): Promise<Unweighed> {
  const normalized = await normalize(recording, testCase, editionOf(testCase.format).rules, expected?.text);
  const tokens = new Map(normalized.tokens);
  if (tokens.size > 0) {
    const approved = tokensOf(readableTranscript(expected)?.steps ?? []);
    const caseText = caseTextOf(testCase);
    for (const token of tokens.keys()) {
      if (approved.has(token) || caseText.includes(token) || caseText.includes(token.toLowerCase()))
        tokens.delete(token);
    }
  }
  const endings = normalized.steps.map(({ step }) => step.outcome ?? "");
  const hasFault = normalized.steps.some(({ step }) => step.fault);
  return { ...normalized, tokens, endings, guessed: new Set(), hasFault, isShared: recording.isShared };
}

async function fits(first: Unweighed, { expected }: Subject): Promise<boolean> {
  const approved = first.tokens.size > 0 ? readableTranscript(expected) : undefined;
  if (!approved) return false;
  const changes = () => compare(approved, transcriptOf(first, new Set(first.tokens.keys())));
  return (await interruptibly(changes, first.recording.bytes)).length === 0;
}
