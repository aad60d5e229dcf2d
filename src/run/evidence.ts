// One recording of a case, normalized in all but its tokens.
import { finderIn } from "../base/finder.js";
import type { Case } from "../case/case.js";
import { idKindOf } from "../case/transcript/placeholders.js";
import type { Transcript } from "../case/transcript/types.js";
import type { FirstLook, Reference } from "../judge/reference.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Exchange, Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { caseTextOf } from "../record/normalize/context.js";
import { type Normalized, normalize, numberedSteps } from "../record/normalize/recording.js";
import { tokensOf } from "../record/normalize/tokens.js";
import type { RecordOptions } from "../record/record.js";
import { readableTranscript } from "../store/expected.js";
import type { Evidence } from "./weigh.js";

/** A case, and what it is held against. */
export interface Subject {
  testCase: Case;
  reference: Reference;
  /** Tells the files that seem to be written by another case, which may be running at the same time. */
  isOthersFile?(file: string): boolean;
}

export interface Unweighed extends Normalized, Omit<Evidence, "tokens"> {
  reference: Reference;
  /** What the reference says of this recording alone. It is worked out once, and only if it is asked for. */
  look(): Promise<FirstLook>;
  /** The transcript in which every token is an id, if a look has made it already. */
  knownTranscript(): Promise<Transcript | undefined>;
}

/** Normalizes a recording. A token that stands in the case or the `.expected` is a constant, and is not weighed. */
export async function evidenceIn(recording: Recording, { testCase, reference }: Subject): Promise<Unweighed> {
  const { rules } = formatOf(testCase.format);
  const normalized = await normalize(recording, testCase, rules, reference.expected?.text);
  const { tokens } = normalized;
  if (tokens.size > 0) {
    const approved = tokensOf(readableTranscript(reference.expected)?.steps ?? []);
    const isInCase = finderIn(caseTextOf(testCase));
    for (const token of tokens.keys()) {
      if (approved.has(token) || isInCase(token) || isInCase(token.toLowerCase())) tokens.delete(token);
    }
  }
  const { exchanges, isShared } = recording;
  const endings = exchanges.map((exchange) => exchange.outcome ?? (rules.needsCounterparts ? endingOf(exchange) : ""));
  let firstLook: Promise<FirstLook> | undefined;
  const look = (): Promise<FirstLook> => {
    firstLook ??= reference.lookAt(normalized);
    return firstLook;
  };
  return {
    ...normalized,
    endings,
    isShared,
    reference,
    look,
    knownTranscript: async () => (await firstLook)?.transcript,
  };
}

const endingOf = ({ reply }: Exchange): string =>
  ["status", "ename"].map((key) => getString(reply?.content, key)).join();

/**
 * Fills in the placeholders of a request, such as `subshell_id="<id-2>"`. Which id has that number depends on which
 * tokens before it are ids. A token that an earlier recording has too is a constant, and any other is guessed to be an
 * id, and is added to `guessed`.
 */
export function placeholderLookUp(
  subject: Subject,
  earlier: readonly Evidence[],
  guessed: Set<string>,
): RecordOptions["lookUp"] {
  let names: ReadonlyMap<string, string> = new Map();
  return async (placeholders, soFar) => {
    // An id keeps its number once it has one, but the folder of cell files changes with a restart.
    if (placeholders.every((name) => names.has(name) && idKindOf(name))) return names;
    const evidence = await evidenceIn(soFar, subject);
    const isNew = (token: string): boolean => !earlier.some(({ tokens, isShared }) => !isShared && tokens.has(token));
    const ids = [...evidence.tokens.keys()].filter(isNew);
    if (placeholders.some((name) => idKindOf(name) === "id")) for (const token of ids) guessed.add(token);
    names = numberedSteps(evidence, new Set(ids)).names;
    return names;
  };
}
