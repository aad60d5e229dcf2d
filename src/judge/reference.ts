// This folder holds a transcript against its reference, and says what that shows. `compare` finds the changes between two
// transcripts, `stability` the variations between recordings, and `findings` the breaches of the protocol. `results`
// turns all of them into a verdict. Start here: a reference is what a recording is held against.
import { interruptibly } from "../base/signals.js";
import type { Case } from "../case/case.js";
import { isInjected } from "../case/notebook/parameters.js";
import { shiftCounts } from "../case/transcript/counts.js";
import type { RecordedStep, Transcript } from "../case/transcript/types.js";
import { getString } from "../jupyter/protocol/json.js";
import { tokensInElementNames } from "../record/normalize/generated.js";
import { type Normalized, transcriptOf } from "../record/normalize/recording.js";
import { isWords, mayBeWords } from "../record/normalize/token-shapes.js";
import { tokensOf } from "../record/normalize/tokens.js";
import { type Expected, readableTranscript } from "../store/expected.js";
import { isConsequence } from "./compare/change.js";
import { compare, pairedSteps } from "./compare/compare.js";
import { storedSides } from "./notebook-outputs/sides.js";
import { errorOf } from "./results/verdict.js";

/** A recording with its transcript. `text` is that transcript as a file, if it has been written. */
export type Transcribed = Normalized & { transcript: Transcript; text?: string };

/** The two transcripts to compare. A new case has no first side. `byShape` counts the values that agree only in shape. */
export type Sides = [reference: Transcript | undefined, own: Transcript, byShape?: number];

/** What a reference says of a recording that stands alone, and so has no evidence about its tokens. */
export interface FirstLook {
  /** The tokens that can be taken for ids. */
  ids: ReadonlySet<string>;
  /** True if a second recording could show that another set of tokens are the ids. */
  isInDoubt: boolean;
  /** True if the recording was seen to have no change, provided that each of its tokens is an id. */
  seemsToPass: boolean;
  /** The transcript in which every token is an id, if looking has made it. */
  transcript?: Transcript;
}

export interface Reference {
  /** A transcript has placeholders where its ids were. The outputs in a notebook have the real values of their day. */
  kind: "transcript" | "saved outputs";
  /** The `.expected`, if this is one. A path or a token that it holds is a constant. */
  expected?: Expected;
  /** Throws a `UsageError` if the reference is a damaged file. */
  sidesOf(recorded: Transcribed): Promise<Sides>;
  lookAt(first: Normalized): Promise<FirstLook>;
}

/** A case's `.expected`, or the lack of one. */
export function expectedReference(expected: Expected | undefined): Reference {
  return {
    kind: "transcript",
    expected,
    // Equal texts need no parsing, which is most of the cost of a large passing case.
    sidesOf: async ({ transcript, text }) => [
      text !== undefined && expected?.text === text ? transcript : expected?.transcript(),
      transcript,
    ],
    lookAt: (first) => interruptibly(() => lookBeside(readableTranscript(expected), first), first.recording.bytes),
  };
}

/** Another recording's transcript, as `golden compare` has it. */
export function recordingReference(other: Transcript): Reference {
  return {
    kind: "transcript",
    sidesOf: async ({ transcript }) => [other, transcript],
    lookAt: async (first) => lookBeside(other, first),
  };
}

/**
 * The outputs that a notebook has saved. Under `against = "nothing"` a case keeps only those of the cells that ask to be
 * checked, so this one reference serves both.
 */
