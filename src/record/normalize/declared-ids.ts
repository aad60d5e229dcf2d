import { finderIn } from "../../base/finder.js";
import { HEX } from "../../base/tokens.js";
import { escapeRegExp } from "../../base/words.js";
import type { IdKind } from "../../case/transcript/placeholders.js";
import { type Entry, entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { get, getString, isObject } from "../../jupyter/protocol/json.js";

// What the `ids` rules of all formats share.

/** UUIDs of versions 3 and 5 are not random: they are hashes of a name, and repeat whenever the name does. */
export const isRandomUuid = (text: string): boolean => /^.{8}-.{4}-[1467].{3}-[89abAB].{3}-.{12}$/.test(text);

/**
 * The shapes that nearly all ids have: a UUID with or without dashes, and jupyter_client's session and message ids.
 * It looks behind only after its first digit, which lets V8 skip other text many times as fast.
 */
const USUAL = `${HEX}(?<!${HEX}{2})${HEX}{7}(?:-${HEX}{4}-${HEX}{4}-${HEX}{4}-${HEX}{12}|-?${HEX}{24})(?:_\\d+_\\d+)?`;
const IS_USUAL = new RegExp(`^${USUAL}$`);

/** An id shorter than this would match in text by chance, so it is replaced only in the fields that hold ids. */
export const SEARCHABLE_LENGTH = 8;
export const ID_FIELDS = new Set(["comm_id", "display_id", "subshell_id", "engine"]);

export const messagesOf = (steps: RecordedStep[]): Entry[] =>
  steps.flatMap((step) => [step.request, ...entriesOf(step)]);

/** The ids that stand in the protocol's fields for them, but for those that the case itself holds. */
export function declaredIds(entries: Entry[], caseText: string): Map<string, IdKind> {
  const kinds = new Map<string, IdKind>();
  const isInCase = finderIn(caseText);
  for (const [id, kind] of entries.flatMap(idsIn)) {
    if (id && !/^<\w+-\d+>$/.test(id) && !isInCase(id) && kinds.get(id) !== "comm") kinds.set(id, kind);
  }
  return kinds;
}

function idsIn({ content, metadata, msg_type }: Entry): [string | undefined, IdKind][] {
  if (msg_type === "stream" || msg_type === "status") return [];
  const comms = get(content, "comms");
  return [
    [getString(metadata, "engine"), "id"],
    [getString(content, "subshell_id"), "id"],
    [getString(content, "transient", "display_id"), "display"],
    [getString(content, "comm_id"), "comm"],
    ...Object.keys(isObject(comms) ? comms : {}).map((id): [string, IdKind] => [id, "comm"]),
  ];
}

/** A pattern for these ids, and for any other of a usual shape. */
export function idPattern(ids: Iterable<string>): string {
  const odd = [...ids].filter((id) => id.length >= SEARCHABLE_LENGTH && !IS_USUAL.test(id));
  const literals = odd.sort((a, b) => b.length - a.length).map(escapeRegExp);
  const shapes = literals.length > 0 ? `(?<!${HEX})(?:${literals.join("|")})|${USUAL}` : USUAL;
  return `(?:${shapes})(?!${HEX})`;
}

/** An order of keys that depends neither on the kernel's hash table nor on the ids among them. */
export function orderedWithout(masked: (key: string) => string): (keys: string[]) => string[] {
  return (keys) => {
    const forms = keys.map((key) => ({ key, form: key.length < SEARCHABLE_LENGTH ? key : masked(key) }));
    return forms.sort((a, b) => Number(a.form > b.form) - Number(a.form < b.form)).map(({ key }) => key);
  };
}
