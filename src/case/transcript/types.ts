// This folder defines the transcript, which is a recording after the rules, and the content of an `.expected` or
// `.output` file. This file has its types. `read.ts` and `write.ts` convert between those and the file's text, and
// `placeholders.ts` defines the placeholders, such as `<id-1>`, that a transcript may hold.
import type { Json, JsonObject } from "../../jupyter/protocol/json.js";

/** A format is a transcript's layout, and the way in which its case is parsed and normalized. */
export const NEWEST_FORMAT = 4;

/** One message, without its header. */
export interface Entry {
  /** `null` if the header gave none. */
  msg_type: string | null;
  /** On a request that is not sent on shell. */
  channel?: "control";
  /** On a request that is sent to a subshell. */
  subshell_id?: string;
  /** Present if the parent header names no request of ours: it was empty, `null`, or something else. */
  parent?: "none" | "unknown" | null;
  /** Present if the parent header names no subshell though the request did, or names another subshell. */
  parent_subshell?: "none" | "other";
  /** What is wrong with the message on the wire. */
  invalid?: string[];
  content?: Json;
  metadata?: Json;
  /** Base64. */
  buffers?: string[];
  /** The parts that could not be read, in an escaped form. */
  raw?: JsonObject;
  /** Present beside a matplotlib picture. golden adds it; the kernel does not send it by itself. */
  figure?: Figure;
}

export interface Figure {
  /** The description. */
  shows: string;
  /** The versions and the system that drew the picture. A different renderer alone is no change. */
  renderer: string;
}

/** The key of a display's metadata under which the probe sends a figure. Normalizing moves it to `Entry.figure`. */
export const FIGURE_KEY = "golden/figure";

export interface Environment {
  system: string;
  processor: string;
  /** The version of the language, and of each package that was loaded. */
  packages: Record<string, string>;
  /** The packages that the case imports itself. */
  imported: string[];
}

export const OUTCOMES = ["timeout", "death", "unanswered", "limit", "skipped", "not run"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The lists of a step: `shell` and `control` hold what came there besides the reply. */
export const LISTS = ["stdin", "iopub", "shell", "control"] as const;
export type List = (typeof LISTS)[number];

export interface RecordedStep extends Partial<Record<List, Entry[]>> {
  title?: string;
  request: Entry;
  queued?: true;
  /** The case's options of these names, by which a replay answers in the same order. */
  until?: string;
  save?: Record<string, string>;
  /** Its reply came while an earlier step was open. */
  during?: true;
  interrupted?: true;
  /** `null` if none came; absent if none is due, or the step keeps only its request. */
  reply?: Entry | null;
  outcome?: Outcome;
  /** Why this step fails its case whatever is approved. Not compared. */
  fault?: string;
  /** How this step's PNGs are compared, from the case. Not compared itself. */
  image_tolerance?: number | "bytes";
  /** How this step's decimals are compared, from the case. Not compared itself. */
  rtol?: number;
  atol?: number;
  /** Present if the case lets a picture pass that is only redrawn. Not compared itself. */
  figures?: "content";
  /** What the tokens that first became ids in this step looked like. Not compared. */
  id_shapes?: string[];
  /** In a variant's file: which step of the plain `.expected` this step stands in for. */
  replaces?: Replaced;
}

export interface Replaced {
  /** Which of the steps with the same request it is, from 1. */
  occurrence: number;
  /** The count that the plain step had when the variant was approved. */
  execution_count?: number;
}

export interface Transcript {
  golden: number;
  /** The kernel that produced the transcript. Not compared. */
  kernel: JsonObject;
  /** A digest of the case that it was recorded from. Not compared. */
  input?: string;
  /** The variant that it was recorded as, from format 2 on. Not compared. */
  variant?: string;
  /** Present if `steps` has only those in which a variant differs, and the plain `.expected` has the others. */
  other_steps?: "plain";
  steps: RecordedStep[];
  /** What the kernel ran in. Not compared. */
  environment?: Environment;
}

/** A copy of the step with `change` applied to each message after the request; `undefined` drops the message. */
export function mapEntries(
  step: RecordedStep,
  change: (entry: Entry, where: List | "reply") => Entry | undefined,
): RecordedStep {
  const copy = { ...step };
  for (const where of ["stdin", "iopub", "reply", "shell", "control"] as const) {
    if (where === "reply") {
      if (step.reply) copy.reply = change(step.reply, where);
    } else if (step[where]) {
      copy[where] = step[where].map((entry) => change(entry, where)).filter((entry) => entry !== undefined);
    }
  }
  return copy;
}

/** Every message of the step after the request. */
export function entriesOf(step: RecordedStep): Entry[] {
  return [step.stdin, step.iopub, step.reply, step.shell, step.control].flatMap((part) => part ?? []);
}
