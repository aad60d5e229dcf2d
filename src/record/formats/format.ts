import type { Parsing } from "../../case/syntax.js";
import type { Inheritance } from "../../jupyter/kernel/local/command.js";
import type { RuleSet } from "../normalize/rule-set.js";

/** All that differs from one format to another. A released format never changes. */
export interface Format extends Parsing {
  inheritance?: Inheritance;
  rules: RuleSet;
  /** Rewrites the placeholders in a later format's text as this format spells them. */
  respell?(text: string): string;
  /** Whether kernel output that looks like a placeholder, such as a printed `<time>`, is escaped. */
  escapesPlaceholders: boolean;
  /** Whether a transcript says which variant it was recorded as. */
  namesVariant: boolean;
  /** Whether a variant's file holds only the steps that differ from the plain `.expected`. */
  sharesSteps?: boolean;
  /** Whether a `kernel_info_reply` has `<version>` in the place of its versions. */
  hidesVersions?: boolean;
  /** Whether a message records that its parent names another subshell than its request did. */
  recordsSubshells?: boolean;
  /** Whether golden sends the next step as soon as a step has printed its approved output. See `pace.ts`. */
  hurries?: boolean;
  /** Whether each frame of an animated PNG is compared, and not only the first. */
  comparesFrames: boolean;
  /** Whether the probe writes the fuller description of a figure, and keeps it out of the case's sight. */
  hasFullerFigures?: boolean;
}
