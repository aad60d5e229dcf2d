import { lineAt } from "../../base/words.js";
import { ExactNumber, type Json, type JsonObject, numberFrom, set } from "./json.js";

// golden has its own JSON parser, because JSON.parse rounds numbers. The lossless parsers on npm keep numbers, but lose
// a `__proto__` key or a repeated key.

/** No setting allows deeper nesting than this, which keeps every recursive walk within the stack. */
export const DEPTH_CEILING = 1000;

export class JsonError extends Error {
  readonly offset: number;
  readonly kind: "syntax" | "end" | "depth";

  constructor(message: string, offset: number, kind: JsonError["kind"]) {
    super(message);
    this.offset = offset;
    this.kind = kind;
  }
}

export interface ParseOptions {
  maxDepth?: number;
  /** Also reads what people type: `True`, `None`, single quotes, `"\d"`, `.5` and trailing commas. */
  lenient?: boolean;
  /** Keeps the value that a repeated key hides, under `key (hidden N)`. Otherwise a repeated key is an error. */
  keepRepeated?: boolean;
  /** Also reads `NaN` and `Infinity`, as Python writes them. */
  nonFinite?: boolean;
  /** Whether a list of texts is read as one text, by the keys that lead to it. Such a list may have a million lines. */
  joinsTexts?: (keys: readonly string[]) => boolean;
  /** Copies each text out of the document. Otherwise a text may be a slice, which keeps the whole document in memory. */
  copiesTexts?: boolean;
  /** Notes where each object stands that is nested no deeper than `maxDepth`. */
  spans?: { into: Map<JsonObject, ObjectSpan>; maxDepth: number };
}

/** The offsets of an object, and of each member's value. */
export interface ObjectSpan {
  start: number;
  end: number;
  members: Map<string, { start: number; end: number }>;
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const BARE_FRACTION = /\.\d+/y;
const NON_FINITE = /NaN|-?Infinity/y;
const WORD = /[A-Za-z]+/y;
const NEEDS_DECODING = /[\\\x00-\x1f]/;
/** So many texts of a list are joined at a time, so that the garbage collector frees them while they are young. */
const BATCH = 1000;
const LITERALS = new Map<string, Json>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

/** Parses one JSON document, keeping every number's digits. */
export function parseJson(text: string, options: ParseOptions = {}): Json {
  const parser = new Parser(text, 0, options);
  const value = parser.value(0);
  if (parser.peek() !== undefined) parser.fail("text after the end of the value");
  return value;
}

/**
 * Says what is wrong with a file that should be JSON. `otherwise` opens the message if the file is not empty, cut short
 * or in a merge conflict.
 */
export function describeJsonError(text: string, error: JsonError, name: string, otherwise: string): string {
  const conflict = /^(?:<{7}|={7}|>{7})(?: |$)/m.exec(text);
  if (conflict) return `${name}:${lineAt(text, conflict.index)}: it holds merge-conflict markers`;
  if (text.trim() === "") return `${name}: it is empty, so it was probably cut short`;
  const cause = error.kind === "end" ? "it is cut short" : `${otherwise}: ${error.message}`;
  return `${name}:${lineAt(text, error.offset)}: ${cause}`;
}

/** Parses the value that starts at `start`, and says where it ends. */
export function parseJsonAt(text: string, start: number, options: ParseOptions): { value: Json; end: number } {
  const parser = new Parser(text, start, options);
  return { value: parser.value(0), end: parser.at };
}

class Parser {
  private readonly text: string;
  private readonly options: ParseOptions;
  /** The keys that lead to the value that is being read. */
  private readonly keys: string[] = [];
  at: number;

  constructor(text: string, start: number, options: ParseOptions) {
    this.text = text;
    this.at = start;
    this.options = options;
  }

  fail(message: string): never {
    if (this.at >= this.text.length) throw new JsonError("it ends too early", this.at, "end");
    throw new JsonError(message, this.at, "syntax");
  }

  peek(): string | undefined {
    let code = this.text.charCodeAt(this.at);
    while (code === 32 || code === 10 || code === 13 || code === 9) code = this.text.charCodeAt(++this.at);
    return this.text[this.at];
  }

