// `--fix` writes into a case what makes it stable: first a seed, under which random numbers stay tested, and then options.
import { isStopping } from "../base/cleanup.js";
import { zip } from "../base/lists.js";
import { caseIn, locationOf } from "../case/case.js";
import { withOptions } from "../case/edit.js";
import type { StepEdit } from "../case/edit-value.js";
import { titleOf } from "../judge/compare/change.js";
import type { AppliedFix } from "../judge/results/results.js";
import { combined, markerText, type Options, optionTexts } from "../judge/stability/remedy.js";
import { cameLate } from "../judge/stability/samples.js";
import { canSeed, FIRST_SEED, isSteadier } from "../judge/stability/seed.js";
import { type Diagnosis, diagnose } from "../judge/stability/variations.js";
import { getString } from "../jupyter/protocol/json.js";
import { formatOf } from "../record/formats/formats.js";
import { refuseIfChanged, replaceInput, type Snapshot } from "../store/snapshot.js";
import type { Subject } from "./evidence.js";
import type { Plan } from "./plan.js";
import type { RecordOnce } from "./record.js";
import { type Recordings, recordByPlan, retranscribe } from "./transcribe.js";

/** The options to add, by the index of the step. */
type Fixes = Map<number, Options>;

/** The case as it is now, and its recordings. */
export interface Fixed {
  snapshot: Snapshot;
  recorded: Recordings;
  fixes: AppliedFix[];
  isSeedTried?: boolean;
}

/** A version of the case that has not been written to its file, and the recordings of that version. */
interface Draft extends Pick<Fixed, "recorded" | "fixes"> {
  input: Snapshot["input"];
}

/** Spends the recordings that the plan allows, a batch at a time. */
class Budget {
  /** How many recordings must agree. */
  readonly samples: number;
  private left: number;
  private readonly plan: Plan;
  private readonly recordOnce: RecordOnce;

  constructor(plan: Plan, recordOnce: RecordOnce) {
    this.samples = plan.least;
    this.left = plan.most;
    this.plan = plan;
    this.recordOnce = (testCase, options) => {
      this.left--;
      return recordOnce(testCase, { ...options, checksSeed: true });
    };
  }

  /** Fewer than two fresh recordings would prove nothing. */
  get canProve(): boolean {
    return this.left >= 2;
  }

  /** Adds up to `count` recordings to the `earlier` ones. A batch of half the samples leaves room for a second idea. */
  record(
    subject: Subject,
    earlier?: Recordings,
    count = Math.max(2, Math.ceil(this.samples / 2)),
  ): Promise<Recordings> {
    const least = (earlier?.recordings.length ?? 0) + Math.min(count, this.left);
    const quickFrom = this.plan.quickFrom && Math.min(this.plan.quickFrom, least);
    return recordByPlan(subject, { ...this.plan, least, quickFrom }, this.recordOnce, earlier);
  }

  /** Records until there are enough samples. */
  fill(subject: Subject, earlier: Recordings): Promise<Recordings> | Recordings {
    const missing = this.samples - earlier.recordings.length;
    return missing > 0 ? this.record(subject, earlier, missing) : earlier;
  }
}

export async function fix(snapshot: Snapshot, subject: Subject, plan: Plan, recordOnce: RecordOnce): Promise<Fixed> {
  const budget = new Budget(plan, recordOnce);
  let recorded = await budget.record(subject);
  if (!varies(recorded) || !canSeed(recorded.recordings[0])) recorded = await budget.fill(subject, recorded);
  // It takes a third recording to tell noise from what the first recording has left on disk.
  if (recorded.recordings.length === 2 && varies(recorded) && recorded.leftovers())
    recorded = await budget.record(subject, recorded, 1);
  refuseIfChanged(snapshot);
  const isSeedTried = canSeed(recorded.recordings[0]) && varies(recorded);
  const asWritten: Draft = { input: snapshot.input, recorded, fixes: [] };
  const tried = await (isSeedTried ? withSeedAndStepOptions : withStepOptions)(asWritten, subject, budget);
  const { input, fixes, recorded: last } = isStopping() ? asWritten : tried;
  const written = fixes.length > 0 ? replaceInput(snapshot, input.bytes) : snapshot;
  return { snapshot: written, recorded: last, fixes, isSeedTried };
}

const varies = (recorded: Recordings): boolean => diagnose(recorded).variations.length > 0;

/** The case with these edits made: its file, and the case that the file is parsed to. */
function edited(draft: Draft, subject: Subject, edits: StepEdit[]): { input: Draft["input"]; subject: Subject } {
  const format = formatOf(subject.testCase.format);
  const language = getString(draft.recorded.recordings[0].transcript.kernel, "language_info", "name");
  const bytes = withOptions(draft.input.bytes, draft.input.file, format.syntax, edits, language);
  const input = { ...draft.input, bytes };
  return { input, subject: { ...subject, testCase: caseIn(format, input) } };
}

