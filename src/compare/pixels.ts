import { load } from "../base/lazy.js";
import { type Frame, framesOf } from "./animation.js";

/** A PNG of a few bytes can claim any size; past this, it is compared as bytes. */
const MAX_PIXELS = 50_000_000;

export interface PixelDifference {
  /** The share of pixels that differ; 1 if the sizes do. */
  share: number;
  note: string;
  /** How many differ, if the sizes agree. */
  count?: number;
  /** The new picture faded, with the differing pixels in red, as base64. Absent if the sizes differ. */
  mask?: () => string;
}

/** Compares two base64 PNGs; `undefined` if either cannot be decoded. Of an animation, the frame that differs most. */
export function comparePixels(before: string, after: string, withFrames = true): PixelDifference | undefined {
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

function compareStills(files: Buffer[], checkCRC: boolean): PixelDifference | undefined {
  const { PNG } = load("pngjs") as typeof import("pngjs");
  let [old, now]: (import("pngjs").PNG | undefined)[] = [];
  try {
    if (files.some((file) => file.readUInt32BE(16) * file.readUInt32BE(20) > MAX_PIXELS)) return undefined;
    const skipRescale = files.every((file) => file[24] === 16);
    [old, now] = files.map((file) => PNG.sync.read(file, { skipRescale, checkCRC }));
  } catch {
    return undefined;
  }
  if (!old || !now) return undefined;
  const { width, height, data } = now;
  if (old.width !== width || old.height !== height) {
    return { share: 1, note: `the size went from ${old.width}x${old.height} to ${width}x${height}` };
  }
  const oldData = old.data;
  const differs = (at: number): boolean =>
    oldData[at] !== data[at] ||
    oldData[at + 1] !== data[at + 1] ||
    oldData[at + 2] !== data[at + 2] ||
    oldData[at + 3] !== data[at + 3];
  let count = 0;
  for (let at = 0; at < data.length; at += 4) if (differs(at)) count++;
  const mask = (): string => {
    const picture = new PNG({ width, height });
    for (let at = 0; at < data.length; at += 4) {
      const grey = 255 - ((255 - ((data[at + 1] as number) & 255)) >> 2);
      picture.data.set(differs(at) ? [230, 0, 40, 255] : [grey, grey, grey, 255], at);
    }
    return PNG.sync.write(picture).toString("base64");
  };
  const total = width * height;
  return { share: total === 0 ? 0 : count / total, note: `${count} of ${total} pixels differ`, count, mask };
}
