// Someone who owns a notebook knows cells and outputs, and not the messages that carry them.
import type { Change } from "../judge/compare/change.js";
import { keyOf } from "../judge/compare/readable.js";
import { hasPicture } from "../judge/notebook-outputs/figures.js";
import { get } from "../jupyter/protocol/json.js";

const NOUNS = new Map([
  ["stream (stdout)", "printed text"],
  ["stream (stderr)", "printed text on stderr"],
  ["execute_result", "result"],
  ["display_data", "displayed output"],
  ["update_display_data", "update of a display"],
  ["clear_output", "clearing of the output"],
  ["error", "error"],
  ["comm_open", "widget"],
  ["comm_msg", "widget update"],
  ["comm_close", "closing of a widget"],
  ["input_request", "prompt"],
  ["execute_input", "code"],
  ["execute_request", "code"],
  ["execute_reply", "ending"],
]);

/** The fields that the noun says all of. */
const PLAIN_FIELD = /^content\.(?:text|code|status|ename|evalue|data\.text\/plain)$/;

/** What changed in a notebook's cell, such as "printed text changed". A message of another type has no such words. */
export function inNotebookWords({
  kind,
  channel,
  message = "",
  field,
  before,
  after,
  note,
}: Change): string | undefined {
  if (channel === undefined && field === undefined) return kind === "added" ? "new cell" : "cell removed";
  const noun = NOUNS.get(message);
  if (!noun) return undefined;
  const ending = `${kind}${note ? `, ${note}` : ""}`;
  if (field === undefined) return `${hasPicture(get(before ?? after, "content")) ? "figure" : noun} ${ending}`;
  if (/^figure|^content\.(?:data|metadata)\.image\//.test(field)) return `figure ${ending}`;
  if (PLAIN_FIELD.test(field)) return `${noun} ${ending}`;
  const part = /^content\.data\.[\w-]+\//.test(field) ? keyOf(field) : field.replace(/^content\.(?:data\.)?/, "");
  return `${noun} (${part}) ${ending}`;
}
