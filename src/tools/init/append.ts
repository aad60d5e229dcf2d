// Adds steps to a case that exists, and keeps every byte that the case has.
import { decodeExactly } from "../../base/decode.js";
import { displayPath } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { suffixOf } from "../../case/comments.js";
import { markerIn } from "../../case/percent/markers.js";
import { caseText, type WrittenStep } from "../../case/write.js";

/** The index that the first new step gets. New steps go at the end, but nothing can follow a shutdown. */
export function placeOfNewSteps({ steps }: Case): number {
  let at = steps.findLastIndex(({ kind }) => kind === "shutdown");
  if (at === -1 || steps.slice(at + 1).some(({ skip }) => !skip)) return steps.length;
  while (steps[at]?.queue) at--;
  return at;
}

/**
 * The bytes of the case with the steps added, in its own encoding, line ends and comment sign. `defaultSign` is for a
 * case whose markers do not give a sign.
 */
export function withSteps(bytes: Buffer, testCase: Case, steps: WrittenStep[], defaultSign: string): Buffer {
  const { text, encode } = decodeExactly(bytes, displayPath(testCase.file));
  const [mark = ""] = /^\ufeff*/.exec(text) ?? [];
  // Each of these lines has its line end.
  const lines: string[] = text.slice(mark.length).match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
  const [lineEnd = "\n"] = /\r\n?|\n/.exec(text) ?? [];
  const ownSign = markerIn(lines[(testCase.steps.at(-1)?.line ?? 1) - 1]?.trimEnd() ?? "")?.sign;
  const added = caseText(ownSign && !suffixOf(ownSign) ? ownSign : defaultSign, {}, steps).replaceAll("\n", lineEnd);

  const next = testCase.steps[placeOfNewSteps(testCase)];
  if (next) return encode(mark + lines.toSpliced(next.line - 1, 0, added, lineEnd).join(""));
  const last = lines.at(-1) ?? "";
  const separator = (/[\r\n]$/.test(last) ? "" : lineEnd) + (last.trim() === "" ? "" : lineEnd);
  return encode(text + separator + added);
}
