import type { Source } from "./cell.js";
import type { MarkerSpan } from "./marker.js";

/** How an `.input` is split into cells, and where an option is added to one. */
export interface Syntax {
  split(text: string, file: string): Source;
  markerIn(line: string): MarkerSpan | undefined;
  /** Where the `key=value` pairs begin in the text of a marker. */
  optionsStart(text: string): number;
  /**
   * The comment sign, such as `#`, of the file's Jupytext header, if this syntax reads a header and the file has one.
   */
  headerSign(lines: string[], file: string): string | undefined;
}

/** The part of a format that reading a case needs. */
export interface Parsing {
  version: number;
  syntax: Syntax;
  /** Handles what a notebook says to other tools, such as nbmake's metadata or Quarto's `#| eval: false`. */
  forTools?(source: Source, file: string): Source;
  /** The seconds that a step of a notebook may take if no setting or flag says, in place of the usual default. */
  notebookTimeout?: number;
  /** Whether an error in a notebook's cell is a fault, unless the cell or a setting expects it. */
  refusesNotebookErrors?: boolean;
  /**
   * Whether a step fails without waiting out its timeout if the kernel goes idle and sends no reply. The case goes on.
   */
  passesLostReplies?: boolean;
  /**
   * Whether golden waits for the kernel's exit after `exit()`, so that this step gets the fault and not a later step.
   */
  awaitsExit?: boolean;
  /** Whether a kernel is asked for its environment, and to describe a notebook's figures. */
  hasProbes?: boolean;
  /** Whether the setting `seed` gives each forked worker random numbers of its own. */
  seedsWorkers?: boolean;
  /** Whether `expect="ok"` also refuses an error that is published under a reply that says `ok`. */
  okMeansNoError?: boolean;
  /** Whether a sanitize file is read just as nbval reads it. `sanitize.ts` says how older formats read the file. */
  sanitizesAsNbval?: boolean;
  /** Whether `<case>` in a request stands for the case's folder. From a `[debug]` step on, it does in every format. */
  fillsCaseFolder?: boolean;
}
