import { load } from "../../base/lazy.js";
import { canonical, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { isEncodedArray } from "./arrays.js";

export interface FieldChange {
  path: string[];
  /** `undefined` if the field is not there. */
  before?: Json;
  after?: Json;
}

type Outline = string | { [key: string]: Outline };

const member = (value: Json | undefined, key: string): Json | undefined =>
  (Array.isArray(value) || isObject(value)) && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;

/** The smallest fields in which two messages differ. */
export function fieldChanges(before: JsonObject, after: JsonObject): FieldChange[] {
  const { diff } = load("json-diff") as typeof import("json-diff");
  const changes: FieldChange[] = [];
  const collect = (delta: Record<string, unknown>, path: string[], old?: Json, now?: Json): void => {
    if ("__old" in delta) return void changes.push({ path, before: old, after: now });
    for (const name of Object.keys(delta).sort()) {
      const key = name.slice(1, name.lastIndexOf('"'));
      const inner = name.endsWith('"') ? (delta[name] as Record<string, unknown>) : { __old: true };
      collect(inner, [...path, key], member(old, key), member(now, key));
    }
  };
  collect(diff(outline(before, after), outline(after, before)) ?? {}, [], before, after);
  return changes;
}

/**
 * Rewrites a value so that json-diff can compare it safely. Keys are quoted, since json-diff gives meaning to names
 * such as `a__added`. Numbers become their exact text. json-diff takes quadratic time on lists, so a list becomes an
 * object if the other side has the same length, and text otherwise.
 */
function outline(value: Json, other: Json | undefined, key?: string): Outline {
  // A text may be megabytes long, so it stands only as whether it sorts before the other side's text.
  if (typeof value === "string") return `"${typeof other === "string" && value < other}`;
  // A traceback is one text, however many of its frames have changed.
  const areLists = key !== "traceback" && Array.isArray(value) && Array.isArray(other) && value.length === other.length;
  // An encoded array can only be read whole, with its type.
  if (!areLists && !(isObject(value) && isObject(other) && !isEncodedArray(value))) return canonical(value);
  const members: Record<string, Outline> = {};
  for (const name of Object.keys(value as JsonObject)) {
    const [item, counterpart] = [member(value, name), member(other, name)];
    // A member that both sides share is left out of both, which spares json-diff most of its work.
    if (item !== undefined && item !== counterpart) members[`"${name}"`] = outline(item, counterpart, name);
  }
  return members;
}
