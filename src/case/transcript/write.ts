import { splitLines } from "../../base/words.js";
import {
  asJson,
  ExactNumber,
  isObject,
  type Json,
  type JsonObject,
  quoteText as quote,
} from "../../jupyter/protocol/json.js";
import { isMultiLine, isWrapper, looksLikeLines } from "./lines.js";
import type { Entry, RecordedStep, Transcript } from "./types.js";

const WIDTH = 120;

/** What the file holds: a finished scalar, or members between brackets. */
type Node = string | { brackets: "[]" | "{}"; members: [prefix: string, value: Node][]; open?: boolean };

/** The text of a transcript, laid out for `git diff`. Equal transcripts give the same bytes. */
export function writeTranscript({
  golden,
  kernel,
  input,
  variant,
  other_steps,
  steps,
  environment,
}: Transcript): string {
  const root = fields({
    golden: String(golden),
    kernel: object(kernel, Object.keys(kernel)),
    input: input && quote(input),
    variant: variant && quote(variant),
    other_steps: optional(other_steps),
    steps: list(steps.map(stepNode), true),
    environment: environment && valueNode(asJson(environment)),
  });
  return `${layOut(root, "", 0)}\n`;
}

/** One value in the transcript's layout, for a report. */
export function writeValue(value: Json): string {
  return layOut(valueNode(value), "", 0);
}

/** One message in the transcript's layout, for a report. */
export function writeEntry(entry: Entry): string {
  return layOut(entryNode(entry), "", 0);
}

function stepNode(step: RecordedStep): Node {
  const entries = (all?: Entry[]): Node | undefined => all && list(all.map(entryNode), true);
  const node = fields({
    title: optional(step.title),
    replaces: step.replaces && valueNode(asJson(step.replaces)),
    request: entryNode(step.request),
    queued: optional(step.queued),
    until: optional(step.until),
    save: optional(step.save),
    during: optional(step.during),
    interrupted: optional(step.interrupted),
    stdin: entries(step.stdin),
    iopub: entries(step.iopub),
    reply: step.reply ? entryNode(step.reply) : optional(step.reply),
    shell: entries(step.shell),
    control: entries(step.control),
    outcome: optional(step.outcome),
    fault: optional(step.fault),
    id_shapes: optional(step.id_shapes),
    image_tolerance: optional(step.image_tolerance),
    rtol: optional(step.rtol),
    atol: optional(step.atol),
    figures: optional(step.figures),
  });
  return { ...node, open: true };
}

const ENTRY_KEYS = [
  "msg_type",
  "channel",
  "subshell_id",
  "parent",
  "parent_subshell",
  "invalid",
  "content",
  "metadata",
  "buffers",
  "raw",
  "figure",
] as const;

function entryNode(entry: Entry): Node {
  const present = ENTRY_KEYS.filter((key) => entry[key] !== undefined);
  return { brackets: "{}", members: present.map((key) => [`"${key}": `, valueNode(entry[key] as Json)]) };
}

const optional = (value: Json | undefined): Node | undefined => (value === undefined ? undefined : valueNode(value));

function valueNode(value: Json): Node {
  if (typeof value === "string") return isMultiLine(value) ? list(splitLines(value).map(quote), true) : quote(value);
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) {
    const items = list(value.map(valueNode));
    return looksLikeLines(value) ? fields({ $list: items }) : items;
  }
  return isObject(value) ? object(value, Object.keys(value).sort()) : String(value);
}

function object(value: JsonObject, allKeys: string[]): Node {
  const keys = allKeys.filter((key) => value[key] !== undefined);
  const mark = isWrapper(keys) ? "$" : "";
  return { brackets: "{}", members: keys.map((key) => [`${quote(mark + key)}: `, valueNode(value[key] as Json)]) };
}

function fields(members: Record<string, Node | undefined>): Exclude<Node, string> {
  const present = Object.entries(members).filter((member): member is [string, Node] => member[1] !== undefined);
  return { brackets: "{}", members: present.map(([key, node]) => [`"${key}": `, node]) };
}

function list(items: Node[], open = false): Node {
  return { brackets: "[]", members: items.map((item) => ["", item]), open };
}

/** The node on one line, if that takes no more than `room` characters. */
function inline(node: Node, room: number): string | undefined {
  if (typeof node === "string") return node.length <= room ? node : undefined;
  if (node.open) return undefined;
  let text = "";
  for (const [prefix, value] of node.members) {
    text += text === "" ? prefix : `, ${prefix}`;
    const left = room - 2 - text.length;
    const item = left > 0 ? inline(value, left) : undefined;
    if (item === undefined) return undefined;
    text += item;
  }
  return node.brackets[0] + text + node.brackets[1];
}

function layOut(node: Node, indent: string, used: number): string {
  if (typeof node === "string") return node;
  if (node.members.length === 0) return node.brackets;
  const line = inline(node, WIDTH - indent.length - used - 1);
  if (line !== undefined) return line;
  const inner = `${indent}  `;
  const lines = node.members.map(([prefix, value]) => inner + prefix + layOut(value, inner, prefix.length));
  return `${node.brackets[0]}\n${lines.join(",\n")}\n${indent}${node.brackets[1]}`;
}
