import { UsageError } from "../base/errors.js";
import type { Change } from "../compare/change.js";
import { compare } from "../compare/compare.js";
import type { Layout } from "../store/names.js";
import { approve, refusalOf, reject } from "./approve.js";
import { type Pending, pendingOutputs } from "./pending.js";

/** One thing to decide: a change in one case, or a whole case that has no usable `.expected`. */
export interface Question {
  input: string;
  id?: string;
}

export type Decision = "accept" | "reject" | "skip";

/** The case as it stands now, with the changes that the question is about; nothing if those are settled. */
export function lookAt({ input, id }: Question, layout: Layout): { pending: Pending; changes: Change[] } | undefined {
  const [pending] = pendingOutputs([input], layout);
  if (!pending?.output || pending.result.status === "passed" || refusalOf(pending)) return undefined;
  const { transcript } = pending.output;
  const changes = id
    ? pending.result.changes.filter((change) => change.id === id)
    : compare({ ...transcript, steps: [] }, transcript);
  return changes.length > 0 ? { pending, changes } : undefined;
}

/** Carries a decision out at once, so that leaving a review loses none. */
export function decide({ id }: Question, pending: Pending, decision: Decision): void {
  const changes = id === undefined ? undefined : new Set([id]);
  if (decision === "accept") {
    const approval = approve(pending, { changes });
    if ("reason" in approval) throw new UsageError(approval.reason);
  } else if (decision === "reject") reject(pending, changes ?? new Set());
}