/**
 * A few seeded recordings may agree by chance, as those of a short set do. So the seed is kept only if it still helps
 * in all the recordings that were made to prove the steps' options.
 */
async function withSeedAndStepOptions(asWritten: Draft, subject: Subject, budget: Budget): Promise<Draft> {
  const { recorded } = asWritten;
  // What only the first recording shows, before any file was written, is gone from the seeded ones whatever the seed does.
  const unseeded = recorded.recordings.slice(recorded.leftovers() ? 1 : 0);
  const seeded = edited(asWritten, subject, [{ options: new Map([["seed", String(FIRST_SEED)]]) }]);
  let withSeed = await budget.record(seeded.subject);
  if (isSteadier(unseeded, withSeed.recordings)) {
    const fixes = [{ step: 0, title: "the case's settings", options: `seed=${FIRST_SEED}` }];
    const draft = await withStepOptions({ input: seeded.input, recorded: withSeed, fixes }, subject, budget);
    withSeed = await retranscribe(seeded.subject, draft.withNoSettle);
    if (isSteadier(unseeded, withSeed.recordings)) return draft;
  }
  // The seed has made no difference, so its recordings are as good samples as any.
  const all: Recordings = { ...recorded, recordings: [...recorded.recordings, ...withSeed.recordings] };
  return withStepOptions({ ...asWritten, recorded: await retranscribe(subject, all) }, subject, budget);
}

/** An option is written only once fresh recordings have proved it. A proof that fails shows more noise, for a better option. */
async function withStepOptions(
  start: Draft,
  subject: Subject,
  budget: Budget,
): Promise<Draft & { withNoSettle: Recordings }> {
  const { testCase } = start.recorded.recordings[0];
  const editedWith = (fixes: Fixes) => {
    const edits = [...fixes].map(([step, options]) => ({
      ...locationOf(testCase, step),
      options: optionTexts(options),
    }));
    return edited(start, subject, edits);
  };
  // Only `settle` changes what is recorded. Any other option can be tried on all the recordings with the same settles.
  const bySettles = new Map([["", start.recorded]]);
  const samplesFor = (fixes: Fixes): Recordings | undefined => bySettles.get(textOf(settlesOf(fixes)));
  const under = (fixes: Fixes): Promise<Recordings> =>
    retranscribe(editedWith(fixes).subject, samplesFor(fixes) ?? start.recorded);

  let fixes: Fixes = new Map();
  let { recorded } = start;
  const attempts = new Set<number>();
  while (budget.canProve) {
    const settles = settlesOf(fixes);
    const proposed = varies(recorded) ? nextFixes(settles, diagnose(await under(settles)), attempts) : fixes;
    const isProposalNew = textOf(proposed) !== textOf(fixes);
    if (!isProposalNew && recorded.recordings.length >= budget.samples) break;
    fixes = proposed;
    const next = editedWith(fixes).subject;
    recorded = await (isProposalNew ? budget.record(next, samplesFor(fixes)) : budget.fill(next, recorded));
    bySettles.set(textOf(settlesOf(fixes)), recorded);
    if (isStopping()) return { ...start, withNoSettle: start.recorded };
  }

  let proven = provenOf(fixes, recorded, attempts);
  // If only some of the settles held, no recording shows the case with just those, and none is left to make.
  if (!samplesFor(proven)) proven = provenOf(withoutSettles(proven), await under(withoutSettles(proven)), attempts);
  if (textOf(proven) !== textOf(fixes)) recorded = await under(proven);
  const [first] = recorded.recordings;
  const applied = zip(first.testCase.steps, first.transcript.steps).flatMap(([{ line, cell }, step], at) => {
    const options = proven.get(at);
    return options ? { step: at, title: titleOf(step), line, cell, options: markerText(options) } : [];
  });
  const { input } = proven.size > 0 ? editedWith(proven) : start;
  return { input, recorded, fixes: [...start.fixes, ...applied], withNoSettle: bySettles.get("") ?? start.recorded };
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

const withoutSettles = (fixes: Fixes): Fixes => new Map([...fixes].filter(([, { settle }]) => !settle));

/** The settles so far, and the options that the diagnosis under them gives. Each attempt is noted in `attempts`. */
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
function provenOf(fixes: Fixes, recorded: Recordings, attempts: Set<number>): Fixes {
  if (fixes.size === 0) return fixes;
  const { variations, owners } = diagnose(recorded);
  const unstable = new Set([...variations.map(({ step }) => step), ...owners]);
  const firstUnjudged = variations.find(({ field }) => field === "outcome")?.step ?? Number.POSITIVE_INFINITY;
  const isProven = (step: number): boolean =>
    !unstable.has(step) && step < firstUnjudged && (!attempts.has(step) || cameLate(recorded.recordings, step));
  return new Map(inOrder(fixes).filter(([step]) => isProven(step)));
}