  value(depth: number): Json {
    const next = this.peek();
    if (this.isQuote(next)) return this.string();
    if (next === "{" || next === "[") {
      const limit = this.options.maxDepth ?? DEPTH_CEILING;
      if (depth >= limit) throw new JsonError(`it is nested more than ${limit} deep`, this.at, "depth");
      return next === "{" ? this.object(depth + 1) : this.array(depth + 1);
    }
    const digits = this.take(NUMBER);
    if (digits) return numberFrom(digits);
    const nonFinite = this.options.nonFinite && this.take(NON_FINITE);
    if (nonFinite) return new ExactNumber(nonFinite);
    const fraction = this.options.lenient && this.take(BARE_FRACTION);
    if (fraction) return numberFrom(`0${fraction}`);
    const word = this.take(WORD);
    const literal = LITERALS.get(this.options.lenient ? word.toLowerCase().replace("none", "null") : word);
    if (literal !== undefined) return literal;
    const cutShort = this.at === this.text.length && [...LITERALS.keys()].some((name) => name.startsWith(word));
    if (!cutShort) this.at -= word.length;
    return this.fail(`unexpected ${word.slice(0, 20) || JSON.stringify(next)}`);
  }

  private isQuote(char: string | undefined): boolean {
    return char === '"' || (char === "'" && this.options.lenient === true);
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0] ?? "";
    this.at += found.length;
    return found;
  }

  /** Steps over the opening bracket or a comma; false once the closing bracket is passed. */
  private hasMember(close: string, first: boolean): boolean {
    if (first || this.peek() === ",") {
      this.at++;
      if (this.peek() !== close || !(first || this.options.lenient)) return true;
    } else if (this.peek() !== close) this.fail(`expected "," or "${close}"`);
    this.at++;
    return false;
  }

  private array(depth: number): Json[] {
    const items: Json[] = [];
    while (this.hasMember("]", items.length === 0)) items.push(this.value(depth));
    return items;
  }

  private object(depth: number): JsonObject {
    const object: JsonObject = {};
    const { spans } = this.options;
    const span: ObjectSpan | undefined =
      spans && depth <= spans.maxDepth ? { start: this.at, end: 0, members: new Map() } : undefined;
    let hidden = 0;
    for (let first = true; this.hasMember("}", first); first = false) {
      if (!this.isQuote(this.peek())) this.fail("expected a quoted key");
      const key = this.string();
      if (Object.hasOwn(object, key)) {
        if (!this.options.keepRepeated) this.fail(`the key ${JSON.stringify(key)} appears twice`);
        set(object, `${key} (hidden ${++hidden})`, object[key] as Json);
      }
      if (this.peek() !== ":") this.fail('expected ":"');
      this.at++;
      this.peek();
      const start = this.at;
      set(object, key, this.member(key, depth));
      span?.members.set(key, { start, end: this.at });
    }
    if (span) spans?.into.set(object, { ...span, end: this.at });
    return object;
  }

  private member(key: string, depth: number): Json {
    const { joinsTexts } = this.options;
    if (!joinsTexts) return this.value(depth);
    this.keys.push(key);
    const joined = this.peek() === "[" && joinsTexts(this.keys) ? this.joinedTexts() : undefined;
    const value = joined ?? this.value(depth);
    this.keys.pop();
    return value;
  }

  /** Reads a list of texts as one text. For any other list it gives nothing, and stays at the opening bracket. */
  private joinedTexts(): string | undefined {
    const start = this.at;
    const batches: string[] = [];
    const texts: string[] = [];
    for (let first = true; this.hasMember("]", first); first = false) {
      if (!this.isQuote(this.peek())) {
        this.at = start;
        return undefined;
      }
      if (texts.push(this.string()) === BATCH) batches.push(texts.splice(0).join(""));
    }
    return [...batches, ...texts].join("");
  }

  private string(): string {
    const { text } = this;
    const quote = text[this.at] as string;
    let end = this.at;
    for (let escaped = true; escaped; ) {
      end = text.indexOf(quote, end + 1);
      if (end === -1) throw new JsonError("a string is not closed", this.at, "end");
      escaped = false;
      for (let back = end - 1; text[back] === "\\"; back--) escaped = !escaped;
    }
    let value = text.slice(this.at + 1, end);
    if (this.options.copiesTexts || NEEDS_DECODING.test(value)) {
      try {
        value = JSON.parse(this.options.lenient ? strictString(value) : text.slice(this.at, end + 1)) as string;
      } catch {
        this.fail("a string holds a bad escape or a raw control character");
      }
    }
    this.at = end + 1;
    return value;
  }
}

/** An unknown escape keeps its backslash, as in Python, so that regular expressions read as typed. */
function strictString(body: string): string {
  const strict = body.replace(/\\(u[0-9a-fA-F]{4}|.)|["\t]/gs, (whole, escaped?: string) => {
    if (escaped === undefined) return whole === '"' ? '\\"' : "\\t";
    if (escaped === "'") return "'";
    return /^(?:["\\/bfnrt]|u....)$/.test(escaped) ? whole : `\\${whole}`;
  });
  return `"${strict}"`;
}
