import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { isNonEmpty, mapNonEmpty, type NonEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import type { Case } from "../case/case.js";
import { idKindOf } from "../case/transcript/placeholders.js";
import type { Transcript } from "../case/transcript/types.js";
import { compare } from "../judge/compare/compare.js";
import type { KnownFolder } from "../jupyter/kernel/kernel.js";
import type { Recording } from "../record/exchange.js";
import { isRandomUuid } from "../record/normalize/declared-ids.js";
import { numberedSteps, transcriptOf } from "../record/normalize/recording.js";
import { peekExpected } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import { evidenceIn, fitOf, type Subject, seemsApproved, type Unweighed } from "./evidence.js";
import type { KernelChoice } from "./kernels.js";
import type { Leftovers } from "./leftovers.js";
import { onFreshKernels, type RecordOnce } from "./record.js";
import { type Circumstances, cameTwice, type Plan, weigh } from "./weigh.js";

/** A recording whose tokens have been weighed, so that it has its transcript. */
export interface Weighed extends Unweighed {
  ids: ReadonlySet<string>;
  transcript: Transcript;
}

/** All that was recorded of a case. The verdict and the output come from the first recording. */
export interface Recordings<T = Weighed> {
  recordings: NonEmpty<T>;
  leftovers?: Leftovers<T>;
}

/** Records a case as often as its evidence takes. */
export async function transcribe(subject: Subject, recordOnce: RecordOnce, plan: Plan = {}): Promise<Recordings> {
  const recordings = await recordEnough(subject, recordOnce, plan);
  const raw = mapNonEmpty(recordings, ({ recording }) => recording);
  if (recordings.length === 1 || isStopping() || !(await differ(recordings))) return { recordings };
  const recordCopy = async (copied: Case): Promise<Recording> =>
    (await recordAfter(recordings, subject, (_, options) => recordOnce(copied, options))).recording;
  const leftovers = await (await import("./leftovers.js")).leftoversOf(subject.testCase, raw, recordCopy);
  return leftovers ? retranscribe(subject, { recordings: raw, leftovers }) : { recordings };
}

export async function recordEnough(subject: Subject, recordOnce: RecordOnce, plan: Plan): Promise<NonEmpty<Weighed>> {
  const first = await recordAfter([], subject, recordOnce);
  const recordings = [first];
  const fit = plan.isNew || (plan.times ?? 1) > 1 ? undefined : await fitOf(first, subject);
  for (let hasStarted = true; ; ) {
    const weighed = await withTranscripts(recordings, { ...plan, fit, mayRecordMore: hasStarted && !isStopping() });
    if (isNonEmpty(weighed)) return weighed;
    try {
      recordings.push(await recordAfter(recordings, subject, recordOnce));
    } catch (error) {
      // The first recording stands without a second, as it does where there can be none.
      if (!(error instanceof StartError) || plan.times || recordings.length > 1) throw error;
      hasStarted = false;
    }
  }
}

/** The transcripts of recordings that were made of a case with the same steps, under this one's tolerances. */
export async function retranscribe(
  subject: Subject,
  { recordings, leftovers }: Recordings<Recording>,
): Promise<Recordings> {
  const evidenceInAll = (some: Recording[]) => Promise.all(some.map((each) => evidenceIn(each, subject)));
  const twins = leftovers && (await evidenceInAll(leftovers.twins));
  const weighed = await withTranscripts(await evidenceInAll(recordings), { mayRecordMore: false, twins });
  if (!isNonEmpty(weighed)) throw new Error("no recording stands");
  return {
    recordings: weighed,
    leftovers: leftovers && { ...leftovers, twins: await withTranscripts(twins ?? [], { mayRecordMore: false }) },
  };
}

/** A case's transcript from a fresh kernel, and from more if that is what it takes to know its ids. */
export async function transcribeFresh(
  testCase: Case,
  choice: KernelChoice,
  folders?: KnownFolder[],
  environment: Subject["environment"] = "never",
): Promise<Weighed> {
  const expected = peekExpected(filesOf(testCase.file));
  return (await transcribe({ testCase, expected, environment }, onFreshKernels(choice, folders))).recordings[0];
}

/** None if it takes another recording. */
async function withTranscripts(recordings: Unweighed[], circumstances: Circumstances): Promise<Weighed[]> {
  const weighing = weigh(recordings, { ...circumstances, needsCounterparts: recordings[0]?.rules.needsCounterparts });
  const environment = recordings.find(({ recording }) => recording.environment)?.recording.environment;
  const weighed: Weighed[] = [];
  for (const { evidence, ids } of weighing === "record once more" ? [] : weighing) {
    const known = ids.size === evidence.tokens.size ? evidence.assumed?.transcript : undefined;
    const transcript = known ?? (await interruptibly(() => transcriptOf(evidence, ids), evidence.recording.bytes));
    weighed.push({ ...evidence, ids, transcript: environment ? { ...transcript, environment } : transcript });
  }
  return weighed;
}

/** Whether they differ in anything that could come of the files which the first has changed. */
async function differ([first, ...others]: NonEmpty<Weighed>): Promise<boolean> {
  if (first.rules.needsCounterparts && ![...first.ids].every(isRandomUuid)) return true;
  const hasChanges = (): boolean => others.some((other) => compare(first.transcript, other.transcript).length > 0);
  return interruptibly(hasChanges, first.recording.bytes);
}

/** A request's `<id-2>` is filled in on the guess that each token before it is an id, unless it has come twice. */
async function recordAfter(earlier: Unweighed[], subject: Subject, recordOnce: RecordOnce): Promise<Unweighed> {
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
  let evidence: Unweighed | undefined;
  const wantsEnvironment = async (recording: Recording): Promise<boolean> => {
    if (subject.environment === "never" || earlier.some((each) => each.recording.environment)) return false;
    const isSameFormat = subject.expected?.format?.version === subject.testCase.format;
    if (subject.environment === "always" || earlier.length > 0 || !isSameFormat) return true;
    evidence = await evidenceIn(recording, subject);
    return !(await seemsApproved(evidence, subject));
  };
  const recording = await recordOnce(subject.testCase, { lookUp, wantsEnvironment });
  return { ...(evidence?.recording === recording ? evidence : await evidenceIn(recording, subject)), guessed };
}
