import { type Entry, entriesOf } from "../../case/transcript/types.js";
import { get, getString } from "../../jupyter/protocol/json.js";
import type { RuleSet } from "./rule-set.js";
import { type GoneWidgets, lastWidgetStates, widgetsIn } from "./widget-states.js";

// How often progress is drawn depends on the clock. So if a step draws something over and over, only its last state is
// kept.

const OUTPUTS = new Set(["stream", "display_data", "update_display_data", "clear_output"]);

export function progressRule(goneWith: GoneWidgets): NonNullable<RuleSet["progress"]> {
  return ({ unrecorded }, steps) => {
    const entries = [...unrecorded, ...steps.flatMap(entriesOf)];
    const widgets = widgetsIn(entries);
    const gone = goneWith(widgets, entries);
    return (step) =>
      step.iopub ? { ...step, iopub: lastWidgetStates(lastUpdates(lastFrames(step.iopub)), widgets, gone) } : step;
  };
}

const displayIdOf = ({ content }: Entry): string | undefined => getString(content, "transient", "display_id");

/** Keeps only the last update of each display. */
function lastUpdates(entries: Entry[]): Entry[] {
  const isUpdate = (entry: Entry): boolean => entry.msg_type === "update_display_data" && !entry.invalid;
  const lasts = new Map(entries.filter(isUpdate).map((entry) => [displayIdOf(entry), entry]));
  return entries.filter((entry) => !isUpdate(entry) || !displayIdOf(entry) || lasts.get(displayIdOf(entry)) === entry);
}

/** An Output widget takes the step's outputs from when its `msg_id` is set until it is emptied. */
function captureOf({ msg_type, content }: Entry): { comm: string; begins: boolean } | undefined {
  const id = msg_type === "comm_msg" ? getString(content, "data", "state", "msg_id") : undefined;
  return id === undefined ? undefined : { comm: getString(content, "comm_id") ?? "", begins: id !== "" };
}

/** If a cell or an Output widget is cleared more than once, keeps only the outputs that are left in it. */
function lastFrames(entries: Entry[]): Entry[] {
  if (!entries.some(({ msg_type }) => msg_type === "clear_output")) return entries;
  const areas = new Map<string, Entry[]>();
  let capturing: string[] = [];
  for (const entry of entries) {
    const capture = captureOf(entry);
    if (capture)
      capturing = [...capturing.filter((comm) => comm !== capture.comm), ...(capture.begins ? [capture.comm] : [])];
    if (!OUTPUTS.has(entry.msg_type ?? "")) continue;
    const area = capturing.at(-1) ?? "";
    const outputs = areas.get(area) ?? [];
    areas.set(area, outputs);
    outputs.push(entry);
  }
  const cleared = new Set([...areas.values()].flatMap(clearedAway));
  if (cleared.size === 0) return entries;
  return withoutEmptyCaptures(entries.filter((entry) => !cleared.has(entry)));
}

function clearedAway(outputs: Entry[]): Entry[] {
  const clears = outputs.flatMap(({ msg_type }, at) => (msg_type === "clear_output" ? at : []));
  if (clears.length < 2) return [];
  // A clear that waits for the next output has done nothing if none came.
  const isWaiting = clears.at(-1) === outputs.length - 1 && get(outputs.at(-1)?.content, "wait") === true;
  const gone = outputs.slice(0, clears.at(isWaiting ? -2 : -1));
  // The update of a display that stands elsewhere is not cleared with this area.
  const ownDisplays = new Set(gone.filter(({ msg_type }) => msg_type === "display_data").map(displayIdOf));
  return gone.filter((entry) => entry.msg_type !== "update_display_data" || ownDisplays.has(displayIdOf(entry)));
}

function withoutEmptyCaptures(entries: Entry[]): Entry[] {
  const kept: Entry[] = [];
  for (const entry of entries) {
    const [previous, capture] = [kept.at(-1), captureOf(entry)];
    const begun = previous && captureOf(previous);
    if (begun?.begins && capture?.begins === false && begun.comm === capture.comm) kept.pop();
    else kept.push(entry);
  }
  return kept;
}
