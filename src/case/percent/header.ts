import { causeOf, UsageError } from "../../base/errors.js";
import { load } from "../../base/lazy.js";
import { escapeRegExp } from "../../base/words.js";
import { get, getString, isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import { ANY_SIGN, suffixOf, uncommented } from "../comments.js";
import { headerLength } from "../format-1.js";
import { languageOfScript } from "../notebook/languages.js";
import { markerIn } from "./markers.js";

/** What a Jupytext header says of the notebook that the script stands for. */
export interface Header {
  /** In lines. */
  length: number;
  sign: string;
  /** In lower case. */
  language: string;
  kernelspec?: string;
  /** Whether Jupytext has commented out the magics. */
  commentsMagics: boolean;
  /** The notebook's metadata, which the header has under the key `jupyter`. */
  metadata: JsonObject;
}

const OPENING = new RegExp(String.raw`^(;+|${ANY_SIGN})[ \t]*---`);

const LANGUAGES: Record<string, string> = { py: "python", jl: "julia", rs: "rust", cs: "csharp", m: "matlab" };

/** The file's Jupytext header. A script such as `tour.py` gets a default header if Jupytext was told to write none. */
export function headerOf(lines: string[], file: string): Header | undefined {
  const header = writtenHeader(lines, file);
  const language = languageOfScript(file);
  if (header || !language) return header;
  const sign = lines.map(markerIn).find(Boolean)?.sign ?? "#";
  return { length: 0, sign, language, commentsMagics: true, metadata: {} };
}

function writtenHeader(lines: string[], file: string): Header | undefined {
  const open = lines.findIndex((line) => line.trim() !== "" && !/^#!|^#.*coding[:=]/.test(line));
  const sign = OPENING.exec(lines[open] ?? "")?.[1];
  if (!sign) return undefined;
  const fence = new RegExp(String.raw`^${escapeRegExp(sign)}[ \t]*---\s*${escapeRegExp(suffixOf(sign))}\s*$`);
  const length = headerLength(lines, fence, sign);
  if (length === 0) return undefined;

  const yaml = lines.slice(open + 1, length - 1).map((line) => uncommented(line, sign));
  const metadata = get(parseYaml(yaml.join("\n"), `${file}:${open + 1}`), "jupyter");
  const written = get(metadata, "jupytext", "text_representation");
  const extension = getString(written, "extension")?.slice(1).toLowerCase();
  const language =
    getString(metadata, "jupytext", "main_language") ??
    getString(metadata, "kernelspec", "language") ??
    (extension && (LANGUAGES[extension] ?? extension)) ??
    (sign === "#" ? "python" : "");
  const commentsMagics =
    get(metadata, "jupytext", "comment_magics") ?? getString(written, "format_name") !== "hydrogen";
  return {
    length,
    sign,
    language: language.toLowerCase().replace("#", "sharp"),
    kernelspec: getString(metadata, "kernelspec", "name"),
    commentsMagics: commentsMagics === true,
    metadata: isObject(metadata) ? metadata : {},
  };
}

function parseYaml(text: string, location: string): unknown {
  try {
    return (load("yaml") as typeof import("yaml")).parse(text, { logLevel: "error" });
  } catch (error) {
    throw new UsageError(`${location}: the Jupytext header is not valid YAML: ${causeOf(error).split("\n")[0]}`);
  }
}
