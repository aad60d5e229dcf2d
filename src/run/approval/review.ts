import { digest } from "../../base/digest.js";
import { UsageError } from "../../base/errors.js";
import type { Change } from "../../judge/compare/change.js";
import { compare } from "../../judge/compare/compare.js";
import { readingOf } from "../../judge/compare/identity.js";
import type { Layout } from "../../store/names.js";
import { approve, refusalOf, reject } from "./approve.js";
import { type Pending, pendingOutputs } from "./pending.js";

/** One thing to decide: a change in one case, or a whole case that has no usable `.expected`. */
export interface Question {
  input: string;
  layout: Layout;
  id?: string;
  /** A key that two questions share only if their diffs have the same removed and added lines. */
  reading: string;
}

export function readingOfAll(changes: Change[]): string {
  return digest([...new Set(changes.map(readingOf))].sort().join("\n"), 32);
}

export type Decision = "accept" | "reject" | "skip";

/**
 * Reads the case's files again, and gives the changes that the question is about; `undefined` if none is left to
 * decide.
 */
export function lookAt({ input, layout, id }: Question): { pending: Pending; changes: Change[] } | undefined {
  const [pending] = pendingOutputs([{ inputs: [input], layout }]);
  if (!pending?.output || pending.result.status === "passed" || refusalOf(pending)) return undefined;
  const { transcript } = pending.output;
  const changes = id
    ? pending.result.changes.filter((change) => change.id === id)
    : compare({ ...transcript, steps: [] }, transcript);
  return changes.length > 0 ? { pending, changes } : undefined;
}

/** Writes a decision to disk at once, so that quitting a review loses no decision. */
export function decide({ id }: Question, pending: Pending, decision: Decision): void {
  if (decision === "accept") {
    const approval = approve(pending, { changes: id === undefined ? undefined : new Set([id]) });
    if ("reason" in approval) throw new UsageError(approval.reason);
  } else if (decision === "reject" && pending.output) reject(pending.output, id);
}
