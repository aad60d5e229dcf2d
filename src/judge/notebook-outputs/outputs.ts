// Reduces stored outputs and recorded messages to the same form: what a front end saves, less what nbval does not
// compare.
import { groupBy } from "../../base/group.js";
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import { get, getString, isObject, isStringList, type Json } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { streamText, withStreamText } from "../../record/normalize/rule.js";

const joined = (value: Json | undefined): Json => (isStringList(value) ? value.join("") : (value ?? ""));

/** A cell's saved outputs, as the messages that they came from. */
export function savedOutputs(outputs: Json[]): Entry[] {
  const entries = outputs.filter(isObject).map(({ output_type, text, data, ...rest }): Entry => {
    const bundle = Object.entries(isObject(data) ? data : {}).map(([mime, value]) => [
      mime,
      mime.endsWith("json") ? value : joined(value),
    ]);
    return {
      msg_type: String(output_type),
      content: { ...rest, text: joined(text), data: Object.fromEntries(bundle) },
    };
  });
  return essentials(entries);
}

const displayIdOf = ({ content }: Entry): string | undefined => getString(content, "transient", "display_id");

/** For each step, what a front end would save once all have run. */
export function shownOutputs(steps: RecordedStep[]): Entry[][] {
  const displays = new Map<string | undefined, Entry[]>();
  const shown = steps.map(({ iopub = [] }) => {
    let outputs: Entry[] = [];
    let isStale = false;
    for (const entry of uncaptured(iopub)) {
      const id = displayIdOf(entry);
      for (const display of displays.get(id) ?? []) display.content = entry.content;
      if (entry.msg_type === "clear_output") {
        isStale = get(entry.content, "wait") === true;
        if (!isStale) outputs = [];
      } else if (/^(?:stream|display_data|execute_result|error)$/.test(entry.msg_type ?? "")) {
        const output = { ...entry };
        if (id !== undefined) displays.set(id, [...(displays.get(id) ?? []), output]);
        if (isStale) outputs = [];
        outputs.push(output);
        isStale = false;
      }
    }
    return outputs;
  });
  return shown.map(essentials);
}

/** While an Output widget has a `msg_id`, published outputs go into that widget and not into the cell. */
function uncaptured(published: Entry[]): Entry[] {
  const capturing = new Set<string | undefined>();
  return published.filter(({ msg_type, content }) => {
    const request = msg_type === "comm_msg" ? getString(content, "data", "state", "msg_id") : undefined;
    if (request !== undefined) capturing[request ? "add" : "delete"](getString(content, "comm_id"));
    return capturing.size === 0 || msg_type === "update_display_data";
  });
}

/** As in nbval: each stream whole, and no counts, metadata, tracebacks, widgets' ids or pictures' bytes. */
function essentials(outputs: Entry[]): Entry[] {
  const streams = groupBy(
    outputs.filter((entry) => streamText(entry)),
    ({ content }) => getString(content, "name") ?? "",
  );
  const whole = [...streams].map(([name, chunks]) =>
    withStreamText({ msg_type: "stream", content: { name } }, chunks.map(streamText).join("")),
  );
  return [...whole, ...outputs.filter(({ msg_type }) => msg_type !== "stream").map(essenceOf)];
}

const isBitmap = (mime: string): boolean => isBinaryType(mime) && mime.startsWith("image/");

function essenceOf({ msg_type, content }: Entry): Entry {
  const [ename = "", evalue = ""] = ["ename", "evalue"].map((key) => getString(content, key));
  if (msg_type === "error") return { msg_type, content: { ename, evalue } };
  const data = get(content, "data");
  const forms = Object.entries(isObject(data) ? data : {});
  const hasBitmap = forms.some(([mime]) => isBitmap(mime));
  // A PDF beside a bitmap is the same figure once more, and depends on the machine's fonts as much.
  const isLeftOut = (mime: string): boolean =>
    isBitmap(mime) ||
    (hasBitmap && mime === "application/pdf") ||
    mime.startsWith("application/vnd.jupyter.widget-view");
  const bundle = forms.map(([mime, value]) => [mime, isLeftOut(mime) ? true : value]);
  return { msg_type, content: { data: Object.fromEntries(bundle) } };
}
