import type { JsonObject } from "../protocol/json.js";
import { commentSignOf } from "../suite/comments.js";
import type { KindName } from "../suite/kinds.js";
import { caseText } from "../suite/write.js";
import type { Entry, RecordedStep } from "../transcript/types.js";

/** What the first recording has for a step, to hold against what the source asserted. */
export interface ImportedStep {
  /** As the kernel sent it, with only its chunks joined, its escapes removed and the case's own scrubs applied. */
  step: RecordedStep;
  /** Treats messages from the source in the same way; with `fully`, applies every rule. */
  clean(entries: Entry[], fully?: boolean): Entry[];
  /** The step's published messages after every rule. */
  normalized: Entry[];
  /** The updates of displays in the later steps, as `step` has its messages or, with `fully`, as `normalized` does. */
  laterUpdates(fully?: boolean): Entry[];
}

export interface DraftStep {
  kind?: KindName | "markdown" | "raw";
  title?: string;
  options?: JsonObject;
  body?: string;
  /** Gives what disagrees with the source, if anything does. */
  verify?(importedStep: ImportedStep): string | undefined;
}

/** A case on its way from another tool's file. */
export interface Draft {
  name: string;
  language?: string;
  settings: JsonObject;
  steps: DraftStep[];
  /** What could not be carried over. */
  notes: string[];
}

export const isProse = ({ kind }: DraftStep): boolean => kind === "markdown" || kind === "raw";

export const draftText = ({ language, settings, steps }: Draft): string =>
  caseText(commentSignOf(language), settings, steps);
