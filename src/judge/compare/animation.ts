/** A frame of an animated PNG: how and when it is drawn, and its picture as a PNG of its own. */
export interface Frame {
  control: string;
  png: Buffer;
}

interface Chunk {
  type: string;
  data: Buffer;
}

/** The frames that follow the default picture, which is all that a PNG decoder sees. None for a still PNG. */
export function framesOf(file: Buffer): Frame[] {
  const chunks = chunksOf(file);
  const [header] = chunks;
  const animation = chunks.find(({ type }) => type === "acTL");
  if (!header || !animation) return [];
  const shared = chunks.filter(({ type }) => type === "PLTE" || type === "tRNS");
  const frames: { control: Buffer; data: Chunk[] }[] = [];
  // Both kinds of chunk begin with a sequence number, which depends on how the data is cut up.
  for (const { type, data } of chunks) {
    if (type === "fcTL") frames.push({ control: data.subarray(4), data: [] });
    if (type === "fdAT") frames.at(-1)?.data.push({ type: "IDAT", data: data.subarray(4) });
  }
  return frames.map(({ control, data }) => {
    const sized = { type: "IHDR", data: Buffer.concat([control.subarray(0, 8), header.data.subarray(8)]) };
    const parts = [sized, ...shared, ...data, { type: "IEND", data: Buffer.alloc(0) }];
    const png = data.length === 0 ? file : Buffer.concat([file.subarray(0, 8), ...parts.map(bytesOf)]);
    return { control: animation.data.toString("hex") + control.toString("hex"), png };
  });
}

function chunksOf(file: Buffer): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = 8; at + 12 <= file.length; at += 12 + file.readUInt32BE(at)) {
    const data = file.subarray(at + 8, at + 8 + file.readUInt32BE(at));
    chunks.push({ type: file.toString("latin1", at + 4, at + 8), data });
  }
  return chunks;
}

/** The chunk gets zeros for its checksum, so the decoder must not check it. */
function bytesOf({ type, data }: Chunk): Buffer {
  const head = Buffer.from(`\0\0\0\0${type}`, "latin1");
  head.writeUInt32BE(data.length);
  return Buffer.concat([head, data, Buffer.alloc(4)]);
}
