// A description lists what someone thought of, so it may miss something. A picture therefore counts as redrawn only if
// it also looks alike from afar.
import type { PNG } from "pngjs";
import { decodedStill } from "./pixels.js";

/**
 * A picture is seen as 12 by 12 cells. A small picture has fewer, since another font moves an edge by a pixel or two, and
 * that must not fill much of a cell.
 */
const CELLS = { most: 12, least: 3, pixels: 32 };

/** The share of its range by which a colour of a cell may move. `npm run bench:upgrade` has no redrawn figure near it. */
const LARGEST_MOVE = 0.1;

/** Whether two base64 PNGs look alike from afar. If neither can be decoded, nothing speaks against that. */
export function looksAlike(before: string, after: string): boolean {
  const [old, now] = [before, after].map((base64) => decodedStill(Buffer.from(base64, "base64")));
  if (!old || !now) return !old && !now;
  const cellsAlong = (pixels: number): number =>
    Math.min(CELLS.most, Math.max(CELLS.least, Math.floor(pixels / CELLS.pixels)));
  const [columns, rows] = [cellsAlong(old.width), cellsAlong(old.height)];
  const [olds, news] = [meanColours(old, columns, rows), meanColours(now, columns, rows)];
  return olds.every((value, at) => Math.abs(value - (news[at] ?? 0)) <= LARGEST_MOVE);
}

/** Red, green, blue and opacity of each cell, from 0 to 1. The colour of a transparent pixel does not count. */
function meanColours({ width, height, data }: PNG, columns: number, rows: number): Float64Array {
  const [sums, counts] = [new Float64Array(columns * rows * 4), new Float64Array(columns * rows)];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const cell = Math.floor((y * rows) / height) * columns + Math.floor((x * columns) / width);
      const pixel = (y * width + x) * 4;
      const opacity = (data[pixel + 3] ?? 0) / 255;
      counts[cell] = (counts[cell] ?? 0) + 1;
      for (let channel = 0; channel < 4; channel++) {
        const value = channel === 3 ? opacity : (opacity * (data[pixel + channel] ?? 0)) / 255;
        sums[cell * 4 + channel] = (sums[cell * 4 + channel] ?? 0) + value;
      }
    }
  }
  return sums.map((sum, at) => sum / (counts[at >> 2] || 1));
}
