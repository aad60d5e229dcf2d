// This folder turns an `.output`, or some of its changes, into the case's `.expected`. It starts no kernel. Start with
// `approve` below; `pending.ts` finds the changes that wait for a decision. `review.ts` serves `golden review`, and
// `from-results.ts` serves `approve --from`.
import { UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import type { Warning } from "../../case/cell.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { patch } from "../../judge/compare/patch.js";
import { noteApproval, noteRejection } from "../../store/output.js";
import { refuseIfIrreplaceable, replaceExpected } from "../../store/snapshot.js";
import { expectedText } from "./expected-text.js";
import { type Pending, type PendingOutput, undecided } from "./pending.js";

export type Approval =
  | { path: string; kind: "unchanged" }
  | { path: string; kind: "approved"; file: string; pending: number; warnings?: Warning[] }
  | { path: string; kind: "refused" | "error"; reason: string };

export interface ApproveOptions {
  dryRun?: boolean;
  /** Only the changes with these ids. */
  changes?: ReadonlySet<string>;
}

/** Why an output must not become the `.expected`, if there is a reason. */
export function refusalOf({ result, output }: Pending): string | undefined {
  if (output?.outdatedBy === "case") {
    return "the .input or its settings changed after this output was recorded; run the case again";
  }
  const [fault] = result.faults;
  if (fault) return `step "${fault.title}" (line ${fault.line}): ${fault.message}`;
  if (output?.outdatedBy !== "expected" || result.status === "passed") return undefined;
  return `${displayPath(output.snapshot.files.expected)} changed after this output was recorded; run the case again`;
}

/** Makes an output, or the chosen changes in it, the case's `.expected`. What was rejected stays out. */
export function approve(pending: Pending, options: ApproveOptions = {}): Approval {
  const { result, output } = pending;
  const { path } = result;
  const chosen = result.changes.map(({ id }) => id).filter((id) => options.changes?.has(id) ?? true);
  if (options.changes && chosen.length === 0) return { path, kind: "unchanged" };
  if (!output) return { path, kind: "error", reason: result.reason ?? "" };
  try {
    const { snapshot } = output;
    const { files } = snapshot;
    if (result.status === "error") refuseIfIrreplaceable(snapshot);
    const reason = refusalOf(pending);
    if (reason) return { path, kind: "refused", reason };
    if (result.status === "passed") return { path, kind: "unchanged" };

    const accepted = new Set([...output.status.accepted, ...chosen]);
    for (const { change, follows } of output.diff?.changes ?? []) {
      if (follows?.every((id) => accepted.has(id))) accepted.add(change.id);
    }
    const { text, left } = approvedText(output, accepted);
    if (!options.dryRun) {
      const { expected } = replaceExpected(snapshot, expectedText(text, files));
      const base = text === output.text ? undefined : output.base?.text;
      noteApproval(files, { ...output.status, expected: expected?.digest, accepted: [...accepted], base });
    }
    return { path, kind: "approved", file: displayPath(files.approved), pending: left, warnings: result.warnings };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { path, kind: "error", reason: error.message };
  }
}

/**
 * The text of the `.expected` with the accepted changes applied, and the number of changes that are still undecided.
 */
function approvedText(output: PendingOutput, accepted: ReadonlySet<string>): { text: string; left: number } {
  const { base, diff, status } = output;
  if (!base || !diff) return { text: output.text, left: 0 };
  const left = undecided(diff, new Set([...accepted, ...status.rejected])).filter(
    ({ alternative }) => !alternative,
  ).length;
  if (left === 0 && status.rejected.length === 0) return { text: output.text, left };
  const { golden, variant } = output.transcript;
  const patched = patch(base.transcript(), diff, accepted, new Set(status.rejected));
  return { text: writeTranscript({ ...patched, golden, variant }), left };
}

/** Keeps a change, or with no id the whole output, out of every later approval. The output stays as it was recorded. */
export function reject({ snapshot: { files, expected }, status }: PendingOutput, id: string | undefined): void {
  const decision = id === undefined ? { isRejected: true } : { rejected: [...status.rejected, id] };
  noteRejection(files, { ...status, expected: expected?.digest, ...decision });
}
