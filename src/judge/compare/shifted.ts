// A kernel that begins to count its cells in another way changes two or three fields in every step. That is one change.
import { digest } from "../../base/digest.js";
import { groupBy } from "../../base/group.js";
import { plural } from "../../base/words.js";
import { withCellNumbers } from "../../case/transcript/counts.js";
import { entriesOf, type Transcript } from "../../case/transcript/types.js";
import { canonical, get } from "../../jupyter/protocol/json.js";
import type { Change } from "./change.js";
import type { AddressedChange } from "./edit.js";

const SHIFTED_ID = digest("shifted counts", 8);

function shiftOf({ field, before, after }: Change): number | undefined {
  const isCount = field === "content.execution_count" && typeof before === "number" && typeof after === "number";
  return isCount ? after - before : undefined;
}

function isOnlyCellNumber({ field, before, after }: Change): boolean {
  const unnumbered = (side: Change["before"]): string => withCellNumbers(canonical(side), () => 0);
  return field === "content.traceback" && unnumbered(before) === unnumbered(after);
}

/**
 * Makes one change of the counts of all the steps in which every count has moved by the same amount. A step whose
 * messages disagree about their count has another problem, and keeps its own changes.
 */
export function withShiftedCountsJoined(changes: AddressedChange[], after: Transcript): AddressedChange[] {
  const moved = groupBy(
    changes.filter(({ change }) => shiftOf(change) !== undefined),
    ({ change }) => change.step,
  );
  for (const [index, some] of moved) {
    const step = after.steps[index];
    const counted = (step ? entriesOf(step) : []).filter(
      ({ content }) => get(content, "execution_count") !== undefined,
    );
    const isWhole = some.length === counted.length && new Set(some.map(({ change }) => shiftOf(change))).size === 1;
    if (!isWhole) moved.delete(index);
  }
  const counts = [...moved.values()].flat();
  const [first] = counts;
  if (!first || counts.length < 2) return changes;

  const joined = new Set([...counts, ...changes.filter(({ change }) => isOnlyCellNumber(change))]);
  const note = `execution counts shifted in ${plural(moved.size, "step")}, first from ${first.change.before} to ${first.change.after}`;
  const whole: AddressedChange = {
    change: { ...first.change, id: SHIFTED_ID, note, only: "counts" },
    edits: [...joined].flatMap(({ edits }) => edits),
  };
  return changes.flatMap((each) => {
    if (each === first) return whole;
    return joined.has(each) ? [] : each;
  });
}
