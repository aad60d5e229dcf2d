import { asNumber, canonical, numberFrom } from "../../jupyter/protocol/json.js";
import { type Rewrite, visiting } from "./rule.js";

// Not a part of a name or of a version such as 1.2.3.
export const DECIMAL = /(?<![\w.])\d+\.\d+(?:[eE][+-]?\d+)?(?!\.?\d)/g;

export function roundDecimals(text: string, count: number): string {
  return text.replace(DECIMAL, (decimal) => {
    const rounded = Number(Number(decimal).toPrecision(count));
    if (!Number.isFinite(rounded)) return decimal;
    return /^\d+$/.test(String(rounded)) ? `${rounded}.0` : String(rounded);
  });
}

/** Rounds decimals, in text and in JSON, to `count` significant digits. Whole numbers stay. */
export function digits(count: number): Rewrite {
  return visiting({
    text: (text) => roundDecimals(text, count),
    scalar: (value) => (asNumber(value) === undefined ? value : numberFrom(roundDecimals(canonical(value), count))),
  });
}
