import { truncate } from "../../base/words.js";
import type { Entry, List, RecordedStep } from "../../case/transcript/types.js";
import { getString, type Json } from "../../jupyter/protocol/json.js";
import { stateOf } from "../../jupyter/protocol/message.js";

/** One difference between two transcripts: in a whole step, a whole message, or one field. */
export interface Change {
  /** Equal for equal changes, in any step of any case. */
  id: string;
  /**
   * `counts` stands for all the execution counts that new or removed steps have shifted, and `renumbered` for all the
   * ids that only have another number.
   */
  kind: "added" | "removed" | "changed" | "counts" | "renumbered";
  /** The step's index in the new transcript, from 0; for a removed step, the index that it would have. */
  step: number;
  title: string;
  /** The step's line in the case's file, where that is known. */
  line?: number;
  /** In a notebook: the number of the step's cell, from 1. */
  cell?: number;
  /** How the step's code begins. */
  code?: string;
  channel?: List | "request" | "reply";
  /** The message's type, with the name of a stream or the state of a status. */
  message?: string;
  field?: string;
  before?: Json;
  after?: Json;
  note?: string;
  /** Names the two formats if they differ, since their rules may be the only cause of the change. */
  formats?: string;
  /** True if this repeats the previous change in another MIME type. Both changes have the same id. */
  alternative?: true;
  /**
   * `layout`: a traceback of the same error, or markup whose plain text is the same. `redrawn`: the same figure.
   * `counts`: all the execution counts that the kernel itself has shifted.
   */
  only?: "layout" | "redrawn" | "counts";
}

/** True for a change that only follows from other changes. It has a note, and no `before` or `after`. */
export const isConsequence = ({ kind }: Pick<Change, "kind">): boolean => kind === "counts" || kind === "renumbered";

/** What a step is called: its title, or else how its request begins. */
export function titleOf({ title, request }: Pick<RecordedStep, "title" | "request">): string {
  const code = getString(request.content, "code")?.trim().split("\n", 1)[0];
  return title ?? truncate(code || (request.msg_type ?? ""), 50);
}

export function labelOf({ msg_type, content }: Entry): string {
  const detail = msg_type === "stream" ? getString(content, "name") : stateOf(msg_type, content);
  return `${msg_type ?? "message with no type"}${detail ? ` (${detail})` : ""}`;
}

const EXCERPT = { lines: 20, length: 1000 };

export function codeExcerpt({ request }: RecordedStep): string | undefined {
  const code = getString(request.content, "code");
  if (!code) return undefined;
  const lines = truncate(code, EXCERPT.length).split("\n");
  return (lines.length > EXCERPT.lines ? [...lines.slice(0, EXCERPT.lines), "…"] : lines).join("\n");
}
