import { escapeRegExp } from "../../base/words.js";
import { get, getString, isObject } from "../../protocol/json.js";
import { type Entry, entriesOf, type RecordedStep } from "../../transcript/types.js";
import { type Rule, visiting } from "../rule.js";

type IdKind = "id" | "comm" | "display";

const HEX = "[0-9a-fA-F]";
const UUID = `${HEX}{8}-${HEX}{4}-${HEX}{4}-${HEX}{4}-${HEX}{12}`;
// The shapes that nearly all ids have: a UUID with or without dashes, and jupyter_client's session and message ids.
const USUAL = `(?:${UUID}|${HEX}{32}|${HEX}{8}-${HEX}{24})(?:_\\d+_\\d+)?`;
const IS_USUAL = new RegExp(`^${USUAL}$`);
// Versions 3 and 5 are hashes of a name, and as repeatable as the name.
const IS_RANDOM_UUID = /^.{8}-.{4}-[1467].{3}-[89abAB].{3}-.{12}$/;
const STYLED_TABLE = /(?<=<table id="T_)[0-9a-f]{5}(?=")/g;

/** An id shorter than this would match in text by chance, so it is replaced only in the fields that hold ids. */
const SEARCHABLE_LENGTH = 8;
const ID_FIELDS = new Set(["comm_id", "display_id", "subshell_id", "engine"]);

/** Numbers the ids that change from run to run by first appearance, so that "the same id as before" is still tested. */
export const ids: Rule = ({ caseText, ids: messageIds, names }, steps) => {
  const kinds = new Map<string, IdKind>();
  for (const [id, kind] of steps.flatMap(declaredIds)) {
    if (id && !/^<\w+-\d+>$/.test(id) && !caseText.includes(id) && kinds.get(id) !== "comm") kinds.set(id, kind);
  }
  const odd = [...kinds.keys()].filter((id) => id.length >= SEARCHABLE_LENGTH && !IS_USUAL.test(id));
  const shapes = [...odd.sort((a, b) => b.length - a.length).map(escapeRegExp), USUAL].join("|");
  const candidates = new RegExp(`(?<!${HEX})(?:${shapes})(?!${HEX})|(?<=T_)[0-9a-f]{5}(?![0-9a-zA-Z-])`, "g");

  const placeholders = new Map<string, string>();
  const counts = { id: 0, comm: 0, display: 0 };
  const replace = (id: string): string => {
    let placeholder = placeholders.get(id);
    if (placeholder) return placeholder;
    const isRandom = messageIds.has(id) || (IS_RANDOM_UUID.test(id) && !caseText.includes(id.toLowerCase()));
    const kind = kinds.get(id) ?? (isRandom && !caseText.includes(id) ? "id" : undefined);
    if (!kind) return id.replace(/^(.+?)(_\d+_\d+)$/, (_, head: string, tail: string) => replace(head) + tail);
    placeholder = `<${kind}-${++counts[kind]}>`;
    placeholders.set(id, placeholder);
    names.set(placeholder, id);
    return placeholder;
  };
  const text = (original: string, key = ""): string => {
    const isWhole = original.length < SEARCHABLE_LENGTH ? ID_FIELDS.has(key) : messageIds.has(original);
    if (isWhole) return replace(original);
    if (original.includes('<table id="T_')) {
      for (const [id] of original.matchAll(STYLED_TABLE)) if (!caseText.includes(id)) kinds.set(id, "id");
    }
    return original.replace(candidates, replace);
  };
  // The order of keys must depend neither on the kernel's hash table nor on the ids among them.
  const masked = (key: string): string => (key.length < SEARCHABLE_LENGTH ? key : key.replace(candidates, ""));
  const order = (keys: string[]): string[] => keys.sort((a, b) => compareText(masked(a), masked(b)));
  return visiting({ text, key: text, order });
};

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

function declaredIds(step: RecordedStep): [string | undefined, IdKind][] {
  return [step.request, ...entriesOf(step)].flatMap(idsIn);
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
