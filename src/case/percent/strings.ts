import { escapeRegExp } from "../../base/words.js";

/** How a language writes multi-line strings, and the comments and short strings in which a quote must be skipped. */
interface StringSyntax {
  /** Matches a comment, a short string or a character, or else the opening of a long string in its first group. */
  token(comment: string): string;
  closing(opening: string): RegExp;
}

const untilUnescaped = (quote: string): RegExp => new RegExp(String.raw`\\.|(${escapeRegExp(quote)})`, "g");
const SHORT_STRING = String.raw`"(?:[^"\\]|\\.){0,5000}(?:"|$)|'(?:[^'\\]|\\.){0,5000}(?:'|$)`;

/** Python's strings. Jupytext assumes them for every language, so they are the default. */
export const TRIPLE_QUOTES: StringSyntax = {
  token: (comment) => String.raw`("""|''')|${comment}.*|\\.|${SHORT_STRING}`,
  closing: untilUnescaped,
};

const R: StringSyntax = {
  token: (comment) => String.raw`(\b[rR]["']-*[([{]|["'\x60])|${comment}.*`,
  closing(opening) {
    if (opening.length === 1) return untilUnescaped(opening);
    const bracket = { "(": ")", "[": "]", "{": "}" }[opening.slice(-1)];
    return new RegExp(`(${escapeRegExp(`${bracket}${opening.slice(2, -1)}${opening[1]}`)})`, "g");
  },
};

const LISP: StringSyntax = { token: () => String.raw`(")|;.*|\\.`, closing: untilUnescaped };

export function syntaxOf(language: string | undefined, sign: string): StringSyntax {
  if (language === "r") return R;
  return sign === ";;" ? LISP : TRIPLE_QUOTES;
}

/** Follows code line by line, and tells whether the next line begins inside a string. */
export class StringScanner {
  private readonly syntax: StringSyntax;
  private readonly token: RegExp;
  private closing?: RegExp;

  constructor(syntax: StringSyntax, sign: string) {
    this.syntax = syntax;
    this.token = new RegExp(syntax.token(escapeRegExp(sign)), "g");
  }

  get isInString(): boolean {
    return this.closing !== undefined;
  }

  read(line: string): void {
    for (let at = 0; ; ) {
      const pattern = this.closing ?? this.token;
      pattern.lastIndex = at;
      const match = pattern.exec(line);
      if (!match) return;
      at = pattern.lastIndex;
      if (match[1] !== undefined) this.closing = this.closing ? undefined : this.syntax.closing(match[1]);
    }
  }
}
