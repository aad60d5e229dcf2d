import type { Stored } from "../../case/cell.js";
import type { KindName } from "../../case/kinds.js";
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import type { WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";

/** What the first recording has for a step, to hold against what the source asserted. */
export interface ImportedStep {
  /**
   * The step as the kernel sent it, but with stream chunks joined, escapes removed and the case's own scrubs applied.
   */
  step: RecordedStep;
  /** Cleans the messages that the source expects in the same way as `step`, so that the two can be compared. */
  clean(entries: Entry[]): Entry[];
}

export interface DraftStep extends WrittenStep {
  kind?: KindName | "markdown" | "raw";
  stored?: Stored;
  /** Gives what disagrees with the source, if anything does. */
  verify?(importedStep: ImportedStep): string | undefined;
}

/** A case that was made from another tool's file, and is not written yet. */
export interface Draft {
  name: string;
  language?: string;
  settings: JsonObject;
  steps: DraftStep[];
  /** What could not be carried over. */
  notes: string[];
}

export const isProse = ({ kind }: DraftStep): boolean => kind === "markdown" || kind === "raw";
