import { finderIn } from "../../../base/finder.js";
import { numbered } from "../../../case/transcript/placeholders.js";
import {
  declaredIds,
  ID_FIELDS,
  idPattern,
  isRandomUuid,
  messagesOf,
  orderedWithout,
  SEARCHABLE_LENGTH,
} from "../declared-ids.js";
import { type Rule, visiting } from "../rule.js";

const STYLED_TABLE = /(?<=<table id="T_)[0-9a-f]{5}(?=")/g;

/** Numbers the protocol's ids, every random UUID and pandas' table ids by first appearance. */
export const ids: Rule = ({ caseText, ids: messageIds, names }, steps) => {
  const kinds = declaredIds(messagesOf(steps), caseText);
  const isInCase = finderIn(caseText);
  const candidates = new RegExp(`${idPattern(kinds.keys())}|(?<=T_)[0-9a-f]{5}(?![0-9a-zA-Z-])`, "g");

  const placeholders = new Map<string, string>();
  const counts = { id: 0, comm: 0, display: 0 };
  const replace = (id: string): string => {
    let placeholder = placeholders.get(id);
    if (placeholder) return placeholder;
    const isRandom = messageIds.has(id) || (isRandomUuid(id) && !isInCase(id.toLowerCase()));
    const kind = kinds.get(id) ?? (isRandom && !isInCase(id) ? "id" : undefined);
    if (!kind) return id.replace(/^(.+?)(_\d+_\d+)$/, (_, head: string, tail: string) => replace(head) + tail);
    placeholder = numbered(kind, ++counts[kind]);
    placeholders.set(id, placeholder);
    names.set(placeholder, id);
    return placeholder;
  };
  const text = (original: string, key = ""): string => {
    const isWhole = original.length < SEARCHABLE_LENGTH ? ID_FIELDS.has(key) : messageIds.has(original);
    if (isWhole) return replace(original);
    if (original.includes('<table id="T_')) {
      for (const [id] of original.matchAll(STYLED_TABLE)) if (!isInCase(id)) kinds.set(id, "id");
    }
    return original.replace(candidates, replace);
  };
  return visiting({ text, key: (key) => text(key), order: orderedWithout((key) => key.replace(candidates, "")) });
};
