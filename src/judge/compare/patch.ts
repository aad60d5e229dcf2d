import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import { type Json, type JsonObject, set } from "../../jupyter/protocol/json.js";
import type { Diff, Edit, Shifts } from "./edit.js";

/** The edits at one address, and below it. */
interface EditTree {
  replacement?: { value: Json | undefined };
  insertions: Json[];
  children: Map<string, EditTree>;
}

/**
 * Applies the accepted changes to `before`, in one pass. Execution counts shift for each added or removed step that is
 * accepted. If the change that stands for the shifted counts is accepted itself, they shift for every such step that is
 * not rejected.
 */
export function patch(
  before: Transcript,
  diff: Diff,
  accepted: ReadonlySet<string>,
  rejected: ReadonlySet<string> = new Set(),
): Transcript {
  const takesCounts = diff.changes.some(({ change }) => change.kind === "counts" && accepted.has(change.id));
  const shifts: Shifts = [0];
  for (const { id, shift } of diff.causes) {
    const isTaken = takesCounts ? !rejected.has(id) : accepted.has(id);
    shifts.push((shifts.at(-1) as number) + (isTaken ? shift : 0));
  }

  const root = emptyTree();
  for (const edit of diff.respellings) addEdit(root, edit, shifts);
  for (const { change, edits } of diff.changes) {
    const isTaken = change.kind === "counts" ? !rejected.has(change.id) : accepted.has(change.id);
    if (isTaken) for (const edit of edits) addEdit(root, edit, shifts);
  }
  const { renumbering } = diff;
  const steps = renumbering?.neededBy.some((id) => accepted.has(id)) ? renumbering.steps : before.steps;
  return { ...before, steps: edited(steps as unknown as Json, root) as unknown as RecordedStep[] };
}

const emptyTree = (): EditTree => ({ insertions: [], children: new Map() });

function addEdit(root: EditTree, edit: Edit, shifts: Shifts): void {
  let tree = root;
  for (const key of edit.address.map(String)) {
    const child = tree.children.get(key) ?? emptyTree();
    tree.children.set(key, child);
    tree = child;
  }
  const value = edit.recount ? edit.recount(shifts) : edit.value;
  if (edit.inserts) tree.insertions.push(value as Json);
  else tree.replacement = { value };
}

function edited(value: Json | undefined, tree: EditTree | undefined): Json | undefined {
  if (tree?.replacement) return tree.replacement.value;
  if (!tree || tree.children.size === 0) return value;
  // An edit can lead into a missing value only where a step has no list of messages yet, such as `stdin`.
  if (value === undefined || Array.isArray(value)) return editedList(value ?? [], tree);
  const copy = { ...(value as JsonObject) };
  for (const [key, child] of tree.children) {
    const item = edited(Object.hasOwn(copy, key) ? copy[key] : undefined, child);
    if (item === undefined) delete copy[key];
    else set(copy, key, item);
  }
  return copy;
}

function editedList(items: Json[], tree: EditTree): Json[] {
  const result: Json[] = [];
  for (let index = 0; index <= items.length; index++) {
    const child = tree.children.get(String(index));
    for (const inserted of child?.insertions ?? []) result.push(inserted);
    const item = edited(items[index], child);
    if (item !== undefined) result.push(item);
  }
  return result;
}
