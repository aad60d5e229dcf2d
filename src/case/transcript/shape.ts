import { isObject, isStringList } from "../../jupyter/protocol/json.js";

/**
 * Checks a value. Gives the path of a wrong field and what that field must be, or `undefined` if the value is valid.
 */
export type Shape = (value: unknown) => string | undefined;

export const must =
  (what: string, test: (value: unknown) => boolean): Shape =>
  (value) =>
    test(value) ? undefined : ` must be ${what}`;

export const oneOf = (...values: unknown[]): Shape =>
  must(values.map((value) => JSON.stringify(value)).join(" or "), (value) => values.includes(value));

export const orNull =
  (shape: Shape): Shape =>
  (value) =>
    value === null ? undefined : shape(value);

export const listOf =
  (shape: Shape): Shape =>
  (value) => {
    if (!Array.isArray(value)) return " must be a list";
    const at = value.findIndex((item) => shape(item) !== undefined);
    return at === -1 ? undefined : `[${at}]${shape(value[at])}`;
  };

export const record =
  (
    required: string[],
    shapes: Record<string, Shape>,
    others: Shape = () => " is not a field that golden knows",
  ): Shape =>
  (value) => {
    if (!isObject(value)) return " must be an object";
    const missing = required.find((key) => !Object.hasOwn(value, key));
    if (missing) return `.${missing} is missing`;
    for (const key of Object.keys(value)) {
      const problem = (Object.hasOwn(shapes, key) ? (shapes[key] as Shape) : others)(value[key]);
      if (problem) return `.${key}${problem}`;
    }
    return undefined;
  };

export const ANY: Shape = () => undefined;
export const TEXT = must("text", (value) => typeof value === "string");
export const TEXTS = must("a list of texts", isStringList);
export const OBJECT = must("an object", isObject);
