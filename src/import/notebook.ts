import { UsageError } from "../base/errors.js";
import { lineAt, truncate } from "../base/words.js";
import { canonical, get, getString, isObject, isStringList, type Json, type JsonObject } from "../protocol/json.js";
import { JsonError, parseJson } from "../protocol/json-parse.js";
import { NUMBERED } from "../transcript/placeholders.js";
import type { Entry } from "../transcript/types.js";
import type { Draft, DraftStep, ImportedStep } from "./draft.js";

const OUTPUT_TYPES = ["stream", "display_data", "update_display_data", "execute_result", "clear_output"];

/** What nbval does not compare, since it differs on every run. */
const UNCOMPARED = /^image\/(?:png|jpeg)$|^application\/vnd\.jupyter\.widget-view/;

const joined = (value: Json | undefined): Json => (isStringList(value) ? value.join("") : (value ?? ""));

export function draftOfNotebook(source: string, file: string, name: string): Draft {
  let notebook: Json;
  try {
    notebook = parseJson(source, { keepRepeated: true });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new UsageError(`${file}:${lineAt(source, error.offset)}: not a notebook: ${error.message}`);
  }
  const cells = get(notebook, "cells");
  if (!Array.isArray(cells))
    throw new UsageError(`${file}: not a notebook of format 4; "jupyter nbconvert --to notebook" converts older ones`);
  const kernel = getString(notebook, "metadata", "kernelspec", "name");
  const notes: string[] = [];
  const steps = cells.flatMap((cell, at): DraftStep[] => {
    const [type, body] = [getString(cell, "cell_type"), String(joined(get(cell, "source")))];
    if (body.trim() === "") return [];
    if (get(cell, "attachments")) notes.push(`cell ${at + 1}: its attachments`);
    return [
      type === "code" ? codeStep(cell, body, `cell ${at + 1}`) : { kind: type === "markdown" ? type : "raw", body },
    ];
  });
  const language =
    getString(notebook, "metadata", "language_info", "name") ??
    getString(notebook, "metadata", "kernelspec", "language");
  return { name, language, settings: kernel ? { kernel } : {}, steps, notes };
}

function codeStep(cell: Json, source: string, title: string): DraftStep {
  // A marker is a comment of its own line or a tag, and the comments win.
  const tags = [get(cell, "metadata", "tags") ?? []]
    .flat()
    .map((tag) => String(tag).toUpperCase().replaceAll("-", "_"));
  const comments = [...source.matchAll(/^[ \t]*(?:#+|\/\/)[ \t]*([A-Z_]+)[ \t]*$/gm)].map((match) => match[1]);
  const markers = [...tags, ...comments];
  const has = (pattern: RegExp): boolean => markers.some((marker) => pattern.test(marker ?? ""));
  const isIgnored = markers
    .findLast((marker) => /^(?:NBVAL|PYTEST_VALIDATE)_(?:IGNORE|CHECK)_OUTPUT$/.test(marker ?? ""))
    ?.includes("IGNORE");
  const raises = has(/^(?:NBVAL_)?RAISES_EXCEPTION$/);
  const body = source.replace(/\r\n?/g, "\n").replace(/^(?:[ \t]*\n)+|(?:\n[ \t]*)+$/g, "");
  if (has(/^NBVAL_SKIP$|^SKIP_EXECUTION$/)) return { title, body, options: { skip: "skipped in the notebook" } };

  const options: JsonObject = { ...(raises && { expect: "error" }), ...(isIgnored && { ignore: OUTPUT_TYPES }) };
  const stored = [get(cell, "outputs") ?? []].flat().map(toEntry);
  const isCompared = !isIgnored && (stored.length > 0 || get(cell, "execution_count") != null);
  const verify = (importedStep: ImportedStep): string | undefined => {
    if (isCompared) return disagreement(stored, importedStep);
    const error = importedStep.step.iopub?.find(({ msg_type }) => msg_type === "error");
    return error && !raises
      ? `it raises ${getString(error.content, "ename")}, which the notebook does not expect`
      : undefined;
  };
  return { title, body, options, verify };
}

/** A stored output as the message that it came from. */
function toEntry(output: Json): Entry {
  const { output_type: type, text, data, ...rest } = isObject(output) ? output : ({} as JsonObject);
  const bundle = Object.entries(isObject(data) ? data : {}).map(([mime, value]) => [
    mime,
    mime.endsWith("json") ? value : joined(value),
  ]);
  return {
    msg_type: String(type),
    content: { ...rest, ...(type === "stream" ? { text: joined(text) } : { data: Object.fromEntries(bundle) }) },
  };
}

/** They agree if they do as nbval compares them, or once every rule has been applied to both. */
function disagreement(stored: Entry[], { step, clean, normalized }: ImportedStep): string | undefined {
  const [was, is] = [clean(stored), clean(onScreen(step.iopub ?? []))].map(essentials) as [string[], string[]];
  const unnumbered = (entries: Entry[]): string => String(essentials(entries)).replace(NUMBERED, "");
  if (String(was) === String(is) || unnumbered(clean(stored, true)) === unnumbered(clean(onScreen(normalized))))
    return undefined;
  const at = Math.max(
    0,
    [...was, ""].findIndex((item, index) => item !== is[index]),
  );
  const [old = "nothing", now = "nothing"] = [was[at], is[at]];
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  const excerpt = (item: string): string => truncate(start > 80 ? `…${item.slice(start - 30)}` : item, 140);
  return `the notebook has ${excerpt(old)}, and the kernel gives ${excerpt(now)}`;
}

/** What a notebook would keep of these messages. */
function onScreen(published: Entry[]): Entry[] {
  let outputs: Entry[] = [];
  let isStale = false;
  const idOf = ({ content }: Entry): string | undefined => getString(content, "transient", "display_id");
  for (const entry of published) {
    if (entry.msg_type === "clear_output") {
      isStale = get(entry.content, "wait") === true;
      if (!isStale) outputs = [];
    } else if (entry.msg_type === "update_display_data") {
      outputs = outputs.map((output) =>
        idOf(output) === idOf(entry) ? { ...entry, msg_type: output.msg_type } : output,
      );
    } else if (/^(?:stream|display_data|execute_result|error)$/.test(entry.msg_type ?? "")) {
      if (isStale) outputs = [];
      outputs.push(entry);
      isStale = false;
    }
  }
  return outputs;
}

/** Counts, metadata and tracebacks are left out, as in nbval. */
function essentials(outputs: Entry[]): string[] {
  return outputs.flatMap(({ msg_type, content }) => {
    if (msg_type === "stream") return `${getString(content, "name")} ${canonical(get(content, "text"))}`;
    if (msg_type === "error")
      return `the error ${canonical(`${getString(content, "ename")}: ${getString(content, "evalue")}`)}`;
    const data = get(content, "data");
    const mimes = Object.keys(isObject(data) ? data : {}).sort();
    return mimes.map((mime) => (UNCOMPARED.test(mime) ? mime : `${mime} ${canonical(get(data, mime))}`));
  });
}
