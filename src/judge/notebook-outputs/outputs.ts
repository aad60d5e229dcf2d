// Reduces stored outputs and recorded messages to the same form: what a front end saves, less what nbval does not
// compare.
import { groupBy } from "../../base/group.js";
import type { Entry } from "../../case/transcript/types.js";
import { get, getString, isObject, isStringList, type Json } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import { streamText, withStreamText } from "../../record/normalize/rule.js";

const joined = (value: Json | undefined): Json => (isStringList(value) ? value.join("") : (value ?? ""));

/** A list under a JSON type is a real list. Any other is a text in lines. */
const inOnePiece = (mime: string, value: Json): Json => (mime.endsWith("json") ? value : joined(value));

/** A cell's saved outputs, as the messages that they came from. */
export function savedOutputs(outputs: Json[]): Entry[] {
  return outputs.filter(isObject).map(({ output_type, text, data, ...rest }): Entry => {
    const bundle = Object.entries(isObject(data) ? data : {}).map(([mime, value]) => [mime, inOnePiece(mime, value)]);
    return {
      msg_type: String(output_type),
      content: { ...rest, text: joined(text), data: Object.fromEntries(bundle) },
    };
  });
}

/** As in nbval: each stream whole, and no counts, metadata, tracebacks, widgets' ids or pictures' bytes. */
export function essentials(outputs: Entry[]): Entry[] {
  const streams = groupBy(
    outputs.filter((entry) => streamText(entry)),
    ({ content }) => getString(content, "name") ?? "",
  );
  const whole = [...streams].map(([name, chunks]) =>
    withStreamText({ msg_type: "stream", content: { name } }, chunks.map(streamText).join("")),
  );
  return [...whole, ...outputs.filter(({ msg_type }) => msg_type !== "stream").map(essenceOf)];
}

export const isBitmap = (mime: string): boolean => isBinaryType(mime) && mime.startsWith("image/");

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
  const bundle = forms.map(([mime, value]) => [mime, isLeftOut(mime) ? true : inOnePiece(mime, value)]);
  return { msg_type, content: { data: Object.fromEntries(bundle) } };
}
