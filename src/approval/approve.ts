import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { patch } from "../compare/patch.js";
import { checkReplaceable, writeExpected } from "../store/expected.js";
import { noteApproval, noteRejection } from "../store/output.js";
import { digestOf } from "../store/status.js";
import type { Warning } from "../suite/parse.js";
import { writeTranscript } from "../transcript/write.js";
import { type Pending, type Recorded, undecided } from "./pending.js";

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
export function refusalOf({ result, recorded }: Pending): string | undefined {
  if (recorded?.outdatedBy === "case") {
    return 'the .input or its settings changed after this output was recorded; "golden run" it again';
  }
  const [fault] = result.faults;
  if (fault) return `step "${fault.title}" (line ${fault.line}): ${fault.message}`;
  if (recorded?.outdatedBy !== "expected" || result.status === "passed") return undefined;
  return `${displayPath(recorded.files.expected)} changed after this output was recorded; "golden run" it again`;
}

/** Makes an output, or the chosen changes in it, the case's `.expected`. What was rejected stays out. */
export function approve(pending: Pending, options: ApproveOptions = {}): Approval {
  const { result, recorded } = pending;
  const { path } = result;
  const chosen = result.changes.map(({ id }) => id).filter((id) => options.changes?.has(id) ?? true);
  if (options.changes && chosen.length === 0) return { path, kind: "unchanged" };
  if (!recorded) return { path, kind: "error", reason: result.reason ?? "" };
  try {
    const { files, expected } = recorded;
    if (result.status === "error") checkReplaceable(files, expected);
    const reason = refusalOf(pending);
    if (reason) return { path, kind: "refused", reason };
    if (result.status === "passed") return { path, kind: "unchanged" };

    const accepted = new Set([...recorded.status.accepted, ...chosen]);
    for (const { change, follows } of recorded.diff?.changes ?? []) {
      if (follows?.every((id) => accepted.has(id))) accepted.add(change.id);
    }
    const { text, left } = approvedText(recorded, accepted);
    if (!options.dryRun) {
      writeExpected(files, text, expected);
      const base = text === recorded.text ? undefined : recorded.base?.text;
      noteApproval(files, { ...recorded.status, expected: digestOf(text), accepted: [...accepted], base });
    }
    return { path, kind: "approved", file: displayPath(files.approved), pending: left, warnings: result.warnings };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { path, kind: "error", reason: error.message };
  }
}

/** The `.expected` with these changes made, and the number that is then left to decide. */
function approvedText(recorded: Recorded, accepted: ReadonlySet<string>): { text: string; left: number } {
  const { base, diff, status } = recorded;
  if (!base || !diff) return { text: recorded.text, left: 0 };
  const left = undecided(diff, new Set([...accepted, ...status.rejected])).filter(
    ({ alternative }) => !alternative,
  ).length;
  if (left === 0 && status.rejected.length === 0) return { text: recorded.text, left };
  const { golden, variant } = recorded.transcript;
  const patched = patch(base.transcript(), diff, accepted, new Set(status.rejected));
  return { text: writeTranscript({ ...patched, golden, variant }), left };
}

/** Keeps a change, or with no id the whole output, out of every later approval. The output stays as it was recorded. */
export function reject({ files, status, expected }: Recorded, id: string | undefined): void {
  const decision = id === undefined ? { isRejected: true } : { rejected: [...status.rejected, id] };
  noteRejection(files, { ...status, expected: expected?.digest, ...decision });
}