const SAVED_OUTPUTS: Reference = {
  kind: "saved outputs",
  async sidesOf(recorded) {
    let byShape = 0;
    const sides = await storedSides(recorded, undefined, (count) => {
      byShape = count;
    });
    return [...sides, byShape];
  },
  async lookAt(first) {
    const sidesWith = (ids: ReadonlySet<string>) => storedSides({ ...first, transcript: transcriptOf(first, ids) });
    const ids = new Set([...tokensInElementNames(first)].filter((token) => /^[\da-f_-]+$/i.test(token)));
    // Only a second recording tells a new id from a changed checksum. If anything else differs, the case fails anyway.
    const differsOnlyInTokens = async (): Promise<boolean> => {
      const [saved, own] = await sidesWith(ids);
      if (compare(saved, own).length === 0) return false;
      // A token that the notebook has saved too is a constant, and a large output may hold very many of those.
      const savedTokens = tokensOf(saved.steps);
      const unknown = [...first.tokens.keys()].filter((token) => !ids.has(token) && !savedTokens.has(token));
      return unknown.length > 0 && compare(...(await sidesWith(new Set([...ids, ...unknown])))).length === 0;
    };
    const isInDoubt = ids.size < first.tokens.size && (await differsOnlyInTokens());
    return { ids, isInDoubt, seemsToPass: isInDoubt };
  },
};

/** With `hasOwnParameters`, the step that sets a notebook's parameters is not compared. All that follows from them is. */
export function referenceOf({ settings }: Case, expected: Expected | undefined, hasOwnParameters = false): Reference {
  if (settings.against !== "expected") return SAVED_OUTPUTS;
  const reference = expectedReference(expected);
  if (!hasOwnParameters) return reference;
  const sidesOf = async (recorded: Transcribed): Promise<Sides> => {
    const [approved, own] = await reference.sidesOf(recorded);
    const injected = own.steps.find(isInjected);
    if (!approved || !injected) return [approved, own];
    const others = approved.steps.filter((step) => !isInjected(step));
    const at = own.steps.indexOf(injected);
    // If the case was approved with no parameters, their cell has moved each later count up by one.
    const later = others.slice(at).map((step) => shiftCounts(step, others.length === approved.steps.length ? 1 : 0));
    return [{ ...approved, steps: [...others.slice(0, at), injected, ...later] }, own];
  };
  return { ...reference, sidesOf };
}

/** A token is taken for an id if the approved transcript has an id in its place, and the step has no other change. */
function lookBeside(approved: Transcript | undefined, first: Normalized): FirstLook {
  const tokens = [...first.tokens];
  if (!approved) return { ids: new Set(), isInDoubt: tokens.length > 0, seemsToPass: false };
  const assumed = transcriptOf(first, new Set(first.tokens.keys()));
  const changes = compare(approved, assumed);
  const changedSteps = new Set(changes.filter((change) => !isConsequence(change)).map(({ step }) => step));
  const { needsCounterparts } = first.rules;
  const fitting = tokens.filter(([token, step]) => !changedSteps.has(step) && !(needsCounterparts && isWords(token)));
  const ids = new Set(fitting.map(([token]) => token));
  const areAllIds = ids.size === tokens.length;

  const hasOtherShape = (): boolean =>
    pairedSteps(approved, assumed).some(([old, now]) => old?.id_shapes?.join() !== now?.id_shapes?.join());
  const isSuspect = (): boolean => needsCounterparts === true && ([...ids].some(mayBeWords) || hasOtherShape());
  const isInDoubt = tokens.length > 0 && (changes.length > 0 || !areAllIds || isSuspect());
  return { ids, isInDoubt, seemsToPass: changes.length === 0, transcript: assumed };
}

/** The part of a transcript that its verdict rests on: how each step ended, and the outputs that are compared. */
export async function judgedPart(reference: Reference, recorded: Transcribed): Promise<Transcript> {
  if (reference.kind === "transcript") return recorded.transcript;
  const [, own] = await reference.sidesOf(recorded);
  const steps = own.steps.map((step, at): RecordedStep => {
    const whole = recorded.transcript.steps[at];
    if (!whole?.fault) return { ...step, outcome: whole?.outcome };
    const error = errorOf(whole);
    const [ename = "", evalue = ""] = ["ename", "evalue"].map((key) => getString(error?.content, key));
    const iopub = error ? [{ msg_type: "error", content: { ename, evalue } }] : [];
    return { ...step, iopub, outcome: whole.outcome, fault: whole.fault };
  });
  return { ...own, steps };
}
