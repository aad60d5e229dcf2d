// A control sequence, a title or link, a character set, or the saving of a cursor or keypad mode.
export const ESCAPE =
  /\x1b(?:\[[0-?]{0,256}[ -/]{0,8}[@-~]|\][^\x07\x1b\n]{0,4096}(?:\x07|\x1b\\)|[()][0-9A-B]|[78=>])/g;

export const withoutEscapes = (text: string): string => (text.includes("\x1b") ? text.replace(ESCAPE, "") : text);
