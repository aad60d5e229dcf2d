// A terminal's escape sequence: a colour or cursor move, a title or link, a choice of character set, a saved cursor, or
// a keypad mode.
export const ESCAPE =
  /\x1b(?:\[[0-?]{0,256}[ -/]{0,8}[@-~]|\][^\x07\x1b\n]{0,4096}(?:\x07|\x1b\\)|[()][0-9A-B]|[78=>])/g;

export const withoutEscapes = (text: string): string => (text.includes("\x1b") ? text.replace(ESCAPE, "") : text);
