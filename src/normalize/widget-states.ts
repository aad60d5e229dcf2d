import { get, getString, isObject, isStringList, type JsonObject } from "../protocol/json.js";
import { stateOf } from "../protocol/message.js";
import type { Entry } from "../transcript/types.js";

/** The widgets that only show something. Every value that an input takes may have run a callback, so those all count. */
const SHOWS_ONLY = /^(?:\w*Progress|HTML|HTMLMath|Label)Model$/;

export interface Widget {
  /** Its place among the widgets, in the order in which they were made. */
  index: number;
  showsOnly: boolean;
  children: string[];
}

const commIdOf = ({ content }: Entry): string => getString(content, "comm_id") ?? "";

/** By comm id. */
export function widgetsIn(entries: Entry[]): Map<string, Widget> {
  const opened = entries.filter(({ msg_type }) => msg_type === "comm_open");
  const widgets = opened.map((entry, index): [string, Widget] => {
    const state = get(entry.content, "data", "state");
    const children = get(state, "children");
    const ids = isStringList(children) ? children.map((child) => child.replace("IPY_MODEL_", "")) : [];
    return [
      commIdOf(entry),
      { index, showsOnly: SHOWS_ONLY.test(getString(state, "_model_name") ?? ""), children: ids },
    ];
  });
  return new Map(widgets);
}

/**
 * Makes one message of each such widget's updates in a step. They stand at its end, since the clock also decides which
 * widget was drawn last. A widget that the step closes, or whose box it closes, has no last state.
 */
export function lastWidgetStates(entries: Entry[], widgets: Map<string, Widget>): Entry[] {
  const isUpdate = (entry: Entry): boolean =>
    entry.msg_type === "comm_msg" &&
    widgets.get(commIdOf(entry))?.showsOnly === true &&
    getString(entry.content, "data", "method") === "update" &&
    isObject(get(entry.content, "data", "state")) &&
    !entry.buffers &&
    !entry.invalid;
  const merged = new Map<string, Entry>();
  for (const entry of entries.filter(isUpdate))
    merged.set(commIdOf(entry), withState(entry, merged.get(commIdOf(entry))));
  if (merged.size === 0) return entries;

  const closed = new Set(entries.filter(({ msg_type }) => msg_type === "comm_close").map(commIdOf));
  for (const id of closed) for (const child of widgets.get(id)?.children ?? []) closed.add(child);
  const indexOf = (id: string): number => widgets.get(id)?.index ?? 0;
  const open = [...merged].filter(([id]) => !closed.has(id)).sort(([a], [b]) => indexOf(a) - indexOf(b));

  const others = entries.filter((entry) => !isUpdate(entry));
  const idle = others.findLastIndex(({ msg_type, content }) => stateOf(msg_type, content) === "idle");
  const end = idle === -1 ? others.length : idle;
  return [...others.slice(0, end), ...open.map(([, entry]) => entry), ...others.slice(end)];
}

function withState(update: Entry, earlier: Entry | undefined): Entry {
  const [old, now] = [earlier, update].map((entry) => get(entry?.content, "data", "state") as JsonObject | undefined);
  const content = update.content as JsonObject;
  return { ...update, content: { ...content, data: { ...(content.data as JsonObject), state: { ...old, ...now } } } };
}
