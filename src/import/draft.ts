import { canonical, type JsonObject } from "../protocol/json.js";
import { commentSignOf } from "../suite/comments.js";
import type { KindName } from "../suite/kinds.js";
import { markerIn } from "../suite/percent/markers.js";
import { StringScanner, syntaxOf } from "../suite/percent/strings.js";
import type { Entry, RecordedStep } from "../transcript/types.js";

/** What the first recording has for a step, to hold against what the source asserted. */
export interface ImportedStep {
  /** As the kernel sent it, with only its chunks joined, its escapes removed and the case's own scrubs applied. */
  step: RecordedStep;
  /** Treats messages from the source in the same way; with `fully`, applies every rule. */
  clean(entries: Entry[], fully?: boolean): Entry[];
  /** The step's published messages after every rule. */
  normalized: Entry[];
  /** The updates of displays in the later steps, as `step` has its messages or, with `fully`, as `normalized` does. */
  laterUpdates(fully?: boolean): Entry[];
}

export interface DraftStep {
  kind?: KindName | "markdown" | "raw";
  title?: string;
  options?: JsonObject;
  body?: string;
  /** Gives what disagrees with the source, if anything does. */
  verify?(importedStep: ImportedStep): string | undefined;
}

/** A case on its way from another tool's file. */
export interface Draft {
  name: string;
  language?: string;
  settings: JsonObject;
  steps: DraftStep[];
  /** What could not be carried over. */
  notes: string[];
}

export const isProse = ({ kind }: DraftStep): boolean => kind === "markdown" || kind === "raw";

/** The text of the `.input`. Code that a body could not hold exactly goes in a `code=` option. */
export function draftText({ language, settings, steps }: Draft): string {
  const sign = commentSignOf(language);
  const cell = (title: string, kind: string, options: JsonObject, lines: string[]): string => {
    const pairs = Object.entries(options).map(([key, value]) => `${key}=${canonical(value)}`);
    return `${[[`${sign} %%`, title, kind && `[${kind}]`, ...pairs].filter(Boolean).join(" "), ...lines].join("\n")}\n`;
  };
  const cells = steps.map((step) => {
    const { kind = "", title = "", options = {}, body } = step;
    const lines = body?.split(/\r\n?|\n/) ?? [];
    if (isProse(step))
      return cell(
        title,
        kind,
        options,
        lines.map((line) => `${sign} ${markerIn(`${sign} ${line}`) ? "\\" : ""}${line}`.trimEnd()),
      );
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
