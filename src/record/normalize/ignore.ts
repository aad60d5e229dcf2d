import { type Entry, entriesOf, mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { asJson, asNumber, getString, isEmptyObject, isObject, type Json } from "../../jupyter/protocol/json.js";

const PARTS = /^(?:content|metadata|buffers|raw)(?:\.|$)/;

/** The message types and parts of a step that are the names of fields too, or could be. */
const NO_FIELD = /^(?:status|error|stream|stdout|stderr|stdin|iopub|reply|shell|control)$/;

/**
 * Leaves out what each name stands for. A name has one meaning: a stream, a message type, a MIME type or a dotted field
 * path.
 */
export function ignore(step: RecordedStep, names: string[]): RecordedStep {
  if (names.length === 0) return step;
  const types = new Set(entriesOf(step).map(({ msg_type }) => msg_type));
  return withoutNames(
    step,
    names,
    names.filter((name) => !NO_FIELD.test(name) && !types.has(name)),
  );
}

/** Leaves out the messages that `names` stand for, and removes `fields` from the remaining messages. */
export function withoutNames(step: RecordedStep, names: string[], fields: string[]): RecordedStep {
  if (names.length === 0) return step;
  return mapEntries(step, (entry, where) => {
    const stream = entry.msg_type === "stream" ? getString(entry.content, "name") : undefined;
    if (names.some((name) => name === entry.msg_type || name === stream || name === where)) return undefined;
    let value: Json = asJson(entry);
    for (const name of fields) {
      const scope = [entry.msg_type, where].find((prefix) => name.startsWith(`${prefix}.`));
      const path = scope ? name.slice(scope.length + 1) : name;
      if (/^[\w-]+\/[\w.+-]+$/.test(name)) value = withoutKey(value, name);
      if (PARTS.test(path)) value = without(value, path);
      if (!/^(?:content|buffers)(?:\.|$)/.test(path)) value = without(value, `content.${path}`);
    }
    const { metadata, ...rest } = value as unknown as Entry;
    return metadata === undefined || isEmptyObject(metadata) ? rest : { ...rest, metadata };
  });
}

/** A MIME type is a key of a bundle or of its metadata, at any depth: in a result, a pager or an expression. */
function withoutKey(value: Json, key: string): Json {
  if (Array.isArray(value)) return value.map((item) => withoutKey(item, key));
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([name]) => name !== key);
  return Object.fromEntries(kept.map(([name, item]) => [name, withoutKey(item, key)]));
}

/** Keys may hold dots themselves, as MIME types do, so the path is matched against the keys that are there. */
function without(value: Json, path: string): Json {
  if (!Array.isArray(value) && !isObject(value)) return value;
  const members = Object.entries(value).flatMap(([key, item]): [string, Json][] => {
    if (path === key || path === "*") return Array.isArray(value) && path !== "*" ? [[key, blank(item)]] : [];
    const head = [key, "*"].find((name) => path.startsWith(`${name}.`));
    return [[key, head === undefined ? item : without(item, path.slice(head.length + 1))]];
  });
  return Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members);
}

/** An item of a list keeps its place, so that the items behind it keep theirs. */
function blank(item: Json): Json {
  return typeof item === "string" ? "" : asNumber(item) === undefined ? null : 0;
}
