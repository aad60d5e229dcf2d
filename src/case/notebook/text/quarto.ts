// Reads a Quarto document that runs on the Jupyter engine.
import path from "node:path";
import { UsageError } from "../../../base/errors.js";
import { displayPath, relativePath } from "../../../base/files.js";
import { lineAt } from "../../../base/words.js";
import { get, getString, isObject, type Json, type JsonObject } from "../../../jupyter/protocol/json.js";
import type { Warning } from "../../cell.js";
import { COMMON_SIGN, commentSignOf } from "../../comments.js";
import { isScriptLanguage } from "../languages.js";
import { flagOf, readYaml, readYamlFile } from "../yaml.js";
import { asMetadata, frontMatterIn, readFrontMatter, type TextCell, type TextNotebook, trimmed } from "./document.js";
import { type Chunk, chunksIn, type Line, languageAt, languagesIn, withIncludes } from "./quarto-lines.js";
import { optionFilesOf } from "./quarto-project.js";

/** The options under `execute` that apply to every cell which does not set them itself. */
interface Defaults {
  eval: boolean;
  error: boolean;
}

const NOT_EVALUATED = { skip: "the document sets eval to false" };

/** Quarto gives Python this function, which hands values to the page's JavaScript. */
const OJS_DEFINE = "def ojs_define(**values): pass";

export function readQuarto(texts: string[], file: string): TextNotebook {
  const frontMatter = frontMatterIn(texts);
  const own = readFrontMatter(frontMatter, file);
  const optionFiles = optionFilesOf(file);
  const layers = [...optionFiles.map(readYamlFile), own];
  const defaults = { eval: executeOption(layers, "eval") ?? true, error: executeOption(layers, "error") ?? false };

  const lines = withIncludes(texts, file).filter(({ number }) => number > frontMatter.end);
  const jupyter = layers.findLast((layer) => layer.jupyter)?.jupyter;
  const kernelspec = kernelspecOf(jupyter, languagesIn(lines.map(({ text }) => text)));
  const { language } = kernelspec;
  const { chunks, unclosed } = chunksIn(lines, language);
  if (unclosed) {
    throw new UsageError(
      `${locationOf(unclosed, file).join(":")}: this cell is never closed; end it with the same backticks and the same indentation`,
    );
  }
  const cells = chunks
    .map((chunk) => (chunk.isCode ? codeCell(chunk, language, defaults, file) : proseCell(chunk, language, defaults)))
    .filter(({ type, source }) => type === "code" || source !== "");

  const [config] = optionFiles;
  const settings: JsonObject = defaults.error ? { expect: "any" } : {};
  if (config && get(layers[0], "project", "execute-dir") === "project")
    settings.cwd = relativePath(path.dirname(file), path.dirname(config)) || ".";
  const needsOjs = language === "python" && cells.some(({ source }) => source.includes("ojs_define("));
  return {
    metadata: {
      ...(isObject(jupyter) ? jupyter : {}),
      kernelspec,
      ...(own.golden === undefined ? {} : { golden: own.golden }),
    },
    frontMatter,
    cells,
    settings,
    skip: executeOption(layers, "enabled") === false ? "the document turns Quarto's execute off" : undefined,
    prelude: needsOjs && cells.some(({ type, options }) => type === "code" && !options?.skip) ? OJS_DEFINE : undefined,
    warnings: otherLanguages(chunks, language),
    files: [...optionFiles, ...new Set(lines.flatMap(({ origin }) => origin?.file ?? []))],
  };
}

/** An option may stand under `execute` or beside it, and either may stand under the format that is rendered first. */
function executeOption(layers: JsonObject[], name: string): boolean | undefined {
  const formats = layers.findLast(({ format }) => format)?.format;
  const format = isObject(formats) ? Object.keys(formats)[0] : formats;
  const places = layers.flatMap((layer) => [layer, get(layer, "format", String(format))]);
  const values = places.flatMap((place) => [
    name === "enabled" ? get(place, "execute") : get(place, name),
    get(place, "execute", name),
  ]);
  return values.map(flagOf).findLast((value) => value !== undefined);
}

/**
 * Quarto asks the installed kernels for their languages. A case must be read the same on every machine, so here the
 * kernel's name decides among the document's languages, as `julia-1.10` does, and Python goes before all but Julia.
 */
