import type { RecordedStep } from "../../case/transcript/types.js";
import type { Json } from "../../jupyter/protocol/json.js";
import type { Change } from "./change.js";

/** The keys and indexes that lead from a transcript's list of steps to a value. */
export type Address = (string | number)[];

/** One thing to do to the older transcript. Its address is in that transcript, whatever other edits are made. */
export interface Edit {
  address: Address;
  /** `undefined` removes what is there. */
  value: Json | undefined;
  /** The value goes in before the item at the address, and not in its place. */
  inserts?: true;
  /** For a value that holds execution counts: what it is if only some of the new and removed steps are taken. */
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
  /** What is no change, as how another format spells a thing, and goes with any that is accepted. */
  respellings: Edit[];
  changes: AddressedChange[];
  causes: Cause[];
  /** How many pictures are redrawn, and pass. */
  redrawn: number;
  /** If ids have other numbers: the older steps with those, which the edits then start from, and who needs them. */
  renumbering?: { steps: RecordedStep[]; neededBy: string[] };
}
