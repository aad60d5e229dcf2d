// This folder translates a call of Python's `re.sub` into a scrub, for nbval's sanitize files. This file reads the
// pattern, and `replacement.ts` the replacement. What JavaScript would match differently is refused, never approximated.
import { ANY, CHARACTER_ESCAPE, classOf, codeOfEscape, escaped, otherCases, refuse, setOf } from "./characters.js";
import { assertion, character, choice, type Piece, repeated, sequence } from "./pieces.js";

export interface Pattern extends Pick<Piece, "source" | "groups" | "unsureGroups" | "prefersEmpty"> {
  /** The number of each named group. In `source`, the group with the number 1 has the name `g1`. */
  names: Map<string, number>;
}

/** The source is for the flags `g` and `u`. Throws `Untranslatable`. */
export function translatePattern(regex: string): Pattern {
  const reader = new PatternReader(regex);
  const whole = reader.read();
  // V8 would also find an empty match between the two halves of an emoji.
  let source = whole.canBeEmpty ? `(?=${ANY}|$)(?:${whole.source})` : whole.source;
  // A pattern that begins with `[\s\S]*` matches at the start or nowhere. Anchoring it saves a retry at every character.
  if (!whole.canBeEmpty && /^(?:\[(?:\\s\\S|\\S\\s)\]|\(\?s\)\.)\*(?![?+])[^|]*$/.test(regex)) source = `^${source}`;
  return { ...whole, source, names: reader.names };
}

class PatternReader {
  readonly names = new Map<string, number>();
  private readonly text: string;
  private at = 0;
  /** The letters of the flags that hold at `at`. */
  private flags = "";
  private groupCount = 0;
  private atomicCount = 0;
  private isBehind = false;
  /** The pieces before `at` that any match has passed through. A reference may name only their groups. */
  private passed: Piece[] = [];

  constructor(text: string) {
    this.text = text;
  }

  read(): Piece {
    for (let found = this.take(/\(\?([aimsux]+)\)/y); found; found = this.take(/\(\?([aimsux]+)\)/y)) {
      this.flags += found[1];
      this.skipComments();
    }
    const whole = this.alternatives();
    return this.at === this.text.length ? whole : refuse('a ")" closes no group');
  }

