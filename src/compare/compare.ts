import { plural } from "../base/words.js";
import { asJson, canonical, getString } from "../protocol/json.js";
import type { RecordedStep, Transcript } from "../transcript/types.js";
import { align } from "./align.js";
import { type Change, identify, titleOf } from "./change.js";
import { mergeStep } from "./step.js";

/** The changes that lead from one transcript to another, in the order of the steps. */
export function compare(before: Transcript, after: Transcript): Change[] {
  const changes: Change[] = [];
  reconcile(before, after, (change) => {
    changes.push(change);
    return false;
  });
  return changes;
}

/** `before` with only the chosen changes towards `after` made. */
export function applyChanges(before: Transcript, after: Transcript, ids: ReadonlySet<string>): Transcript {
  return { ...before, steps: reconcile(before, after, ({ id }) => ids.has(id)) };
}

const STEP_KEYS: ((step: RecordedStep) => string)[] = [
  (step) => canonical([step.title ?? "", asJson(step.request)]),
  (step) => step.title ?? canonical(asJson(step.request)),
  (step) => getString(step.request.content, "code") ?? canonical(asJson(step.request)),
  (step) => step.request.msg_type ?? "",
];

/** Offers each change to `take`, and returns the steps with the taken ones made. One walk finds and applies them. */
function reconcile(before: Transcript, after: Transcript, take: (change: Change) => boolean): RecordedStep[] {
  const offer = (change: Omit<Change, "id">): boolean => take({ id: identify(change), ...change });
  const counts: { change: Change; taken: boolean; steps: Set<number> }[] = [];
  const steps: RecordedStep[] = [];
  let index = 0;
  let moved = 0;
  let hasFault = false;
  for (const [old, now] of align(before.steps, after.steps, STEP_KEYS)) {
    const place = { step: index, title: titleOf((now ?? old) as RecordedStep) };
    if (old && now) {
      const takeShift = (): boolean => {
        if (!counts[0]) {
          const change: Change = { ...place, kind: "counts", id: identify({ ...place, kind: "counts" }) };
          counts.push({ change, taken: take(change), steps: new Set() });
        }
        const [{ change, taken, steps: shifted }] = counts as [(typeof counts)[number]];
        change.note = `execution counts shifted in ${plural(shifted.add(place.step).size, "step")}`;
        return taken;
      };
      // A step that a fault kept from running says nothing about the kernel.
      const isVoid = hasFault && now.outcome === "not run";
      steps.push(
        isVoid ? old : mergeStep(old, now, { moved, takeShift, take: (part) => offer({ ...place, ...part }) }),
      );
    } else {
      moved++;
      const change = old
        ? { kind: "removed" as const, before: asJson(old) }
        : { kind: "added" as const, after: asJson(now) };
      const kept = offer({ ...place, ...change }) ? now : old;
      if (kept) steps.push(kept);
    }
    if (now) index++;
    hasFault ||= now?.fault !== undefined;
  }
  return steps;
}
