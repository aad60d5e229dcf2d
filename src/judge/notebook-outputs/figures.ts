// `--update` stores a figure's description in the metadata of its output. Only such a figure is compared, since without
// a description another machine's fonts could not be told from other data.
import { splitLines } from "../../base/words.js";
import { type Entry, type Figure, NEWEST_FORMAT, type RecordedStep } from "../../case/transcript/types.js";
import { get, getString, isObject, isStringList, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { isBitmap } from "./outputs.js";

function dataOf(output: Json | undefined): JsonObject {
  const data = get(output, "data");
  return isObject(data) ? data : {};
}

/** Whether a notebook's output, or the content of a message, holds a picture. */
export const hasPicture = (output: Json | undefined): boolean =>
  Object.keys(dataOf(output)).some((mime) => mime.startsWith("image/"));

export const picturesAmong = (entries: Entry[] = []): Entry[] => entries.filter(({ content }) => hasPicture(content));

/** The description in a notebook's output. Each format describes a figure in its own way, so only the newest counts. */
export function storedFigure(output: Json | undefined): Figure | undefined {
  const stored = get(output, "metadata", "golden");
  const [shows, renderer] = [get(stored, "shows"), getString(stored, "renderer")];
  const isUsable = get(stored, "format") === NEWEST_FORMAT && isStringList(shows) && renderer !== undefined;
  return isUsable ? { shows: shows.join(""), renderer } : undefined;
}

export function withStoredFigure(output: JsonObject, { shows, renderer }: Figure): JsonObject {
  const golden = { format: NEWEST_FORMAT, renderer, shows: splitLines(shows) };
  return { ...output, metadata: { ...(isObject(output.metadata) ? output.metadata : {}), golden } };
}

type Pair = Record<"saved" | "own", RecordedStep>;

/**
 * Puts the descriptions and bitmaps back into the two sides of a step, for each figure that both sides describe. `saved`
 * and `own` are the whole outputs that the sides were made from.
 */
export function withFigures(pair: Pair, saved: Entry[], own: Entry[]): Pair {
  const [olds, news] = [picturesAmong(saved), picturesAmong(own)];
  const figures = olds.map(({ content }, at) => news[at]?.figure && storedFigure(content));
  // With another number of pictures the step has a change anyway, and nothing says which pictures belong together.
  if (olds.length !== news.length || !figures.some(Boolean)) return pair;
  const restored = (step: RecordedStep, wholes: Entry[]): RecordedStep => {
    const pictures = picturesAmong(step.iopub);
    const iopub = step.iopub?.map((entry) => {
      const at = pictures.indexOf(entry);
      const whole = wholes[at];
      return whole && figures[at] ? withBitmaps(entry, whole) : entry;
    });
    return { ...step, iopub };
  };
  const described = olds.map((old, at) => ({ ...old, figure: figures[at] }));
  return { saved: restored(pair.saved, described), own: restored(pair.own, news) };
}

function withBitmaps(entry: Entry, { content, figure }: Entry): Entry {
  const bundle = Object.entries(dataOf(entry.content)).map(([mime, value]) => {
    const bitmap = isBitmap(mime) ? getString(content, "data", mime) : undefined;
    return [mime, bitmap?.replace(/\s+/g, "") ?? value];
  });
  return { ...entry, content: { data: Object.fromEntries(bundle) }, figure };
}

/** How many bitmaps of a side were not compared. */
export function uncomparedPictures(steps: RecordedStep[]): number {
  const pictures = steps.flatMap(({ iopub }) => picturesAmong(iopub));
  return pictures.filter(({ content, figure }) => !figure && Object.keys(dataOf(content)).some(isBitmap)).length;
}
