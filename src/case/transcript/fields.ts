// Reads a field of a step by a path as `ignore` takes it, such as `body.threadId` or `debug_event.body.threadId`.
import { asJson, isObject, type Json } from "../../jupyter/protocol/json.js";
import type { Entry, RecordedStep } from "./types.js";

/** The reply comes first, since a path with no type of message before it is most often meant for the reply. */
const PLACES = ["reply", "iopub", "stdin", "shell", "control"] as const;

/** The value in the first message that has the field. */
export function fieldOf(step: RecordedStep, field: string): Json | undefined {
  for (const place of PLACES) {
    for (const entry of [step[place] ?? []].flat()) {
      const [value] = valuesIn(entry, place, field);
      if (value !== undefined) return value;
    }
  }
  return undefined;
}

function valuesIn(entry: Entry, place: string, field: string): Json[] {
  const scope = [entry.msg_type, place].find((prefix) => field.startsWith(`${prefix}.`));
  const paths = scope ? [field.slice(scope.length + 1), field] : [field];
  return paths.flatMap((path) => [
    ...(/^(?:content|metadata|buffers)(?:\.|$)/.test(path) ? valuesAt(asJson(entry), path) : []),
    ...valuesAt(entry.content, path),
    // A MIME type needs no `data.` before it.
    ...(path.includes("/") ? valuesAt(entry.content, `data.${path}`) : []),
  ]);
}

/** Keys may hold dots themselves, as MIME types do, so the path is matched against the keys that are there. */
function valuesAt(value: Json | undefined, path: string): Json[] {
  if (!Array.isArray(value) && !isObject(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => {
    if (path === key || path === "*") return [item];
    const head = [key, "*"].find((name) => path.startsWith(`${name}.`));
    return head === undefined ? [] : valuesAt(item, path.slice(head.length + 1));
  });
}

/** The path of each plain value in a message's content. */
export function fieldsIn(value: Json | undefined, prefix = ""): string[] {
  if (!Array.isArray(value) && !isObject(value)) return prefix ? [prefix] : [];
  return Object.entries(value).flatMap(([key, item]) => fieldsIn(item, prefix ? `${prefix}.${key}` : key));
}
