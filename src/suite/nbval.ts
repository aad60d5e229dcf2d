import type { JsonObject } from "../protocol/json.js";

const OUTPUT_TYPES = ["stream", "display_data", "update_display_data", "execute_result", "clear_output"];
const WIDGET_TYPES = ["comm_open", "comm_msg", "comm_close"];

/** The options that a cell's tags and comments stand for, as nbval and nbclient read them. */
export function nbvalOptions(tags: string[], code: string): JsonObject {
  // A marker is a tag or a comment on a line of its own, and the comments win.
  const comments = [...code.matchAll(/^[ \t]*(?:#+|\/\/)[ \t]*([A-Z_]+)[ \t]*$/gm)].map(([, name]) => name as string);
  const markers = [...tags.map((tag) => tag.toUpperCase().replaceAll("-", "_")), ...comments];
  if (markers.some((marker) => /^(?:NBVAL_SKIP|SKIP_EXECUTION)$/.test(marker)))
    return { skip: "skipped in the notebook" };
  const options: JsonObject = {};
  if (markers.some((marker) => /^(?:NBVAL_)?RAISES_EXCEPTION$/.test(marker))) options.expect = "any";
  const ofOutput = markers.findLast((marker) => /^(?:NBVAL|PYTEST_VALIDATE)_(?:IGNORE|CHECK)_OUTPUT$/.test(marker));
  if (ofOutput?.includes("IGNORE")) options.ignore = [...OUTPUT_TYPES, ...WIDGET_TYPES];
  return options;
}
