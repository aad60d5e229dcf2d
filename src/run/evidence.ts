import { finderIn } from "../base/finder.js";
import { interruptibly } from "../base/signals.js";
import { compare, pairedSteps } from "../compare/compare.js";
import { editionOf } from "../edition/editions.js";
import { caseTextOf } from "../normalize/context.js";
import { type Normalized, normalize, transcriptOf } from "../normalize/recording.js";
import { isWords, mayBeWords } from "../normalize/token-shapes.js";
import { tokensOf } from "../normalize/tokens.js";
import { getString } from "../protocol/json.js";
import type { Exchange, Recording } from "../record/exchange.js";
import { type Expected, readableTranscript } from "../store/expected.js";
import type { Case } from "../suite/case.js";
import type { Circumstances, Evidence } from "./weigh.js";

/** A case, and the `.expected` that tells some of its constants. */
export interface Subject {
  testCase: Case;
  expected?: Expected;
  /** When the kernel is asked for its environment, if not only for a case that does not pass. */
  environment?: "always" | "never";
}

export type Unweighed = Normalized & Evidence;

/** Normalizes a recording. A token that stands in the case or the `.expected` is a constant, and is not weighed. */
export async function evidenceIn(recording: Recording, { testCase, expected }: Subject): Promise<Unweighed> {
  const { rules } = editionOf(testCase.format);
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
export async function seemsApproved(first: Unweighed, { testCase, expected }: Subject): Promise<boolean> {
  const approved = expected?.edition?.format === testCase.format ? readableTranscript(expected) : undefined;
  const isSame = (): boolean => {
    const assumed = transcriptOf(first, new Set(first.tokens.keys()));
    return approved !== undefined && compare(approved, assumed).length === 0;
  };
  return approved !== undefined && interruptibly(isSame, first.recording.bytes);
}

/** How a recording stands to the `.expected` if each of its tokens is taken for an id. */
export async function fitOf(first: Unweighed, { expected }: Subject): Promise<Circumstances["fit"]> {
  const approved = first.tokens.size > 0 ? readableTranscript(expected) : undefined;
  if (!approved) return undefined;
  const tokens = [...first.tokens.keys()];
  return interruptibly(() => {
    const assumed = transcriptOf(first, new Set(tokens));
    if (compare(approved, assumed).length > 0) return undefined;
    if (!first.rules.needsCounterparts) return "sure";
    if (tokens.some(isWords)) return undefined;
    const haveSameShapes = pairedSteps(approved, assumed).every(
      ([old, now]) => old?.id_shapes?.join() === now?.id_shapes?.join(),
    );
    return haveSameShapes && !tokens.some(mayBeWords) ? "sure" : "doubtful";
  }, first.recording.bytes);
}
