// This folder finds the changes between two transcripts. It pairs their steps, then the messages of each pair of steps,
// and then the fields of each pair of messages. Tolerances such as `rtol` apply here. Each change comes with the edits
// that would make it, so that `patch.ts` can approve some changes and leave others.
import { plural } from "../../base/words.js";
import { hasNumbered } from "../../case/transcript/placeholders.js";
import { skipsRest } from "../../case/transcript/skip.js";
import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import { asJson, canonical, getString } from "../../jupyter/protocol/json.js";
import { formatOf } from "../../record/formats/formats.js";
import { align } from "./align.js";
import { type Change, codeExcerpt, titleOf } from "./change.js";
import { CountTracker } from "./counts.js";
import type { AddressedChange, Diff, Edit, Tolerated } from "./edit.js";
import { identified } from "./identity.js";
import { renumbered, renumberingOf, withoutNumbers } from "./renumber.js";
import { withShiftedCountsJoined } from "./shifted.js";
import { type StepSurroundings, stepChanges } from "./step.js";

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

/** Pairs the steps of two transcripts. A step that only one transcript has is paired with `undefined`. */
export const pairedSteps = (before: Transcript, after: Transcript) => align(before.steps, after.steps, STEP_KEYS);

/** Like `compare`, but each change comes with the edits that would make it. */
export function diffOf(before: Transcript, after: Transcript): Diff {
  const diff = diffWithRenumbering(before, after);
  if (before.golden === after.golden) return diff;
  for (const { change } of diff.changes) change.formats = `from format ${before.golden} to format ${after.golden}`;
  return diff;
}

/** Whether two values differ only in how the older of two formats spells them. */
function spellingTest(before: Transcript, after: Transcript): StepSurroundings["isSpelling"] {
  const { respell } = formatOf(Math.min(before.golden, after.golden));
  if (!respell || before.golden === after.golden) return () => false;
  const isLater = before.golden < after.golden;
  return (old, now) => canonical(isLater ? old : now) === respell(canonical(isLater ? now : old));
}

function diffWithRenumbering(before: Transcript, after: Transcript): Diff {
  const plain = diffAsNumbered(before, after);
  if (!plain.changes.some(holdsId)) return plain;
  const masked = STEP_KEYS.map((key) => (step: RecordedStep) => withoutNumbers(key(step)));
  const pairs = align(before.steps, after.steps, masked);
  const renumbering = renumberingOf(pairs);
  const steps = before.steps.map((step) => renumbered(step, renumbering));
  const diff = diffAsNumbered({ ...before, steps }, after);
  if (diff.changes.length + 1 >= plain.changes.length) return plain;

  // One more widget early in a case moves the number of every later one.
  const moved = [...renumbering].filter(([from, to]) => from !== to).length;
  const { step, title, code } = (plain.changes.find(holdsId) as AddressedChange).change;
  const change = identified({ step, title, code, kind: "renumbered", note: `${plural(moved, "id")} renumbered` });
  const causes = diff.changes.filter(holdsId).map((cause) => cause.change.id);
  const consequence = { change, edits: [], follows: causes.length > 0 ? causes : undefined };
  const at = diff.changes.findLastIndex((other) => other.change.step <= step) + 1;
  const changes = diff.changes.toSpliced(at, 0, consequence);
  return { ...diff, changes, renumbering: { steps, neededBy: [change.id, ...causes] } };
}

function holdsId({ change: { field, before, after } }: AddressedChange): boolean {
  return [field, before, after].some((part) => hasNumbered(typeof part === "string" ? part : canonical(part)));
}

function diffAsNumbered(before: Transcript, after: Transcript): Diff {
  const changes: AddressedChange[] = [];
  const respellings: Edit[] = [];
  const tolerated: Tolerated[] = [];
  const isSpelling = spellingTest(before, after);
  const tracker = new CountTracker();
  let counts: AddressedChange | undefined;
  let [oldIndex, newIndex, shiftedSteps, causesOfCounts, redrawn] = [0, 0, 0, 0, 0];
  const hasFault = after.steps.some(({ fault }) => fault !== undefined);

  for (const [old, now] of pairedSteps(before, after)) {
    if (skipsRest(old) || skipsRest(now)) break;
    const step = (now ?? old) as RecordedStep;
    const location = { step: newIndex, title: titleOf(step), code: codeExcerpt(step) };
    if (!old || !now) {
      const sides = old ? { before: asJson(old) } : { after: asJson(step) };
      const change = identified({ ...location, kind: old ? "removed" : "added", ...sides });
      const edit: Edit = old
        ? { address: [oldIndex], value: undefined }
        : { address: [oldIndex], value: asJson(step), inserts: true, recount: tracker.recountNew(step) };
      changes.push({ change, edits: [edit] });
      tracker.addCause(change.id, step, old ? -1 : 1);
    } else if (!hasFault || now.outcome !== "not run") {
      // A step that a fault has kept from running, or has cut short, says nothing about the kernel, so it is not compared.
      tracker.enter(old);
      const found = stepChanges(old, now, {
        location,
        oldIndex,
        tracker,
        format: after.golden,
        isSameFormat: before.golden === after.golden,
        isSpelling,
      });
      for (const edit of found.respellings) respellings.push(edit);
      redrawn += found.redrawn;
      if (found.tolerated.length > 0) tolerated.push({ step: newIndex, pairs: found.tolerated });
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
  }
  if (counts) counts.follows = tracker.causes.slice(0, causesOfCounts).map(({ id }) => id);
  return { changes: withShiftedCountsJoined(changes, after), causes: tracker.causes, respellings, redrawn, tolerated };
}
