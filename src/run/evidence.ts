import { finderIn } from "../base/finder.js";
import { interruptibly } from "../base/signals.js";
import type { Case } from "../case/case.js";
import type { Transcript } from "../case/transcript/types.js";
import { compare, pairedSteps } from "../judge/compare/compare.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Exchange, Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { caseTextOf } from "../record/normalize/context.js";
import { type Normalized, normalize, transcriptOf } from "../record/normalize/recording.js";
import { isWords, mayBeWords } from "../record/normalize/token-shapes.js";
import { tokensOf } from "../record/normalize/tokens.js";
import { type Expected, readableTranscript } from "../store/expected.js";
import type { Circumstances, Evidence } from "./weigh.js";

/** A case, and the `.expected` that tells some of its constants. */
export interface Subject {
  testCase: Case;
  expected?: Expected;
  /** When the kernel is asked for its environment, if not only for a case that does not pass. */
  environment?: "always" | "never";
}

export type Unweighed = Normalized &
  Evidence & {
    /** Its transcript if each of its tokens is an id, and whether that passes; kept once it has been worked out. */
    assumed?: { transcript: Transcript; passes: boolean };
  };

/** Normalizes a recording. A token that stands in the case or the `.expected` is a constant, and is not weighed. */
export async function evidenceIn(recording: Recording, { testCase, expected }: Subject): Promise<Unweighed> {
  const { rules } = formatOf(testCase.format);
  const normalized = await normalize(recording, testCase, rules, expected?.text);
  const tokens = new Map(normalized.tokens);
  if (tokens.size > 0) {
    const approved = tokensOf(readableTranscript(expected)?.steps ?? []);
    const isInCase = finderIn(caseTextOf(testCase));
    for (const token of tokens.keys()) {
      if (approved.has(token) || isInCase(token) || isInCase(token.toLowerCase())) tokens.delete(token);
    }
  }
  const { exchanges, isShared } = recording;
  const endings = exchanges.map((exchange) => exchange.outcome ?? (rules.needsCounterparts ? endingOf(exchange) : ""));
  return {
    ...normalized,
    tokens,
    endings,
    guessed: new Set(),
    hasFault: exchanges.some(({ fault }) => fault),
    isShared,
  };
}

const endingOf = ({ reply }: Exchange): string =>
  ["status", "ename"].map((key) => getString(reply?.content, key)).join();

/** Whether the case passes, if each of its tokens is an id. */
export async function seemsApproved(first: Unweighed, { expected }: Subject): Promise<boolean> {
  const approved = readableTranscript(expected);
  if (!approved) return false;
  first.assumed ??= await interruptibly(() => {
    const transcript = transcriptOf(first, new Set(first.tokens.keys()));
    return { transcript, passes: compare(approved, transcript).length === 0 };
  }, first.recording.bytes);
  return first.assumed.passes;
}

/** How a recording stands to the `.expected` if each of its tokens is taken for an id. */
export async function fitOf(first: Unweighed, subject: Subject): Promise<Circumstances["fit"]> {
  if (first.tokens.size === 0 || !(await seemsApproved(first, subject))) return undefined;
  const [approved, assumed] = [readableTranscript(subject.expected), first.assumed?.transcript];
  if (!approved || !assumed) return undefined;
  const tokens = [...first.tokens.keys()];
  return interruptibly(() => {
    if (!first.rules.needsCounterparts) return "sure";
    if (tokens.some(isWords)) return undefined;
    const haveSameShapes = pairedSteps(approved, assumed).every(
      ([old, now]) => old?.id_shapes?.join() === now?.id_shapes?.join(),
    );
    return haveSameShapes && !tokens.some(mayBeWords) ? "sure" : "doubtful";
  }, first.recording.bytes);
}
