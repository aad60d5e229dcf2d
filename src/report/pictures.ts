import type { Change } from "../judge/compare/change.js";
import { keyOf } from "../judge/compare/readable.js";
import { isObject, type Json } from "../jupyter/protocol/json.js";

/** The types that a browser shows without running anything. */
export const IMAGE_TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml"];

const MAX_PICTURES = 6;
const DATA_URI = /data:(image\/(?:png|jpeg|gif|webp));base64,\s*([A-Za-z0-9+/=\n]+)/g;

export interface Picture {
  mime: string;
  /** Base64, or an SVG's text. */
  data: string;
}

function picturesIn(value: Json | undefined, key: string): Picture[] {
  if (typeof value === "string") {
    if (IMAGE_TYPES.includes(key)) return [{ mime: key, data: value }];
    return Array.from(value.matchAll(DATA_URI), ([, mime = "", data = ""]) => ({ mime, data }));
  }
  if (Array.isArray(value)) return value.flatMap((item) => picturesIn(item, key));
  return isObject(value) ? Object.entries(value).flatMap(([name, item]) => picturesIn(item, name)) : [];
}

/** The pictures that only the old side of a change has, and those that only the new one has. */
export function picturesOf({ field, before, after }: Change): [Picture[], Picture[]] {
  const [olds = [], news = []] = [before, after].map((side) => picturesIn(side, keyOf(field)));
  const only = (some: Picture[], others: Picture[]): Picture[] => {
    const shared = new Set(others.map(({ data }) => data));
    return some.filter(({ data }) => !shared.has(data)).slice(0, MAX_PICTURES);
  };
  return [only(olds, news), only(news, olds)];
}

export const hasPicture = (change: Change): boolean => picturesOf(change).flat().length > 0;
