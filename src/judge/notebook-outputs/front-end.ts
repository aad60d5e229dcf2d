// Does with a kernel's messages what a front end does: it clears outputs, updates displays, and lets an Output widget
// capture what is published.
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import { canonical, get, getString, isObject, type JsonObject } from "../../jupyter/protocol/json.js";

/** The place where a cell or an Output widget shows its outputs. */
interface OutputArea {
  outputs: Entry[];
  /** True after `clear_output(wait=True)`, so that the next output replaces the others. */
  isStale: boolean;
}

export interface Widget {
  state: JsonObject;
  /** The binary parts of the state, as a notebook saves them, by their path. */
  buffers: Map<string, JsonObject>;
  /** What an Output widget has captured since the kernel last set its outputs. */
  captured?: OutputArea;
}

export interface Shown {
  /** The outputs of each step. */
  outputs: Entry[][];
  /** The widgets by their ids. */
  widgets: Map<string, Widget>;
}

const OUTPUT_TYPES = ["stream", "display_data", "execute_result", "error"];

/** What a front end shows once all the steps have run. */
export function shownAfter(steps: RecordedStep[]): Shown {
  const displays = new Map<string | undefined, Entry[]>();
  const widgets = new Map<string, Widget>();
  const outputs = steps.map(({ iopub = [] }) => {
    const area: OutputArea = { outputs: [], isStale: false };
    // While an Output widget has a `msg_id`, outputs go into that widget and not into the cell. The innermost is the last.
    let capturing: Widget[] = [];
    for (const entry of iopub) {
      const widget = updatedWidget(entry, widgets);
      const request = entry.msg_type === "comm_msg" ? getString(entry.content, "data", "state", "msg_id") : undefined;
      if (widget && request !== undefined) {
        capturing = [...capturing.filter((other) => other !== widget), ...(request ? [widget] : [])];
      }
      const capturer = entry.msg_type === "update_display_data" ? undefined : capturing.at(-1);
      if (capturer) {
        capturer.captured ??= { outputs: [], isStale: false };
        addTo(capturer.captured, entry);
        continue;
      }
      const id = getString(entry.content, "transient", "display_id");
      for (const display of displays.get(id) ?? []) {
        Object.assign(display, { content: entry.content, figure: entry.figure });
      }
      const output = addTo(area, entry);
      if (output && id !== undefined) displays.set(id, [...(displays.get(id) ?? []), output]);
    }
    return area.outputs;
  });
  return { outputs, widgets };
}

/** Returns the new output, if the message is one. */
function addTo(area: OutputArea, entry: Entry): Entry | undefined {
  if (entry.msg_type === "clear_output") {
    area.isStale = get(entry.content, "wait") === true;
    if (!area.isStale) area.outputs = [];
  }
  if (!OUTPUT_TYPES.includes(entry.msg_type ?? "")) return undefined;
  if (area.isStale) area.outputs = [];
  area.isStale = false;
  const output = { ...entry };
  area.outputs.push(output);
  return output;
}

/** Applies a comm message to its widget. Returns the widget, if the message holds any state. */
function updatedWidget({ msg_type, content, buffers = [] }: Entry, widgets: Map<string, Widget>): Widget | undefined {
  const state = msg_type?.startsWith("comm_") ? get(content, "data", "state") : undefined;
  if (!isObject(state)) return undefined;
  const id = getString(content, "comm_id") ?? "";
  const widget: Widget = widgets.get(id) ?? { state: {}, buffers: new Map() };
  widgets.set(id, widget);
  widget.state = { ...widget.state, ...state };
  if (state.outputs !== undefined) widget.captured = undefined;
  const paths = get(content, "data", "buffer_paths");
  for (const [at, data] of buffers.entries()) {
    const path = Array.isArray(paths) ? paths[at] : undefined;
    if (path !== undefined) widget.buffers.set(canonical(path), { data, encoding: "base64", path });
  }
  return widget;
}
