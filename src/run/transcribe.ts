// The one place where a case gets its transcripts. A command comes here with a plan that says how often, and at which pace.
import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { isNonEmpty, type NonEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import type { Case } from "../case/case.js";
import { expectedReference, type Transcribed } from "../judge/reference.js";
import type { Leftovers } from "../judge/stability/leftovers.js";
import type { KnownFolder } from "../jupyter/kernel/kernel.js";
import { hasFault, type Recording } from "../record/exchange.js";
import { generatedTokens } from "../record/normalize/generated.js";
import { transcriptOf } from "../record/normalize/recording.js";
import { peekExpected } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import { evidenceIn, placeholderLookUp, type Subject, type Unweighed } from "./evidence.js";
import type { KernelChoice } from "./kernels.js";
import { FileWatch } from "./leftovers.js";
import { isPaceInDoubt, onlyMovesOutput, paceFor } from "./pace.js";
import { AS_NEEDED, type RecordingPlan } from "./plan.js";
import { onFreshKernels, type RecordOnce } from "./record.js";
import { cameTwice, provenIds } from "./weigh.js";

/** A recording whose tokens have been told apart as ids and constants, so that it has its transcript. */
export type Weighed = Unweighed & Transcribed;

/** All that was recorded of a case. The verdict and the output come from the first recording. */
export interface Recordings {
  recordings: NonEmpty<Weighed>;
  files: FileWatch;
  /** What the recordings have left on disk. The project is searched for that only when this is called. */
  leftovers(): Leftovers | undefined;
}

/**
 * Records a case as often as its plan says, and gives the transcripts. `earlier` recordings count towards that number.
 * They must be of the same steps, but may be from a case with other tolerances or in another format.
 */
export async function recordByPlan(
  subject: Subject,
  plan: RecordingPlan,
  recordOnce: RecordOnce,
  earlier?: Recordings,
): Promise<Recordings> {
  const files = earlier?.files ?? new FileWatch(subject, plan);
  const made: Unweighed[] = [];
  for (const { recording } of earlier?.recordings ?? []) made.push(await evidenceIn(recording, subject));
  const guessed = new Set<string>();

  while (await needsAnother(made, plan, guessed)) {
    try {
      if (isNonEmpty(made)) files.beforeAnother(made[0]);
      made.push(await recordNext(made, subject, plan, recordOnce, made.length === 0 ? guessed : new Set()));
    } catch (error) {
      // The first recording stands without a second, as it does on a shared kernel.
      if (!(error instanceof StartError) || plan.isExact || made.length === 0) throw error;
      break;
    }
  }

  const leftovers = files.leftoversOf(made);
  const weighed: Weighed[] = [];
  for (const each of await standing(made, guessed)) weighed.push(await weigh(each, made, leftovers));
  if (!isNonEmpty(weighed)) throw new Error("a plan must ask for a recording");
  return { recordings: weighed, files, leftovers };
}

/** The transcripts of the same recordings under another case's tolerances or format. No code is run. */
export function retranscribe(subject: Subject, earlier: Recordings): Promise<Recordings> {
  const recordNothing: RecordOnce = () => Promise.reject(new Error("the plan allows no recording"));
  return recordByPlan(subject, { ...AS_NEEDED, least: 0, most: 0 }, recordNothing, earlier);
}

/** A case's transcript from a fresh kernel, for a command that writes no file. */
export async function transcribeFresh(
  testCase: Case,
  choice: KernelChoice,
  folders?: KnownFolder[],
  environment: RecordingPlan["environment"] = "never",
): Promise<Weighed> {
  const reference = expectedReference(peekExpected(filesOf(testCase.file)));
  const plan = { ...AS_NEEDED, environment };
  return (await recordByPlan({ testCase, reference }, plan, onFreshKernels(choice, folders))).recordings[0];
}

async function needsAnother(made: Unweighed[], plan: RecordingPlan, guessed: ReadonlySet<string>): Promise<boolean> {
  const [first] = made;
  if (!first) return true;
  if (isStopping()) return false;
  if (plan.isExact) return made.length < plan.least;
  if (made.length >= plan.most || first.isShared) return false;
  // With a fault nothing can be approved, and a second recording might wait out another timeout.
  if (hasFault(first.recording)) return guessed.size > 0;
  if (made.length < plan.least) return true;
  return (first.tokens.size > 0 && (await first.look()).isInDoubt) || isPaceInDoubt(first, plan);
}

async function recordNext(
  earlier: Unweighed[],
  subject: Subject,
  plan: RecordingPlan,
  recordOnce: RecordOnce,
  guessed: Set<string>,
): Promise<Unweighed> {
  let evidence: Unweighed | undefined;
  const wantsEnvironment = async (recording: Recording): Promise<boolean> => {
    if (plan.environment === "never" || earlier.some((each) => each.recording.environment)) return false;
    if (plan.environment === "always" || earlier.length > 0) return true;
    evidence = await evidenceIn(recording, subject);
    return !(await evidence.look()).seemsToPass;
  };
  const recording = await recordOnce(subject.testCase, {
    pace: await paceFor(earlier, subject, plan),
    lookUp: placeholderLookUp(subject, earlier, guessed),
    wantsEnvironment,
    isMigrating: plan.isMigrating,
  });
  return evidence?.recording === recording ? evidence : evidenceIn(recording, subject);
}

/** The recordings to judge. The first gives way to the second only where golden itself has spoilt the first. */
async function standing(made: Unweighed[], guessed: ReadonlySet<string>): Promise<Unweighed[]> {
  const [first, second] = made;
  if (!first || !second) return made;
  const constants = cameTwice(made);
  const hasSentWrongId = [...guessed].some((token) => constants.has(token));
  return hasSentWrongId || (await onlyMovesOutput(first, second)) ? made.slice(1) : made;
}

async function weigh(own: Unweighed, all: Unweighed[], leftovers: Recordings["leftovers"]): Promise<Weighed> {
  const ids = all.length > 1 ? await idsByEvidence(own, all, leftovers) : await idsOfOnlyRecording(own);
  const known = all.length === 1 && ids.size === own.tokens.size ? await own.knownTranscript() : undefined;
  const transcript = known ?? (await interruptibly(() => transcriptOf(own, ids), own.recording.bytes));
  const environment = all.find(({ recording }) => recording.environment)?.recording.environment;
  return { ...own, transcript: environment ? { ...transcript, environment } : transcript };
}

async function idsOfOnlyRecording(only: Unweighed): Promise<ReadonlySet<string>> {
  // A transcript with a fault cannot be approved, so numbering every token hides nothing and keeps the report short.
  const isUnapprovable = hasFault(only.recording) && only.reference.kind === "transcript";
  if (only.tokens.size === 0 || isUnapprovable) return new Set(only.tokens.keys());
  const { ids, isInDoubt } = await only.look();
  return isInDoubt ? new Set([...ids, ...provenIds(only, [only])]) : ids;
}

/**
 * A case that has changed files may print another checksum the second time only because of those files. Its tokens are
 * then ids only if they are plainly generated, or the reference has ids in their places.
 */
async function idsByEvidence(
  own: Unweighed,
  all: Unweighed[],
  leftovers: Recordings["leftovers"],
): Promise<ReadonlySet<string>> {
  const { needsCounterparts } = own.rules;
  const proven = [...provenIds(own, all, needsCounterparts)];
  const generated = needsCounterparts && proven.length > 0 ? generatedTokens(own) : new Set(proven);
  const left = proven.every((token) => generated.has(token)) ? undefined : leftovers();
  // Saved outputs do not say which tokens are ids, so there only files that grow with each run count against a token.
  if (!left || (own.reference.kind === "saved outputs" && !left.areGrowing)) return new Set(proven);
  const { ids: approved } = await own.look();
  return new Set(proven.filter((token) => generated.has(token) || approved.has(token)));
}
