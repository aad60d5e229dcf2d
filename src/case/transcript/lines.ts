import { isObject, isStringList, type Json, set } from "../../jupyter/protocol/json.js";

// Multi-line text is written as a list of lines. A real list that looks the same is wrapped as {"$list": [...]},
// and a real object that looks like that wrapper gets one more "$", so that no two values share a form.

export function isMultiLine(text: string): boolean {
  const first = text.indexOf("\n");
  return first !== -1 && first < text.length - 1;
}

/** True for exactly the lists that splitting multi-line text can give. */
export function looksLikeLines(list: Json[]): boolean {
  if (list.length < 2 || !isStringList(list)) return false;
  return list.every((line, at) => line !== "" && !isMultiLine(line) && (line.endsWith("\n") || at === list.length - 1));
}

export function isWrapper(keys: string[]): boolean {
  return keys.length === 1 && /^\$+list$/.test(keys[0] as string);
}

/** The value that a written form stands for. Changes its argument. */
export function fromWritten(value: Json): Json {
  if (Array.isArray(value)) return looksLikeLines(value) ? value.join("") : value.map(fromWritten);
  if (!isObject(value)) return value;
  const keys = Object.keys(value);
  if (isWrapper(keys)) {
    const key = keys[0] as string;
    const inner = value[key] as Json;
    if (key !== "$list") return { [key.slice(1)]: fromWritten(inner) };
    if (Array.isArray(inner)) return inner;
  }
  for (const key of keys) {
    const item = value[key] as Json;
    if (typeof item === "object") set(value, key, fromWritten(item));
  }
  return value;
}