  /** Moves past what a sticky pattern matches at `at`. */
  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  private skipComments(): void {
    this.take(this.has("x") ? /(?:[ \t-\r]|#[^\n]*|\(\?#[^)]*\))*/y : /(?:\(\?#[^)]*\))*/y);
  }

  private alternatives(): Piece {
    const before = this.passed;
    const branches: Piece[] = [];
    do {
      const pieces: Piece[] = [];
      for (this.skipComments(); !"|)".includes(this.text[this.at] ?? ")"); this.skipComments()) {
        this.passed = [...before, ...pieces];
        pieces.push(this.withRepeat(this.atom()));
      }
      branches.push(sequence(pieces));
    } while (this.take(/\|/y));
    this.passed = before;
    return choice(branches);
  }

  private withRepeat(piece: Piece): Piece {
    this.skipComments();
    const found = this.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})([?+]?)/y);
    if (!found) return piece;
    const [, sign, from, comma, to, mode] = found;
    const least = sign === "+" ? 1 : Number(from ?? 0);
    let most = sign === "?" ? 1 : Number(to || Infinity);
    if (!sign && !comma) most = least;
    // Python does not go back into any round of a possessive repeat.
    if (mode === "+") return this.atomic(repeated(most > 1 ? this.atomic(piece) : piece, least, most, false));
    return repeated(piece, least, most, mode === "?");
  }

  /** JavaScript has no atomic group, but it never goes back into a lookahead. */
  private atomic(piece: Piece): Piece {
    if (this.isBehind) refuse("it has an atomic group or a possessive repeat in a lookbehind");
    const name = `a${++this.atomicCount}`;
    return { ...piece, source: `(?=(?<${name}>${piece.source}))\\k<${name}>`, prefersEmpty: false };
  }

  private atom(): Piece {
    if (this.take(/[*+?]|\{(?!\})\d*,?\d*\}/y)) refuse("a repeat has nothing before it to repeat");
    const [sign = ""] = this.take(/./suy) ?? [];
    if (sign === "(") return this.group();
    if (sign === "[") return character(this.set());
    if (sign === "\\") return this.escape();
    if (sign === ".") return character(this.has("s") ? ANY : "[^\\n]");
    if (sign === "^") return assertion(this.has("m") ? "(?<=^|\\n)" : "^");
    if (sign === "$") return assertion(this.has("m") ? "(?=\\n|$)" : "(?=\\n?$)");
    return this.literal(sign.codePointAt(0) as number);
  }

  private literal(code: number): Piece {
    return character(this.has("i") ? `[${this.range(code, code)}]` : escaped(code));
  }

  private range(first: number, last: number): string {
    if (first > last) refuse("a range in a set runs backwards");
    const others = this.has("i") ? otherCases(first, last, this.has("a")) : [];
    return escaped(first) + (first === last ? "" : `-${escaped(last)}`) + others.map(escaped).join("");
  }

  private escapedCode(): number {
    return codeOfEscape(this.take(CHARACTER_ESCAPE)?.[0] ?? refuse("it ends in a backslash"));
  }

  private escape(): Piece {
    const [letter] = this.take(/[AZzbBdDsSwW]/y) ?? [];
    if (letter === "A") return assertion("^");
    if (letter === "Z" || letter === "z") return assertion("$");
    if (letter === "b" || letter === "B") {
      const word = classOf("w", this.has("a"));
      const boundary = `(?<=${word})(?!${word})|(?<!${word})(?=${word})`;
      return assertion(letter === "b" ? `(?:${boundary})` : `(?!${boundary}|^$)`);
    }
    if (letter) return character(classOf(letter, this.has("a")));
    const [number] = this.take(/(?![0-7]{3})[1-9]\d?/y) ?? [];
    return number ? this.reference(Number(number)) : this.literal(this.escapedCode());
  }

  private reference(group = 0): Piece {
    if (this.has("i")) refuse("it refers back to a group while it ignores case");
    const { setGroups, unsureGroups } = sequence(this.passed);
    // Python fails at a reference to a group that is not set, and JavaScript matches nothing and goes on.
    if (!setGroups.includes(group) || unsureGroups.includes(group))
      refuse("it refers back to a group that may not have matched");
    return { ...character(`\\k<g${group}>`), canBeEmpty: true };
  }

  private set(): string {
    const isNegated = this.take(/\^/y) !== null;
    const letters: string[] = [];
    let ranges = "";
    do {
      const first = this.member();
      if (typeof first === "string") letters.push(first);
      else ranges += this.range(first, this.take(/-(?!\]|\\[dDsSwW])/y) ? Number(this.member()) : first);
    } while (!this.take(/\]/y));
    return setOf(ranges, letters, isNegated, this.has("a"));
  }

  /** A code point, or the letter of a class such as `\d`. */
  private member(): number | string {
    const [, letter] = this.take(/\\([dDsSwW])/y) ?? [];
    if (letter) return letter;
    const sign = this.take(/./suy)?.[0] ?? refuse('a "[" is never closed');
    return sign === "\\" ? this.escapedCode() : (sign.codePointAt(0) as number);
  }

  private group(): Piece {
    const [, referred] = this.take(/\?P=([^)]*)\)/y) ?? [];
    if (referred !== undefined) return this.reference(this.names.get(referred));
    const [, look] = this.take(/\?(<?[=!])/y) ?? [];
    if (look) return this.lookaround(look);
    if (this.take(/\?>/y)) return this.atomic(this.body());
    const [scope, on = "", off = ""] = this.take(/\?([aimsux]*)(?:-([imsx]+))?:/y) ?? [];
    if (scope) return this.scoped(on, off);
    const [, name] = this.take(/\?P?<([\p{L}_][\p{L}\p{N}_]*)>/uy) ?? [];
    if (this.take(/\?\(/y)) refuse("JavaScript has no conditional group");
    if (this.take(/\?[aimsux]+\)/y)) refuse("flags for the whole pattern must stand at its start");
    const group = ++this.groupCount;
    if (name) this.names.set(name, group);
    const inner = this.body();
    const [groups, setGroups] = [inner.groups.concat(group), inner.setGroups.concat(group)];
    return { ...inner, source: `(?<g${group}>${inner.source})`, groups, setGroups };
  }

  private body(): Piece {
    const inner = this.alternatives();
    return this.take(/\)/y) ? inner : refuse('a "(" is never closed');
  }

  private scoped(on: string, off: string): Piece {
    const outer = this.flags;
    const dropped = on.includes("u") ? `${off}a` : off;
    this.flags = [...outer].filter((flag) => !dropped.includes(flag)).join("") + on;
    const inner = this.body();
    this.flags = outer;
    return { ...inner, source: `(?:${inner.source})` };
  }

  private lookaround(kind: string): Piece {
    const wasBehind = this.isBehind;
    this.isBehind = kind.startsWith("<");
    const { source, groups, setGroups, unsureGroups } = this.body();
    // JavaScript matches a lookbehind from right to left, so a repeated group keeps its first text and not its last.
    const isUnsure = kind !== "=" && (kind !== "<=" || /\{\d+,/.test(source));
    this.isBehind = wasBehind;
    return { ...assertion(`(?${kind}${source})`), groups, setGroups, unsureGroups: isUnsure ? groups : unsureGroups };
  }
}
