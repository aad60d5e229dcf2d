import picocolors from "picocolors";

export type Colors = ReturnType<typeof picocolors.createColors>;

export const PLAIN: Colors = picocolors.createColors(false);

export function colorsFor(stream: { isTTY?: boolean }): Colors {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  const isForced = FORCE_COLOR ? !/^(?:0|false)$/.test(FORCE_COLOR) : undefined;
  return picocolors.createColors(isForced ?? (!NO_COLOR && stream.isTTY === true && TERM !== "dumb"));
}

// Control and format characters, spaces other than the plain one, lone surrogates, and what XML forbids.
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]|(?! )\p{Zs}/gu;
const NAMES: Record<string, string> = { "\t": "\\t", "\r": "\\r", "\n": "\\n" };

/** One line in which every character shows, and none acts on a terminal. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (char) => {
    const hex = (char.codePointAt(0) as number).toString(16);
    return NAMES[char] ?? (hex.length <= 2 ? `\\x${hex.padStart(2, "0")}` : `\\u{${hex}}`);
  });
}

/** Like `visible`, but keeps line ends. */
export const visibleLines = (text: string): string => text.split("\n").map(visible).join("\n");

/** CI runners take a log line that starts with `::`, or holds `##[` or `##vso[`, for a command. */
export function inert(text: string): string {
  return text.replace(/^([^\S\n]*)::/gm, "$1\\::").replace(/##(vso|teamcity)?\[/g, "##$1\\[");
}

export const indent = (lines: string[], by = "  "): string[] => lines.map((line) => (line === "" ? "" : by + line));

export function seconds(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** The first `limit` lines, and then a line that counts the rest. */
export function capped(lines: string[], limit: number, noun = "more"): string[] {
  return lines.length <= limit + 1 ? lines : [...lines.slice(0, limit), `… and ${lines.length - limit} ${noun}`];
}

/** Text for XML or HTML, in content or a quoted attribute. It also breaks up what a CI log would take for a command. */
export function escapeMarkup(text: string): string {
  const names: Record<string, string> = { "&": "amp", "<": "lt", ">": "gt", '"': "quot" };
  return text.replace(/[&<>"']|(?<=:):|(?<=#)#/g, (char) => `&${names[char] ?? `#${char.charCodeAt(0)}`};`);
}
