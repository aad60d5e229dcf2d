import type { JsonObject } from "../jupyter/protocol/json.js";

const OUTPUT_TYPES = ["stream", "display_data", "update_display_data", "execute_result", "clear_output"];
const WIDGET_TYPES = ["comm_open", "comm_msg", "comm_close"];

/**
 * A cell's nbval markers, such as `NBVAL_SKIP`. Tags come first and comment lines last, so that a comment overrides a
 * tag.
 */
function markersOf(tags: string[], code: string): string[] {
  const comments = [...code.matchAll(/^[ \t]*(?:#+|\/\/)[ \t]*([A-Z_]+)[ \t]*$/gm)].map(([, name = ""]) => name);
  return [...tags.map((tag) => tag.toUpperCase().replaceAll("-", "_")), ...comments];
}

/** Whether a cell is marked to have its outputs ignored or checked. The last such marker counts. */
export function outputMarkerOf(tags: string[], code: string): "ignore" | "check" | undefined {
  const marker = markersOf(tags, code).findLast((each) =>
    /^(?:NBVAL|PYTEST_VALIDATE)_(?:IGNORE|CHECK)_OUTPUT$/.test(each),
  );
  if (!marker) return undefined;
  return marker.includes("IGNORE") ? "ignore" : "check";
}

/** The options that a cell's tags and comments stand for, as nbval and nbclient read them. */
export function nbvalOptions(tags: string[], code: string): JsonObject {
  const markers = markersOf(tags, code);
  if (markers.some((marker) => /^(?:NBVAL_SKIP|SKIP_EXECUTION)$/.test(marker)))
    return { skip: "skipped in the notebook" };
  const options: JsonObject = {};
  if (markers.some((marker) => /^(?:NBVAL_)?RAISES_EXCEPTION$/.test(marker))) options.expect = "any";
  if (outputMarkerOf(tags, code) === "ignore") options.ignore = [...OUTPUT_TYPES, ...WIDGET_TYPES];
  return options;
}
