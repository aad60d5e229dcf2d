import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { interruptibly } from "../base/signals.js";
import { compare } from "../compare/compare.js";
import type { KnownFolder } from "../kernel/kernel.js";
import { isRandomUuid } from "../normalize/declared-ids.js";
import { tokensOf } from "../normalize/evidence.js";
import { type Expected, peekExpected, readableTranscript } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import type { Case } from "../suite/case.js";
import { idKindOf } from "../transcript/placeholders.js";
import type { Transcript } from "../transcript/types.js";
import { type Draft, draftOf, numberedSteps, transcriptOf } from "./draft.js";
import type { KernelChoice } from "./kernels.js";
import { onFreshKernels, type Take, type TakeOnce } from "./take.js";

export interface Transcribed extends Draft {
  transcript: Transcript;
}

/** Recordings of one case. The verdict and the output come from the first. */
export type Recordings = [Transcribed, ...Transcribed[]];

export interface Plan {
  /** So many recordings, whatever they hold. */
  times?: number;
  /** Two, even if there is no token to decide, so that anything else that varies shows. */
  isNew?: boolean;
}

/**
 * Records a case, and tells its ids from its constants by evidence: a token is a constant if it stands in the case or
 * the `.expected`, or came in two recordings.
 */
export class Transcriber {
  private readonly takeOnce: TakeOnce;
  private readonly expected?: Expected;
  private approvedTokens?: ReadonlyMap<string, number>;
  private readonly cameTwice = new Set<string>();

  constructor(takeOnce: TakeOnce, expected: Expected | undefined) {
    this.takeOnce = takeOnce;
    this.expected = expected;
  }

  async record(testCase: Case, plan: Plan = {}): Promise<Recordings> {
    const first = await this.take(testCase);
    const drafts: [Draft, ...Draft[]] = [first.draft];
    while (drafts.length < (plan.times ?? 1) && !isStopping()) drafts.push((await this.take(testCase)).draft);
    if (drafts.length === 1) {
      const assumed = await this.transcribed(first.draft, this.unknownIn(first.draft));
      const hasFault = first.draft.steps.some(({ fault }) => fault);
      // With a fault nothing can be approved, and a second recording might take another timeout.
      if (hasFault && !first.hasGuessed) return [assumed];
      if (!plan.isNew && (await this.needsNoEvidence(assumed))) return [assumed];
      const mayRepeat = plan.times === undefined && !first.draft.take.isShared && !isStopping();
      const second = mayRepeat ? await this.takeIfItStarts(testCase) : undefined;
      if (second) drafts.push(second);
    }
    const constantsBefore = this.cameTwice.size;
    const recordings = await this.weigh(drafts);
    // A request's <id-2> was filled in on the guess that each unknown token before it is an id.
    return first.hasGuessed && this.cameTwice.size > constantsBefore ? this.record(testCase, plan) : recordings;
  }

  /** The same recordings as those of a case with the same steps, in its format and under its tolerances. */
  async renormalize(testCase: Case, takes: Take[]): Promise<Recordings> {
    const drafts: Draft[] = [];
    for (const take of takes) drafts.push(await this.draft(testCase, take));
    return this.weigh(drafts as [Draft, ...Draft[]]);
  }

  private draft(testCase: Case, take: Take): Promise<Draft> {
    return draftOf(testCase, take, this.expected?.text ?? "");
  }

  private async take(testCase: Case): Promise<{ draft: Draft; hasGuessed: boolean }> {
    let names: ReadonlyMap<string, string> = new Map();
    let hasGuessed = false;
    const lookUp = async (placeholders: string[], soFar: Take): Promise<ReadonlyMap<string, string>> => {
      // Numbers never change once given, but the folder of cell files does with a restart.
      if (placeholders.every((name) => names.has(name) && idKindOf(name))) return names;
      const draft = await this.draft(testCase, soFar);
      const unknown = this.unknownIn(draft);
      hasGuessed ||= unknown.size > 0 && placeholders.some((name) => idKindOf(name) === "id");
      names = numberedSteps(draft, unknown).names;
      return names;
    };
    const take = await this.takeOnce(testCase, { lookUp });
    return { draft: await this.draft(testCase, take), hasGuessed };
  }

  /** The first recording stands without a second, as it does where there can be none. */
  private async takeIfItStarts(testCase: Case): Promise<Draft | undefined> {
    try {
      return (await this.take(testCase)).draft;
    } catch (error) {
      if (!(error instanceof StartError)) throw error;
      return undefined;
    }
  }

  /** True if there is no token to decide, or the `.expected` has an id in the place of each. */
  private async needsNoEvidence(assumed: Transcribed): Promise<boolean> {
    if (this.unknownIn(assumed).size === 0) return true;
    const approved = readableTranscript(this.expected);
    const agrees = (): boolean => approved !== undefined && compare(approved, assumed.transcript).length === 0;
    return interruptibly(agrees, assumed.take.recording.bytes);
  }

  private unknownIn({ tokens, take }: Draft): Set<string> {
    if (tokens.size === 0) return new Set();
    this.approvedTokens ??= tokensOf(readableTranscript(this.expected)?.steps ?? []);
    const { caseText } = take.context;
    const isConstant = (token: string): boolean =>
      this.approvedTokens?.has(token) ||
      this.cameTwice.has(token) ||
      caseText.includes(token) ||
      caseText.includes(token.toLowerCase());
    return new Set([...tokens.keys()].filter((token) => !isConstant(token)));
  }

  private async weigh(drafts: [Draft, ...Draft[]]): Promise<Recordings> {
    // What a shared kernel holds comes again in each of its recordings, id or not.
    const witnesses = drafts.filter(({ take }) => !take.isShared);
    const seen = new Set<string>();
    for (const token of witnesses.flatMap((draft) => [...this.unknownIn(draft)])) {
      (seen.has(token) ? this.cameTwice : seen).add(token);
    }
    const recordings: Transcribed[] = [];
    for (const draft of drafts) {
      // A recording that did not get as far as a token says nothing about it.
      const wasMissed = (token: string): boolean => {
        const step = draft.tokens.get(token) as number;
        return witnesses.some((other) => other !== draft && other.steps[step]?.outcome === draft.steps[step]?.outcome);
      };
      const noise = [...this.unknownIn(draft)].filter((token) => wasMissed(token) || isRandomUuid(token));
      recordings.push(await this.transcribed(draft, new Set(noise)));
    }
    return recordings as Recordings;
  }

  private async transcribed(draft: Draft, noise: ReadonlySet<string>): Promise<Transcribed> {
    return { ...draft, transcript: await interruptibly(() => transcriptOf(draft, noise), draft.take.recording.bytes) };
  }
}

/** A case's transcript from a fresh kernel, and from a second one if that is what it takes to know its ids. */
export async function transcribeFresh(
  testCase: Case,
  choice: KernelChoice,
  knownFolders?: KnownFolder[],
): Promise<Transcribed> {
  const transcriber = new Transcriber(onFreshKernels(choice, knownFolders), peekExpected(filesOf(testCase.file)));
  const [first] = await transcriber.record(testCase);
  return first;
}
