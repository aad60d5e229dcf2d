import { plural } from "../base/words.js";
import { asJson, canonical, getString } from "../protocol/json.js";
import type { RecordedStep, Transcript } from "../transcript/types.js";
import { align } from "./align.js";
import { type Change, titleOf } from "./change.js";
import { CountTracker } from "./counts.js";
import type { AddressedChange, Diff, Edit } from "./edit.js";
import { identified } from "./identity.js";
import { stepChanges } from "./step.js";

const STEP_KEYS: ((step: RecordedStep) => string)[] = [
  (step) => canonical([step.title ?? "", asJson(step.request)]),
  (step) => step.title ?? canonical(asJson(step.request)),
  (step) => getString(step.request.content, "code") ?? canonical(asJson(step.request)),
  (step) => step.request.msg_type ?? "",
];

/** The changes that lead from one transcript to another, in the order of the steps. */
export function compare(before: Transcript, after: Transcript): Change[] {
  return diffOf(before, after).changes.map(({ change }) => change);
}

/** The same changes, each with the edits that would make it. */
export function diffOf(before: Transcript, after: Transcript): Diff {
  const changes: AddressedChange[] = [];
  const tracker = new CountTracker();
  let counts: AddressedChange | undefined;
  let [oldIndex, newIndex, shiftedSteps, causesOfCounts] = [0, 0, 0, 0];
  let hasFault = false;

  for (const [old, now] of align(before.steps, after.steps, STEP_KEYS)) {
    const step = (now ?? old) as RecordedStep;
    const location = { step: newIndex, title: titleOf(step) };
    if (!old || !now) {
      const sides = old ? { before: asJson(old) } : { after: asJson(step) };
      const change = identified({ ...location, kind: old ? "removed" : "added", ...sides });
      const edit: Edit = old
        ? { address: [oldIndex], value: undefined }
        : { address: [oldIndex], value: asJson(step), inserts: true, recount: tracker.recountNew(step) };
      changes.push({ change, edits: [edit] });
      tracker.addCause(change.id, step, old ? -1 : 1);
    } else if (!hasFault || now.outcome !== "not run") {
      // A step that a fault kept from running says nothing about the kernel.
      tracker.enter(old);
      const found = stepChanges(old, now, { location, oldIndex, tracker });
      if (found.shifts.length > 0) {
        if (!counts) {
          counts = { change: identified({ ...location, kind: "counts" }), edits: [] };
          changes.push(counts);
        }
        for (const edit of found.shifts) counts.edits.push(edit);
        counts.change.note = `execution counts shifted in ${plural(++shiftedSteps, "step")}`;
        causesOfCounts = tracker.causes.length;
      }
      for (const change of found.changes) changes.push(change);
    }
    tracker.leave(step);
    if (old) oldIndex++;
    if (now) newIndex++;
    hasFault ||= now?.fault !== undefined;
  }
  if (counts) counts.follows = tracker.causes.slice(0, causesOfCounts).map(({ id }) => id);
  return { changes, causes: tracker.causes };
}
