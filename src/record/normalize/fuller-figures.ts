import { FIGURE_KEY } from "../../case/transcript/types.js";
import { get, getString, isObject } from "../../jupyter/protocol/json.js";
import type { Rule } from "./rule.js";

/**
 * Under `--migrate`, the probe sends both a figure's description of format 3 and the fuller description of format 4.
 * This rule keeps only the fuller one, and drops the renderer's note of what the other misses.
 */
export const fullerFigures: Rule = () => (entry) => {
  const { content } = entry;
  const figure = get(content, "metadata", FIGURE_KEY);
  const [shows, renderer = ""] = ["fuller", "renderer"].map((key) => getString(figure, key));
  if (shows === undefined || !isObject(content) || !isObject(content.metadata)) return entry;
  const fuller = { shows, renderer: renderer.replace(/;.*/, "") };
  return { ...entry, content: { ...content, metadata: { ...content.metadata, [FIGURE_KEY]: fuller } } };
};
