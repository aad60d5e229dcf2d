// The characters that a Python pattern may name, as in `\N{MICRO SIGN}`. Node has no table of Unicode's names, and the
// whole table is larger than golden, so this file has the letters and the signs that outputs commonly hold.

/** Each sign's code point, in hex, and its name. */
const SIGNS = `
20 SPACE, 9 CHARACTER TABULATION, a LINE FEED, d CARRIAGE RETURN, 1b ESCAPE, a0 NO-BREAK SPACE,
21 EXCLAMATION MARK, 22 QUOTATION MARK, 23 NUMBER SIGN, 24 DOLLAR SIGN, 25 PERCENT SIGN, 26 AMPERSAND,
27 APOSTROPHE, 28 LEFT PARENTHESIS, 29 RIGHT PARENTHESIS, 2a ASTERISK, 2b PLUS SIGN, 2c COMMA, 2d HYPHEN-MINUS,
2e FULL STOP, 2f SOLIDUS, 3a COLON, 3b SEMICOLON, 3c LESS-THAN SIGN, 3d EQUALS SIGN, 3e GREATER-THAN SIGN,
3f QUESTION MARK, 40 COMMERCIAL AT, 5b LEFT SQUARE BRACKET, 5c REVERSE SOLIDUS, 5d RIGHT SQUARE BRACKET,
5e CIRCUMFLEX ACCENT, 5f LOW LINE, 60 GRAVE ACCENT, 7b LEFT CURLY BRACKET, 7c VERTICAL LINE,
7d RIGHT CURLY BRACKET, 7e TILDE, a3 POUND SIGN, a5 YEN SIGN, a7 SECTION SIGN, a9 COPYRIGHT SIGN,
ab LEFT-POINTING DOUBLE ANGLE QUOTATION MARK, ae REGISTERED SIGN, b0 DEGREE SIGN, b1 PLUS-MINUS SIGN,
b2 SUPERSCRIPT TWO, b3 SUPERSCRIPT THREE, b5 MICRO SIGN, b7 MIDDLE DOT,
bb RIGHT-POINTING DOUBLE ANGLE QUOTATION MARK, bc VULGAR FRACTION ONE QUARTER, bd VULGAR FRACTION ONE HALF,
d7 MULTIPLICATION SIGN, f7 DIVISION SIGN, 2013 EN DASH, 2014 EM DASH, 2018 LEFT SINGLE QUOTATION MARK,
2019 RIGHT SINGLE QUOTATION MARK, 201c LEFT DOUBLE QUOTATION MARK, 201d RIGHT DOUBLE QUOTATION MARK, 2022 BULLET,
2026 HORIZONTAL ELLIPSIS, 2030 PER MILLE SIGN, 2032 PRIME, 20ac EURO SIGN, 2122 TRADE MARK SIGN,
2190 LEFTWARDS ARROW, 2191 UPWARDS ARROW, 2192 RIGHTWARDS ARROW, 2193 DOWNWARDS ARROW, 2212 MINUS SIGN,
221a SQUARE ROOT, 221e INFINITY, 2248 ALMOST EQUAL TO, 2260 NOT EQUAL TO, 2264 LESS-THAN OR EQUAL TO,
2265 GREATER-THAN OR EQUAL TO, 2500 BOX DRAWINGS LIGHT HORIZONTAL, 2501 BOX DRAWINGS HEAVY HORIZONTAL,
2502 BOX DRAWINGS LIGHT VERTICAL, 2588 FULL BLOCK, 2589 LEFT SEVEN EIGHTHS BLOCK, 258a LEFT THREE QUARTERS BLOCK,
258b LEFT FIVE EIGHTHS BLOCK, 258c LEFT HALF BLOCK, 258d LEFT THREE EIGHTHS BLOCK, 258e LEFT ONE QUARTER BLOCK,
258f LEFT ONE EIGHTH BLOCK, 2591 LIGHT SHADE, 2592 MEDIUM SHADE, 2593 DARK SHADE, 25a0 BLACK SQUARE,
25cf BLACK CIRCLE, 2605 BLACK STAR, 26a0 WARNING SIGN, 2705 WHITE HEAVY CHECK MARK, 2713 CHECK MARK,
2714 HEAVY CHECK MARK, 2717 BALLOT X, 2718 HEAVY BALLOT X, 274c CROSS MARK, 2009 THIN SPACE, 200b ZERO WIDTH SPACE,
202f NARROW NO-BREAK SPACE, fffd REPLACEMENT CHARACTER, 1f389 PARTY POPPER, 1f44d THUMBS UP SIGN,
1f600 GRINNING FACE, 1f680 ROCKET`;

const DIGITS = "ZERO ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE".split(" ");

/** In the order of their code points. The small letter behind rho is the final sigma, which has no capital. */
const GREEK =
  "ALPHA BETA GAMMA DELTA EPSILON ZETA ETA THETA IOTA KAPPA LAMDA MU NU XI OMICRON PI RHO - SIGMA TAU UPSILON PHI CHI PSI OMEGA".split(
    " ",
  );

const ACCENTS: Record<string, string> = {
  GRAVE: "\u0300",
  ACUTE: "\u0301",
  CIRCUMFLEX: "\u0302",
  TILDE: "\u0303",
  DIAERESIS: "\u0308",
  "RING ABOVE": "\u030a",
  CARON: "\u030c",
  CEDILLA: "\u0327",
};

function letterNamed(name: string): number | undefined {
  const [, script, size, letter = "", accent] =
    /^(LATIN|GREEK) (SMALL|CAPITAL) LETTER (\w+)(?: WITH (.+))?$/.exec(name) ?? [];
  const shift = size === "SMALL" ? 32 : 0;
  if (script === "GREEK" && !accent && GREEK.includes(letter)) return 0x391 + shift + GREEK.indexOf(letter);
  if (script !== "LATIN" || !/^[A-Z]$/.test(letter)) return undefined;
  const mark = accent ? (ACCENTS[accent] ?? "?") : "";
  const composed = (String.fromCharCode(letter.charCodeAt(0) + shift) + mark).normalize();
  return composed.length === 1 ? composed.charCodeAt(0) : undefined;
}

/** The code point with this name, in any letter case, if it is among those that this file has. */
export function characterNamed(given: string): number | undefined {
  const name = given.toUpperCase();
  const digit = DIGITS.findIndex((each) => name === `DIGIT ${each}`);
  if (digit !== -1) return 0x30 + digit;
  const sign = SIGNS.trim()
    .split(/,\s/)
    .find((entry) => entry.slice(entry.indexOf(" ") + 1) === name);
  return sign ? Number.parseInt(sign, 16) : letterNamed(name);
}
