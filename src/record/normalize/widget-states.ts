import { groupBy } from "../../base/group.js";
import type { Entry } from "../../case/transcript/types.js";
import { get, getString, isObject, isStringList, type JsonObject } from "../../jupyter/protocol/json.js";
import { stateOf } from "../../jupyter/protocol/message.js";

/** The widgets that only show something. Every value that an input takes may have run a callback, so those all count. */
const SHOWS_ONLY = /^(?:\w*Progress|HTML|HTMLMath|Label)Model$/;

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

export interface Widget {
  /** Its place among the widgets, in the order in which they were made. */
  index: number;
  showsOnly: boolean;
  isBar: boolean;
  children: string[];
}

const commIdOf = ({ content }: Entry): string => getString(content, "comm_id") ?? "";

function childrenIn({ content }: Entry): string[] {
  const children = get(content, "data", "state", "children");
  return isStringList(children) ? children.map((child) => child.replace("IPY_MODEL_", "")) : [];
}

/** By comm id. */
export function widgetsIn(entries: Entry[]): Map<string, Widget> {
  const opened = entries.filter(({ msg_type }) => msg_type === "comm_open");
  const widgets = opened.map((entry, index): [string, Widget] => {
    const model = getString(entry.content, "data", "state", "_model_name") ?? "";
    const isBar = model.endsWith("ProgressModel");
    return [commIdOf(entry), { index, showsOnly: SHOWS_ONLY.test(model), isBar, children: childrenIn(entry) }];
  });
  return new Map(widgets);
}

/**
 * Called once for each transcript. The result takes the widgets that a step closes, and gives the widgets whose last
 * state is dropped.
 */
export type GoneWidgets = (widgets: Map<string, Widget>, all: Entry[]) => (closed: string[]) => Set<string>;

function withDescendants(ids: string[], childrenOf: (id: string) => string[]): Set<string> {
  const all = new Set(ids);
  for (const id of all) for (const child of childrenOf(id)) all.add(child);
  return all;
}

/** Drops every widget that is closed, or whose box is closed. */
export const closedWidgets: GoneWidgets = (widgets) => (closed) =>
  withDescendants(closed, (id) => widgets.get(id)?.children ?? []);

/** Drops only the widgets that are closed together with a progress bar, and are shown nowhere else. */
export const closedBars: GoneWidgets = (widgets, all) => {
  const displayed = all.flatMap(({ content }) => getString(content, "data", WIDGET_VIEW, "model_id") ?? []);
  const byComm = groupBy(
    all.filter((entry) => childrenIn(entry).length > 0),
    commIdOf,
  );
  const everChildrenOf = (id: string): string[] => byComm.get(id)?.flatMap(childrenIn) ?? [];
  const everClosed = new Set(all.filter(({ msg_type }) => msg_type === "comm_close").map(commIdOf));
  return (closed) => {
    const groups = closed.map((id) => [...closedWidgets(widgets, all)([id])]);
    const ofBars = new Set(groups.filter((group) => group.some((id) => widgets.get(id)?.isBar)).flat());
    const isClosed = new Set(closed);
    const isOpen = (id: string): boolean => !isClosed.has(id);
    const boxes = [...byComm.keys()].filter((id) => !ofBars.has(id) && !everClosed.has(id));
    const seen = withDescendants([...displayed, ...boxes].filter(isOpen), (id) => everChildrenOf(id).filter(isOpen));
    return new Set([...ofBars].filter((id) => !seen.has(id)));
  };
};

/**
 * Merges a step's updates of each display-only widget into one message. The merged messages stand at the end of the
 * step, since the clock also decides which widget was drawn last.
 */
export function lastWidgetStates(
  entries: Entry[],
  widgets: Map<string, Widget>,
  goneWith: ReturnType<GoneWidgets>,
): Entry[] {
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

  const gone = goneWith(entries.filter(({ msg_type }) => msg_type === "comm_close").map(commIdOf));
  const indexOf = (id: string): number => widgets.get(id)?.index ?? 0;
  const open = [...merged].filter(([id]) => !gone.has(id)).sort(([a], [b]) => indexOf(a) - indexOf(b));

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
