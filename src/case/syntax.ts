import type { Source } from "./cell.js";
import type { MarkerSpan } from "./marker.js";

/** How an `.input` is split into cells, and where an option is added to one. */
export interface Syntax {
  split(text: string, file: string): Source;
  markerIn(line: string): MarkerSpan | undefined;
  /** Where the `key=value` pairs begin in the text of a marker. */
  optionsStart(text: string): number;
  /** The comment sign of the file's header, if it has one that counts. */
  headerSign(lines: string[], file: string): string | undefined;
}

/** The part of a format that reading a case needs. */
export interface Parsing {
  version: number;
  syntax: Syntax;
  /** What becomes of that which a notebook says to other tools. */
  forTools?(source: Source): Source;
  /** Whether an error in a notebook's cell is a fault, unless the cell or a setting expects it. */
  refusesNotebookErrors?: boolean;
  /** Whether a request that goes idle with no reply fails soon, and the case goes on. */
  passesLostReplies?: boolean;
  /** Whether a step after which the kernel exits, as it said it would, is the one that has died. */
  awaitsExit?: boolean;
  /** Whether a kernel is asked for its environment, and to describe a notebook's figures. */
  hasProbes?: boolean;
  /** Whether the setting `seed` gives each forked worker random numbers of its own. */
  seedsWorkers?: boolean;
  /** Whether `expect="ok"` also refuses an error that is published under a reply that says `ok`. */
  okMeansNoError?: boolean;
  /** Whether a sanitize file is read just as nbval reads it. `sanitize.ts` says how older formats read the file. */
  sanitizesAsNbval?: boolean;
}
