import type { RecordedStep } from "../../case/transcript/types.js";
import type { Json } from "../../jupyter/protocol/json.js";
import type { Change } from "./change.js";
import type { NumberPair } from "./numbers.js";

/** The keys and indexes that lead from a transcript's list of steps to a value. */
export type Address = (string | number)[];

/** One edit of the older transcript. The address refers to that transcript as it was before any edit. */
export interface Edit {
  address: Address;
  /** `undefined` removes what is there. */
  value: Json | undefined;
  /** The value goes in before the item at the address, and not in its place. */
  inserts?: true;
  /**
   * For a value that holds execution counts: gives the value when only some of the added and removed steps are
   * approved.
   */
  recount?(shifts: Shifts): Json;
}

/** `shifts[n]` is how far the first `n` causes move the execution count. */
export type Shifts = number[];

/** A new or removed step that takes an execution count. */
export interface Cause {
  id: string;
  shift: 1 | -1;
}

export interface AddressedChange {
  change: Change;
  edits: Edit[];
  /** For shifted counts or numbers: the ids of the changes that shifted them. */
  follows?: string[];
}

/** All that leads from one transcript to another. */
export interface Diff {
  /** Edits that are no changes, such as the spelling of a placeholder in another format. Every patch makes them. */
  respellings: Edit[];
  changes: AddressedChange[];
  causes: Cause[];
  /** How many pictures are only redrawn, and pass under `figures = "content"`. */
  redrawn: number;
  tolerated: Tolerated[];
  /**
   * Present if ids were renumbered. `steps` are the older steps with the new numbers, and a patch starts from them if
   * it takes any of the changes in `neededBy`.
   */
  renumbering?: { steps: RecordedStep[]; neededBy: string[] };
}

/** The numbers of one step that differ, and pass by its `rtol` or `atol`. */
export interface Tolerated {
  step: number;
  pairs: NumberPair[];
}
