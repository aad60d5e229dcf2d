import { truncate } from "../base/words.js";
import { streams } from "../normalize/streams.js";
import { canonical, get, getString, isObject, isStringList, type Json, type JsonObject } from "../protocol/json.js";
import { optionsOfCell, underGolden } from "../suite/notebook/cells.js";
import { type NotebookCell, readNotebook } from "../suite/notebook/read.js";
import { NUMBERED } from "../transcript/placeholders.js";
import type { Entry } from "../transcript/types.js";
import type { Draft, DraftStep, ImportedStep } from "./draft.js";

/** What nbval does not compare, since it differs on every run. */
const UNCOMPARED = /^image\/(?:png|jpeg)$|^application\/vnd\.jupyter\.widget-view/;

const joined = (value: Json | undefined): Json => (isStringList(value) ? value.join("") : (value ?? ""));

export function draftOfNotebook(source: string, file: string, name: string): Draft {
  const { metadata, metadataLine, cells } = readNotebook(source, file);
  const notes: string[] = [];
  const steps = cells.flatMap((cell, at): DraftStep[] => {
    if (cell.source.trim() === "") return [];
    if (Object.keys(cell.json.attachments ?? {}).length > 0) notes.push(`cell ${at + 1}: its attachments`);
    if (cell.type === "code") return [codeStep(cell, `cell ${at + 1}`, file)];
    return [{ kind: cell.type === "markdown" ? "markdown" : "raw", body: cell.source }];
  });
  const kernel = getString(metadata, "kernelspec", "name");
  const language = getString(metadata, "language_info", "name") ?? getString(metadata, "kernelspec", "language");
  const settings = { ...(kernel ? { kernel } : {}), ...underGolden(metadata, `${file}:${metadataLine}`) };
  return { name, language, settings, steps, notes };
}

function codeStep(cell: NotebookCell, title: string, file: string): DraftStep {
  const options = optionsOfCell(cell, file);
  const body = cell.source.replace(/\r\n?/g, "\n").replace(/^(?:[ \t]*\n)+|(?:\n[ \t]*)+$/g, "");
  if (options.skip) return { title, body, options };

  const stored = [cell.json.outputs ?? []].flat().map(toEntry);
  const isIgnored = [options.ignore].flat().includes("execute_result");
  const isCompared = !isIgnored && (stored.length > 0 || (cell.json.execution_count ?? null) !== null);
  const mayFail = options.expect === "any" || options.expect === "error";
  const verify = (imported: ImportedStep): string | undefined => {
    // For nbval an error that is stored is no more expected than one that is not.
    const error = imported.step.iopub?.find(({ msg_type }) => msg_type === "error");
    if (error && !mayFail) return `it raises ${getString(error.content, "ename")}, and has no tag raises-exception`;
    return isCompared ? disagreement(stored, imported) : undefined;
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
function disagreement(stored: Entry[], { step, clean, normalized, laterUpdates }: ImportedStep): string | undefined {
  const [was, is] = [clean(stored), joinedStreams(onScreen([...(step.iopub ?? []), ...laterUpdates()]))].map(
    essentials,
  ) as [string[], string[]];
  const unnumbered = (entries: Entry[]): string => String(essentials(entries)).replace(NUMBERED, "");
  if (
    String(was) === String(is) ||
    unnumbered(clean(stored, true)) === unnumbered(joinedStreams(onScreen([...normalized, ...laterUpdates(true)])))
  )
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

const joinedStreams = (iopub: Entry[]): Entry[] => streams({ request: { msg_type: null }, iopub }).iopub ?? [];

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
