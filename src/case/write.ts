import { canonical, type JsonObject } from "../jupyter/protocol/json.js";
import { PROSE } from "./cell.js";
import { markerIn } from "./percent/markers.js";
import { StringScanner, syntaxOf } from "./percent/strings.js";

export interface WrittenStep {
  kind?: string;
  title?: string;
  options?: JsonObject;
  body?: string;
}

/** The text of an `.input`. Code that a body could not hold exactly goes in a `code=` option. */
export function caseText(sign: string, settings: JsonObject, steps: WrittenStep[]): string {
  const cell = (title: string, kind: string, options: JsonObject, lines: string[]): string => {
    const pairs = Object.entries(options).map(([key, value]) => `${key}=${canonical(value)}`);
    return `${[[`${sign} %%`, title, kind && `[${kind}]`, ...pairs].filter(Boolean).join(" "), ...lines].join("\n")}\n`;
  };
  // A backslash keeps a line of prose such as `%% title` from becoming a marker.
  const asComment = (line: string): string => `${sign} ${markerIn(`${sign} ${line}`) ? "\\" : ""}${line}`.trimEnd();
  const cells = steps.map((step) => {
    const { kind = "", title = "", options = {}, body } = step;
    const lines = body?.split(/\r\n?|\n/) ?? [];
    if (PROSE.includes(kind)) return cell(title, kind, options, lines.map(asComment));
    const isBlank = (line?: string): boolean => line?.trim() === "";
    const isTrimmed = !isBlank(lines[0]) && !isBlank(lines.at(-1));
    const fits = !body?.includes("\r") && !lines.some(markerIn) && isTrimmed && !leavesStringOpen(lines, sign);
    return fits ? cell(title, kind, options, lines) : cell(title, kind, { ...options, code: body ?? "" }, []);
  });
  return [...(Object.keys(settings).length > 0 ? [cell("", "settings", settings, [])] : []), ...cells].join("\n");
}

function leavesStringOpen(lines: string[], sign: string): boolean {
  const scanner = new StringScanner(syntaxOf(undefined, sign), sign);
  for (const line of lines) scanner.read(line);
  return scanner.isInString;
}
