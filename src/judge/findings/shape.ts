import { ExactNumber, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Quote } from "../../record/quote.js";
import { excerpt } from "./breach.js";
import type { Shape } from "./contents.js";

interface Mismatch {
  isMissing: boolean;
  text: string;
}

function typeOf(value: Json): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "list";
  if (isObject(value)) return "dict";
  if (typeof value === "string") return "str";
  if (typeof value === "boolean") return "bool";
  const digits = value instanceof ExactNumber ? value.text : String(value);
  return /^-?\d+$/.test(digits) ? "int" : "float";
}

function nameOf(shape: Shape): string {
  if (typeof shape === "string") return shape;
  if ("oneOf" in shape) return shape.oneOf.map(nameOf).join(" or ");
  if ("among" in shape) return shape.among.map((choice) => `"${choice}"`).join(" or ");
  if ("tuple" in shape) return `list of ${shape.tuple.length}`;
  return "list" in shape ? "list" : "dict";
}

/** Every way in which a value departs from a shape. Extra fields are allowed, as the specification says. */
export function mismatches(value: Json, shape: Shape, path: string, quote: Quote): Mismatch[] {
  const wrong = (found = typeOf(value)): Mismatch[] => [
    { isMissing: false, text: `${path} must be ${nameOf(shape)}, not ${found}` },
  ];
  if (typeof shape === "string") return shape === "any" || shape === typeOf(value) ? [] : wrong();
  if ("oneOf" in shape)
    return shape.oneOf.some((each) => mismatches(value, each, path, quote).length === 0) ? [] : wrong();
  if ("among" in shape) return shape.among.includes(value as string) ? [] : wrong(excerpt(value, 40, quote));
  if ("list" in shape) {
    return Array.isArray(value) ? value.flatMap((item) => mismatches(item, shape.list, `${path}[]`, quote)) : wrong();
  }
  if ("tuple" in shape) {
    if (!Array.isArray(value)) return wrong();
    if (value.length !== shape.tuple.length) return wrong(`list of ${value.length}`);
    return shape.tuple.flatMap((each, at) => mismatches(value[at] as Json, each, `${path}[${at}]`, quote));
  }
  if (!isObject(value)) return wrong();
  if ("values" in shape)
    return Object.values(value).flatMap((item) => mismatches(item, shape.values, `${path}.*`, quote));
  return Object.entries(shape.fields).flatMap(([key, each]) => {
    const name = key.replace("?", "");
    if (Object.hasOwn(value, name)) return mismatches(value[name] as Json, each, `${path}.${name}`, quote);
    return key.endsWith("?")
      ? []
      : [{ isMissing: true, text: `${path}.${name} is missing${hint(value, name, shape.fields, quote)}` }];
  });
}

/**
 * A hint at where a missing field went: it is nested under an unknown key, or the only unknown key may be a
 * misspelling.
 */
function hint(value: JsonObject, name: string, known: object, quote: Quote): string {
  const isExpected = (key: string): boolean =>
    key in known || `${key}?` in known || /^(?:status|execution_count)$/.test(key);
  const others = Object.keys(value).filter((key) => !isExpected(key));
  const holder = others.find((key) => isObject(value[key]) && Object.hasOwn(value[key], name));
  if (holder !== undefined) return `: it is nested under a second "${quote(holder)}"`;
  return others.length === 1 ? `: there is "${quote(others[0] as string).slice(0, 40)}" instead` : "";
}
