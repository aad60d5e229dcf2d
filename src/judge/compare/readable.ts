import { digest } from "../../base/digest.js";
import { canonical, ExactNumber, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { JsonError, parseJson } from "../../jupyter/protocol/json-parse.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { decodedArray, decodedNpy } from "./arrays.js";

// People cannot read base64, so a report shows the numbers that it encodes, or else its type and size.

const DATA_URI =
  /data:([\w.+-]{1,80}\/[\w.+-]{1,80})(?:;[\w=-]{1,40}){0,4};base64,[ \n]*((?:[A-Za-z0-9+/=]{64,76}\\?\n){0,100000}[A-Za-z0-9+/=]*)/g;
const ARRAY_IN_TEXT =
  /\{[^{}]{0,200}"(?:bdata|__ndarray__|__numpy__)":[^{}]*\}|\{"type": ?"ndarray", ?"array": ?\{[^{}]*\}[^{}]*\}/g;
const LONG_RUN = /(?<![A-Za-z0-9+/])(?:[A-Za-z0-9+/]{200}|(?:[A-Za-z0-9+/]{64,76}\n){3,100000})[A-Za-z0-9+/]*={0,2}/g;

function sizeText(bytes: number): string {
  if (bytes < 1000) return `${bytes} bytes`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The digest tells apart two payloads of the same size. */
function summary(type: string, base64: string): string {
  const bytes = Buffer.from(base64, "base64");
  return `(${decodedNpy(bytes) ?? `${type}, ${sizeText(bytes.length)}, digest ${digest(base64, 6)}`})`;
}

/** A long word, such as a gene or a number, is no base64. */
const isBase64 = (run: string): boolean => [/[a-z]/, /[A-Z]/, /[\d+/]/].every((kind) => kind.test(run.slice(0, 2000)));

function readableText(text: string): string {
  if (text.length < 20) return text;
  let result = text;
  if (result.includes("dtype")) result = result.replace(ARRAY_IN_TEXT, arrayInText);
  if (result.includes(";base64,")) {
    result = result.replace(DATA_URI, (_, type: string, data: string) => summary(type, data));
  }
  return result.replace(LONG_RUN, (run) => (isBase64(run) ? summary("base64", run) : run));
}

function arrayInText(json: string): string {
  try {
    return canonical(readable(parseJson(json)));
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return json;
  }
}

/** A value for a person to read. `key` is the name of the field that holds it. */
export function readable(value: Json, key = ""): Json {
  if (typeof value === "string") {
    if (key === "buffers") return summary("buffer", value);
    return isBinaryType(key) ? summary(key, value) : readableText(value);
  }
  if (Array.isArray(value)) return value.map((item) => readable(item, key));
  if (!isObject(value)) return value;
  const numbers = decodedArray(value);
  const { bdata: _plotly, __ndarray__: _ndarray, __numpy__: _numpy, array: _bokeh, ...described } = value;
  if (numbers) return { ...described, values: numbers.map((number) => new ExactNumber(number)) };
  const members = Object.entries(value).map(([name, item]) => [
    name,
    readable(item, name === "bdata" ? "buffers" : name),
  ]);
  return Object.fromEntries(members) as JsonObject;
}

/** The last key of a dotted path, which for a MIME type may hold dots itself. */
export function keyOf(field = ""): string {
  return /[\w-]+\/[\w.+-]+$/.exec(field)?.[0] ?? /[^.]*(?=(?:\.\d+)?$)/.exec(field)?.[0] ?? "";
}
