import type { Span } from "../../base/tokens.js";
import { placeholder } from "../../case/transcript/placeholders.js";
import { textRule } from "./rule.js";

const HEX_NUMBER = /0x[0-9a-fA-F]{1,16}(?![0-9a-zA-Z])/g;
const HASH = /(?<=[\w$;>]@)[0-9a-f]{4,8}(?![\w-]|\.\w)/g;

/** A pointer of a 64-bit heap has more digits than this. Constants, as of a microcontroller, seldom do. */
const SHORT_DIGITS = 8;
const LOOK_BACK = 300;

/** The text that stands right before an address, in the reprs that this text alone identifies. */
const BEFORE_ADDRESS = new RegExp(
  `(?:${[
    // NumPy's Generator(PCG64) at 0x...
    String.raw`\w\(\w{1,40}\) at `,
    // R, Lua, Ruby, Julia, and the class of a Java lambda.
    "(?:<|&lt;)(?:environment|bytecode|pointer|promise): ",
    String.raw`\b(?:table|function|userdata|thread|builtin|cdata<[^>]{1,40}>): |\bfile \(`,
    String.raw`#(?:<|&lt;)[\w:]{1,100}:`,
    "[})] @",
    String.raw`\$Lambda(?:\$\d+)?/`,
  ].join("|")})$`,
);

/** The JVM's own toString: a class with its package, an array's class, or a lambda's. */
const JVM_CLASS = /(?:[\w$]\.[A-Z$][\w$]*|\[(?:[ZBCSIJFD]|L[\w.$]+;)|\$Lambda[\w$]*\/(?:<address>|\w+))@$/;
const BARE_CLASS = /\b[A-Z][\w$]*@$/;

const before = (text: string, start: number): string => {
  const stretch = text.slice(Math.max(0, start - LOOK_BACK), start);
  return stretch.slice(stretch.lastIndexOf("\n") + 1);
};

function isInRepr(text: string, start: number): boolean {
  const head = before(text, start);
  return (/ (?:at|@) $/.test(head) && hasOpenBracket(head)) || BEFORE_ADDRESS.test(head);
}

/** Whether the text ends inside angle brackets, as `<function <lambda> at` does and `<p>The table at` does not. */
function hasOpenBracket(head: string): boolean {
  let depth = 0;
  for (const [bracket] of [...head.matchAll(/(?:<|&lt;)[!/]*[A-Za-z_]|(?<!-)(?:>|&gt;)/g)].reverse()) {
    depth += bracket === ">" || bracket === "&gt;" ? 1 : -1;
    if (depth < 0) return true;
  }
  return false;
}

/**
 * A pointer that a table has cut short with `...` counts too, since its first digits may well be the same in two
 * recordings.
 */
const isFullWidth = (number: string, text: string, start: number): boolean =>
  number.length - 2 > SHORT_DIGITS || text.startsWith("...", start + number.length);

/**
 * Replaces the pointers and object hashes in reprs. They are recognized by their shape, because an address can repeat
 * in a second recording by accident. For the same reason the placeholder has no number.
 */
export const addresses = textRule((text) => {
  const address = placeholder("address");
  let result = text;
  if (result.includes("0x")) {
    result = result.replace(HEX_NUMBER, (number, start: number) =>
      isFullWidth(number, text, start) && isInRepr(text, start) ? address : number,
    );
  }
  if (!result.includes("@")) return result;
  return result.replace(HASH, (hash, start: number) => (JVM_CLASS.test(before(result, start)) ? address : hash));
});

/** Short numbers that stand where an address would, but could be data. They are treated as tokens. */
export function doubtfulAddresses(text: string): Span[] {
  const found = (pattern: RegExp, isInPlace: (start: number) => boolean): Span[] =>
    [...text.matchAll(pattern)].flatMap((match) =>
      isInPlace(match.index) ? { start: match.index, text: match[0] } : [],
    );
  const short = text.includes("0x") ? found(HEX_NUMBER, (start) => isInRepr(text, start)) : [];
  const hashes = text.includes("@") ? found(HASH, (start) => BARE_CLASS.test(before(text, start))) : [];
  return [...short, ...hashes];
}