function kernelspecOf(jupyter: Json | undefined, languages: string[]): JsonObject & { language: string } {
  const given = get(jupyter, "kernelspec");
  const name = typeof jupyter === "string" ? jupyter : (getString(given, "name") ?? getString(jupyter, "kernel"));
  const words =
    name
      ?.toLowerCase()
      .replace(/^ir$/, "r")
      .split(/[^a-z]+/) ?? [];
  const language =
    getString(given, "language")?.toLowerCase() ??
    languages.find((each) => words.includes(each)) ??
    languages.find((each) => each === "python" || each === "julia") ??
    languages.find(isScriptLanguage) ??
    languages[0] ??
    "python";
  return { ...(isObject(given) ? given : {}), ...(name ? { name } : {}), language };
}

const locationOf = ({ number, origin }: Line, file: string): [file: string, line: number] =>
  origin ? [displayPath(origin.file), origin.number] : [file, number];

const OPTION_PREFIX = new RegExp(String.raw`^(?:${COMMON_SIGN}|/\*)\s*\| ?`);

function codeCell({ lines: all, opening }: Chunk, language: string, defaults: Defaults, file: string): TextCell {
  const lines = all.slice(trimmed(all.map(({ text }) => text)).offset);
  const texts = lines.map(({ text }) => text);
  const firstCode = texts.findIndex((text) => !OPTION_PREFIX.test(text));
  const count = firstCode === -1 ? texts.length : firstCode;
  const first = lines[0] ?? (opening as Line);
  const suffix = count > 0 && first.text.startsWith("/*") ? " */" : "";
  const yamlLines = texts
    .slice(0, count)
    .map((text) => (suffix ? text.replace(/ *\*\/\s*$/, "") : text).replace(OPTION_PREFIX, ""));
  const metadata = asMetadata(readYaml(yamlLines, "the block of the cell's options", ...locationOf(first, file)));
  const { source, offset } = trimmed(texts.slice(count));

  const [indent = ""] = /^\s*/.exec(opening?.text ?? "") ?? [];
  const prefix = indent + (OPTION_PREFIX.exec(first.text)?.[0] ?? `${commentSignOf(language)}| `);
  const yaml = first.origin ? undefined : { from: first.number - 1, lines: yamlLines, prefix, suffix };
  const line = (lines[count + offset] ?? first).number;
  return { type: "code", source, metadata, line, options: optionsOf(metadata, defaults), yaml };
}

function optionsOf(metadata: JsonObject, defaults: Defaults): JsonObject {
  if (metadata.eval === undefined && !defaults.eval) return NOT_EVALUATED;
  if (metadata.eval !== undefined && !flagOf(metadata.eval)) return { skip: "skipped in the notebook" };
  const mayRaise = flagOf(metadata.error);
  if (mayRaise) return { expect: "any" };
  return mayRaise === false && defaults.error ? { expect: "ok" } : {};
}

function proseCell({ lines }: Chunk, language: string, defaults: Defaults): TextCell {
  const { source, offset } = trimmed(lines.map(({ text }) => text));
  const numberAt = (index: number): number => lines[offset + lineAt(source, index) - 1]?.number ?? 1;
  const expressions = [...source.matchAll(/(?<!`)`\{(\w+)\}[ \t]([^`]+)`/g)].flatMap((match) => {
    const [, name, code = ""] = match;
    return name === language ? { code: code.trim(), line: numberAt(match.index) } : [];
  });
  const options = defaults.eval ? {} : NOT_EVALUATED;
  return { type: "markdown", source, metadata: {}, line: numberAt(0), options, expressions };
}

/** A warning for the first cell of each language that the document's one kernel does not run. */
function otherLanguages(chunks: Chunk[], language: string): Warning[] {
  const prose = chunks.flatMap(({ isCode, lines }) => (isCode ? [] : lines));
  return languagesIn(prose.map(({ text }) => text))
    .filter((other) => other !== language && isScriptLanguage(other))
    .map((other) => ({
      line: prose.find(({ text }) => languageAt(text) === other)?.number,
      message: `the {${other}} cells are not run, since the document's kernel runs ${language}`,
    }));
}
