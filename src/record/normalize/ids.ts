import { numbered } from "../../case/transcript/placeholders.js";
import { declaredIds, ID_FIELDS, idPattern, messagesOf, orderedWithout, SEARCHABLE_LENGTH } from "./declared-ids.js";
import { type Rule, visiting } from "./rule.js";

/**
 * Numbers the protocol's own ids by first appearance, wherever they recur, so that "the same id as before" is still
 * tested. Any other id is a token, which `tokens.ts` numbers once the recordings have shown that it varies.
 */
export const ids: Rule = ({ caseText, ids: messageIds, unrecorded, names }, steps) => {
  const kinds = declaredIds([...messagesOf(steps), ...unrecorded], caseText);
  const candidates = new RegExp(idPattern(kinds.keys()), "g");

  const placeholders = new Map<string, string>();
  const counts = { id: 0, comm: 0, display: 0 };
  const replace = (id: string): string => {
    const kind = kinds.get(id) ?? (messageIds.has(id) ? "id" : undefined);
    if (!kind) return id;
    const placeholder = placeholders.get(id) ?? numbered(kind, ++counts[kind]);
    placeholders.set(id, placeholder);
    names.set(placeholder, id);
    return placeholder;
  };
  // jupyter_client's message id is its session's, a process id and a counter.
  const replaceOrHead = (id: string): string =>
    kinds.has(id) || messageIds.has(id) ? replace(id) : id.replace(/^.+?(?=_\d+_\d+$)/, replace);
  const text = (original: string, key = ""): string => {
    const isWhole = original.length < SEARCHABLE_LENGTH ? ID_FIELDS.has(key) : messageIds.has(original);
    return isWhole ? replace(original) : original.replace(candidates, replaceOrHead);
  };
  return visiting({ text, key: (key) => text(key), order: orderedWithout((key) => key.replace(candidates, "")) });
};
