// Copies a step's tolerances from the case into the transcript, so that two transcripts can be compared without the
// case.

import type { Figures } from "../../case/settings.js";
import { type Entry, entriesOf, FIGURE_KEY, mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { asJson, canonical, get, getString, isObject } from "../../jupyter/protocol/json.js";
import type { Tolerances } from "./rule-set.js";

export function withCarried(
  recorded: RecordedStep,
  { image_tolerance, keep, rtol, atol, digits }: Tolerances,
  figures: Figures,
): RecordedStep {
  const hasFigure = recorded.iopub?.some(({ content }) => get(content, "metadata", FIGURE_KEY));
  const step = hasFigure ? mapEntries(recorded, (entry) => withFigureApart(entry, figures, digits)) : { ...recorded };
  const tolerance = image_tolerance ?? (keep.includes("images") ? "bytes" : undefined);
  if (tolerance && entriesOf(step).some(({ content }) => get(content, "data", "image/png")))
    step.image_tolerance = tolerance;
  const mayHaveDecimals = (entry: Entry): boolean => /\d[.eE]|\.\d|dtype/.test(canonical(asJson(entry)));
  if ((rtol || atol) && entriesOf(step).some(mayHaveDecimals)) Object.assign(step, rtol && { rtol }, atol && { atol });
  if (hasFigure && figures === "content") step.figures = figures;
  return step;
}

/**
 * Moves a figure's description from the metadata into the field `figure`. If the picture is ignored, the description is
 * dropped too. If a picture may pass by its description, the renderer notes to how many `digits` that was rounded.
 */
function withFigureApart(entry: Entry, figures: Figures, digits?: number): Entry {
  const { content } = entry;
  if (!isObject(content) || !isObject(content.metadata) || !content.metadata[FIGURE_KEY]) return entry;
  const { [FIGURE_KEY]: figure, ...metadata } = content.metadata;
  const [shows, drawnBy = ""] = ["shows", "renderer"].map((key) => getString(figure, key));
  const renderer = digits && figures === "content" ? `${drawnBy}; digits: ${digits}` : drawnBy;
  const hasPicture = isObject(content.data) && Object.keys(content.data).some((mime) => mime.startsWith("image/"));
  const apart = { ...entry, content: { ...content, metadata } };
  return shows !== undefined && hasPicture && figures !== "pixels" ? { ...apart, figure: { shows, renderer } } : apart;
}
