import { existsSync } from "node:fs";
import { UsageError } from "../base/errors.js";
import { displayPath, removeFile, writeAtomic } from "../base/files.js";
import type { Change } from "../compare/change.js";
import { applyChanges } from "../compare/compare.js";
import { loadTranscript } from "../results/verdict.js";
import { NewerFormatError } from "../transcript/read.js";
import { writeTranscript } from "../transcript/write.js";
import type { Pending } from "./pending.js";

export type Approval =
  | { path: string; kind: "unchanged" }
  | { path: string; kind: "approved"; file: string; pending: number }
  | { path: string; kind: "refused" | "error"; reason: string };

export interface ApproveOptions {
  dryRun?: boolean;
  /** Only the changes with these ids. */
  changes?: ReadonlySet<string>;
}

/** Why an output must not become the `.expected`, if there is a reason. */
export function refusalOf({ result, output }: Pending): string | undefined {
  if (output?.isStale)
    return 'the .input or its settings changed after this output was recorded; "golden run" it again';
  const [fault] = result.faults;
  return fault && `step "${fault.title}" (line ${fault.line}): ${fault.message}`;
}

/** Makes an output, or the chosen changes in it, the case's `.expected`. */
export function approve(pending: Pending, options: ApproveOptions = {}): Approval {
  const { result, output } = pending;
  const changes = options.changes && withShiftedCounts(options.changes, result.changes);
  const { path } = result;
  const chosen = result.changes.filter(({ id }) => changes?.has(id) ?? true).length;
  if (changes && chosen === 0) return { path, kind: "unchanged" };
  if (!output) return { path, kind: "error", reason: result.reason ?? "" };
  const reason = refusalOf(pending);
  if (reason) return { path, kind: "refused", reason };
  if (result.status === "passed") return { path, kind: "unchanged" };
  try {
    const { files, transcript } = output;
    if (result.status === "error") refuseNewer(files.expected);
    const left = result.changes.length - chosen;
    const text =
      changes && left > 0
        ? writeTranscript(applyChanges(loadTranscript(files.expected), transcript, changes))
        : output.text;
    if (!options.dryRun) writeAtomic(files.approved, text, true);
    return { path, kind: "approved", file: displayPath(files.approved), pending: left };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { path, kind: "error", reason: error.message };
  }
}

/** The shifted execution counts go with the new and removed steps that shifted them. */
function withShiftedCounts(ids: ReadonlySet<string>, changes: Change[]): ReadonlySet<string> {
  const causes = changes.filter(({ kind, channel, field }) => kind !== "counts" && !channel && !field);
  const counts = changes.find(({ kind }) => kind === "counts");
  return counts && causes.every(({ id }) => ids.has(id)) ? new Set([...ids, counts.id]) : ids;
}

/** Takes changes out of an output, so that no later approval brings them in. With none left, the output goes. */
export function reject({ result, output }: Pending, ids: ReadonlySet<string>): void {
  if (!output) return;
  const rejected = withShiftedCounts(ids, result.changes);
  const rest = new Set(result.changes.map(({ id }) => id).filter((id) => !rejected.has(id)));
  const { files, transcript } = output;
  if (rest.size === 0) removeFile(files.output);
  else {
    const { steps } = applyChanges(loadTranscript(files.expected), transcript, rest);
    writeAtomic(files.output, writeTranscript({ ...transcript, steps }));
  }
}

/** A damaged `.expected` may be replaced. One from a later release is not damaged. */
function refuseNewer(file: string): void {
  try {
    if (existsSync(file)) loadTranscript(file);
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
  }
}
