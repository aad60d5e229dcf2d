import path from "node:path";
import { unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry } from "../base/files.js";
import { quoteWords } from "../base/shell.js";
import { caseIn, caseReader } from "../case/case.js";
import { isTextNotebookName } from "../case/notebook/text/recognize.js";
import { formatOf } from "../record/formats/formats.js";
import { filesOf, possibleOwners } from "./names.js";
import { searchNear } from "./orphans.js";
import { LEAST_FIT, requestKey } from "./ownership.js";
import { loadTranscript } from "./recognize.js";
import { isOwnTextNotebook } from "./text-notebooks.js";

/** An orphan whose steps are those of a case that has no `.expected`, as after a `git mv` of the case alone. */
export interface MovedCase {
  orphan: string;
  /** The case. */
  path: string;
  /** The path that the orphan must be moved to, to become that case's `.expected`. */
  expected: string;
  advice: string;
}

function movedCase(files: [orphan: string, input: string, expected: string]): MovedCase {
  const [orphan = "", input = "", expected = ""] = files.map(displayPath);
  const command = quoteWords(["mv", ...[orphan, expected].map((file) => file.replace(/^-/, "./-"))]);
  return { orphan, path: input, expected, advice: `it fits ${input}, so move the .expected: ${command}` };
}

/**
 * Finds the case, if any, that each orphan belongs to after a move. The paths in the result are as reports show them.
 */
export function movesOf(orphans: string[]): MovedCase[] {
  const ownerless = orphans.filter((orphan) => possibleOwners(orphan).length === 0);
  const near = ownerless.length > 0 ? searchNear("**/*.{input,ipynb,md,qmd}", ownerless) : [];
  const candidates = near.filter((file) => !isTextNotebookName(file) || isOwnTextNotebook(file));
  const read = caseReader();
  const known = new Map<string, Set<string>>();
  const requestsOf = (input: string, format: number): Set<string> => {
    const steps = () => unlessUsageError(() => caseIn(formatOf(format), read(input)))?.steps ?? [];
    const requests =
      known.get(format + input) ?? new Set(steps().map(({ type, content }) => requestKey({ msg_type: type, content })));
    known.set(format + input, requests);
    return requests;
  };

  return ownerless.flatMap((orphan) => {
    const transcript = unlessUsageError(() => loadTranscript(orphan));
    if (!transcript) return [];
    const own = new Set(transcript.steps.map(({ request }) => requestKey(request)));
    const fitting = candidates.flatMap((input) => {
      const expected = unlessUsageError(() => filesOf(input, { variant: transcript.variant }).approved);
      if (!expected || hasEntry(expected)) return [];
      const theirs = requestsOf(input, transcript.golden);
      // A variant's file may hold only a few of its case's steps.
      const wanted = transcript.other_steps ? 0 : theirs.size;
      const fit = [...own].filter((request) => theirs.has(request)).length / Math.max(own.size, wanted, 1);
      const hasSameName = path.basename(expected) === path.basename(orphan);
      return fit >= LEAST_FIT ? { move: movedCase([orphan, input, expected]), rank: fit + Number(hasSameName) } : [];
    });
    return fitting.sort((a, b) => b.rank - a.rank)[0]?.move ?? [];
  });
}
