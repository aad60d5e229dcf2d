import { gunzipSync } from "node:zlib";
import { get, getString, isObject, type Json } from "../../jupyter/protocol/json.js";

const MAX_BYTES = 32 * 1024 * 1024;

/** The base64 of a typed array, as plotly, Bokeh and the NumPy encoders for JSON write one. */
function encodingOf(value: Json): string | undefined {
  if (!isObject(value) || typeof value.dtype !== "string") return undefined;
  const keys = ["bdata", "__ndarray__", "__numpy__"];
  return (
    keys.map((key) => getString(value, key)).find((data) => data !== undefined) ?? getString(value, "array", "data")
  );
}

export const isEncodedArray = (value: Json): boolean => encodingOf(value) !== undefined;

type Reader = (view: DataView, offset: number, isLittle: boolean) => number | bigint;

/** By NumPy's short name: the kind, and the size in bytes. */
const READERS: Record<string, Reader> = {
  b1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, isLittle) => view.getInt16(at, isLittle),
  u2: (view, at, isLittle) => view.getUint16(at, isLittle),
  i4: (view, at, isLittle) => view.getInt32(at, isLittle),
  u4: (view, at, isLittle) => view.getUint32(at, isLittle),
  i8: (view, at, isLittle) => view.getBigInt64(at, isLittle),
  u8: (view, at, isLittle) => view.getBigUint64(at, isLittle),
  f4: (view, at, isLittle) => Number(view.getFloat32(at, isLittle).toPrecision(9)),
  f8: (view, at, isLittle) => view.getFloat64(at, isLittle),
};

/** The numbers in an array's bytes, as text; nothing for a type that is no plain number. */
export function numbersIn(bytes: Buffer, dtype: string, isLittle = !dtype.startsWith(">")): string[] | undefined {
  const long = /^(int|uint|float)(\d+)$/.exec(dtype);
  const short = long ? `${long[1]?.[0]}${Number(long[2]) / 8}` : dtype.replace(/^[<>|=]|c$/g, "").replace("bool", "b1");
  const read = Object.hasOwn(READERS, short) ? READERS[short] : undefined;
  const size = Number(short.slice(1));
  if (!read || bytes.length % size !== 0 || bytes.length > MAX_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length / size }, (_, index) => String(read(view, index * size, isLittle)));
}

export function decodedArray(value: Json): string[] | undefined {
  const encoding = encodingOf(value);
  if (encoding === undefined) return undefined;
  const isLittle = get(value, "order") === "big" ? false : undefined;
  return numbersIn(unzipped(Buffer.from(encoding, "base64")), getString(value, "dtype") as string, isLittle);
}

/** Bokeh compresses its arrays. */
function unzipped(bytes: Buffer): Buffer {
  try {
    return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: MAX_BYTES }) : bytes;
  } catch {
    return bytes;
  }
}

/** The type, shape and numbers of a file that `numpy.save` wrote. */
export function decodedNpy(bytes: Buffer): string | undefined {
  if (bytes.toString("latin1", 0, 6) !== "\x93NUMPY") return undefined;
  const end = bytes.indexOf("\n", 10) + 1;
  const header = bytes.toString("latin1", 10, end);
  const [dtype, shape] = [/'descr': '([^']+)'/, /'shape': (\(.*?\))/].map((pattern) => pattern.exec(header)?.[1]);
  const numbers = dtype && numbersIn(bytes.subarray(end), dtype);
  return numbers ? `array ${dtype} ${shape}: ${numbers.join(", ")}` : undefined;
}
