// Counts and offsets in Unicode code points. These functions avoid `[...text]`, which takes some forty times the text's
// memory.

const SURROGATE = /[\ud800-\udfff]/;

const widthAt = (text: string, offset: number): number => ((text.codePointAt(offset) as number) > 0xffff ? 2 : 1);

export function codePointCount(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let offset = 0; offset < text.length; offset += widthAt(text, offset)) count++;
  return count;
}

/** The offset that lies `count` code points after `start`, or else the text's end. */
export function advance(text: string, start: number, count: number): number {
  let offset = start;
  for (let left = count; left > 0 && offset < text.length; left--) offset += widthAt(text, offset);
  return offset;
}
