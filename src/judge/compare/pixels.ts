import { load } from "../../base/lazy.js";
import { whyNotBase64 } from "../../jupyter/protocol/message.js";
import { type Frame, framesOf } from "./animation.js";

/** A PNG of a few bytes can claim any size; past this, it is compared as bytes. */
const MAX_PIXELS = 50_000_000;

export interface PixelDifference {
  /** The share of pixels that differ; 1 if the sizes do. */
  share: number;
  note: string;
  /** How many differ, if the sizes agree. */
  count?: number;
  /** The new picture faded, with the differing pixels in red, as base64. */
  mask?: () => string;
}

/**
 * Compares two base64 PNGs, or gives `undefined` if either cannot be decoded. For an animation, the result is that of
 * the frame which differs most.
 */
export function comparePixels(before: string, after: string, withFrames = true): PixelDifference | undefined {
  // Node would also decode URL-safe base64, which no front end shows.
  if (Boolean(whyNotBase64(before)) !== Boolean(whyNotBase64(after))) return undefined;
  const files = [before, after].map((base64) => Buffer.from(base64, "base64"));
  let worst = compareStills(files, true);
  const [olds = [], news = []] = worst && withFrames ? files.map(framesOf) : [];
  if (olds.length !== news.length)
    return { share: 1, note: `the frames went from ${olds.length || 1} to ${news.length || 1}` };
  for (const [index, old] of olds.entries()) {
    const now = news[index] as Frame;
    const frame = compareStills([old.png, now.png], false);
    if (!frame || !worst) return undefined;
    if (old.control !== now.control) return { share: 1, note: `frame ${index + 1} has another place, size or timing` };
    if (frame.share > worst.share) worst = { ...frame, note: `${frame.note} in frame ${index + 1}` };
  }
  return worst;
}

/** Gives `undefined` for a file that is no PNG, or is too large. */
export function decodedStill(file: Buffer, options?: import("pngjs").ParserOptions): import("pngjs").PNG | undefined {
  const { PNG } = load("pngjs") as typeof import("pngjs");
  try {
    return file.readUInt32BE(16) * file.readUInt32BE(20) > MAX_PIXELS ? undefined : PNG.sync.read(file, options);
  } catch {
    return undefined;
  }
}

function compareStills(files: Buffer[], checkCRC: boolean): PixelDifference | undefined {
  const { PNG } = load("pngjs") as typeof import("pngjs");
  const skipRescale = files.every((file) => file[24] === 16);
  const [old, now] = files.map((file) => decodedStill(file, { skipRescale, checkCRC }));
  if (!old || !now) return undefined;
  const [before, after] = [old, now];
  const [width, height] = [Math.max(old.width, now.width), Math.max(old.height, now.height)];
  const mask = (): string => {
    const picture = new PNG({ width, height });
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const [from, to] = [before, after].map((png) =>
          x < png.width && y < png.height ? (y * png.width + x) * 4 : -1,
        );
        const isSame = from !== -1 && to !== -1 && !differs(before.data, from ?? 0, after.data, to ?? 0);
        const grey = 255 - ((255 - ((after.data[(to ?? 0) + 1] ?? 0) & 255)) >> 2);
        picture.data.set(isSame ? [grey, grey, grey, 255] : [230, 0, 40, 255], (y * width + x) * 4);
      }
    }
    return PNG.sync.write(picture).toString("base64");
  };
  const total = width * height;
  if (old.width !== now.width || old.height !== now.height) {
    const note = `the size went from ${old.width}x${old.height} to ${now.width}x${now.height}`;
    return { share: 1, note, mask: total > MAX_PIXELS ? undefined : mask };
  }
  let count = 0;
  for (let at = 0; at < total * 4; at += 4) if (differs(old.data, at, now.data, at)) count++;
  return { share: total === 0 ? 0 : count / total, note: `${count} of ${total} pixels differ`, count, mask };
}

const differs = (one: Buffer, at: number, other: Buffer, to: number): boolean =>
  one[at] !== other[to] ||
  one[at + 1] !== other[to + 1] ||
  one[at + 2] !== other[to + 2] ||
  one[at + 3] !== other[to + 3];
