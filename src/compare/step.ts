import { asJson, asNumber, canonical, getString, type Json, type JsonObject } from "../protocol/json.js";
import { type Entry, LISTS, type RecordedStep } from "../transcript/types.js";
import { align } from "./align.js";
import { type Change, labelOf } from "./change.js";
import { type FieldChange, fieldChanges, withField } from "./fields.js";
import { comparePixels } from "./pixels.js";

/** Is asked about each difference in a step, and says whether to make it. */
export interface Judge {
  take(change: Omit<Change, "id" | "step" | "title">): boolean;
  /** Asked instead for an execution count that earlier steps have shifted. */
  takeShift(): boolean;
  /** How many steps were added or removed before this one. */
  moved: number;
}

const ENTRY_KEYS: ((entry: Entry) => string)[] = [
  (entry) => canonical(asJson(entry)),
  labelOf,
  (entry) => entry.msg_type ?? "",
];

const kindOf = (before: unknown, after: unknown): Change["kind"] =>
  before === undefined ? "added" : after === undefined ? "removed" : "changed";

/** `old` with those of its differences from `now` made that the judge takes. */
export function mergeStep(old: RecordedStep, now: RecordedStep, judge: Judge): RecordedStep {
  const [oldCode, newCode] = [old, now].map(({ request }) => getString(request.content, "code"));
  let tookCode = false;

  const takeField = (channel: Change["channel"], entry: Entry, change: FieldChange): boolean => {
    const { path, before, after } = change;
    const field = path.join(".");
    // The echo of edited code is the same change as the edit.
    if (entry.msg_type === "execute_input" && field === "content.code" && before === oldCode && after === newCode) {
      return tookCode;
    }
    if (isShift(change, judge.moved)) return judge.takeShift();
    const arePngs = path.at(-1) === "image/png" && typeof before === "string" && typeof after === "string";
    const pixels = arePngs && now.image_tolerance !== "bytes" ? comparePixels(before, after) : undefined;
    if (pixels && pixels.share <= (asNumber(now.image_tolerance) ?? 0)) return false;
    const note = pixels?.note ?? (arePngs ? "the bytes differ" : undefined);
    const taken = judge.take({
      kind: kindOf(before, after),
      channel,
      message: labelOf(entry),
      field,
      before,
      after,
      note,
    });
    if (channel === "request" && field === "content.code") tookCode = taken;
    return taken;
  };

  const mergeEntry = <E extends Entry | null | undefined>(channel: Change["channel"], before: E, after: E): E => {
    if (before && after) {
      const taken = fieldChanges(asJson(before), asJson(after)).filter((change) => takeField(channel, before, change));
      return taken.reduce<Json>(
        (entry, { path, after: item }) => withField(entry, path, item),
        asJson(before),
      ) as never;
    }
    if (before === after) return before;
    const entry = before ?? after;
    const [from, to] = [before, after].map((side) =>
      side ? asJson(side) : entry ? undefined : (side as null | undefined),
    );
    const message = entry ? labelOf(entry) : "reply";
    return judge.take({ kind: kindOf(from, to), channel, message, before: from, after: to }) ? after : before;
  };

  const merged = { ...old, request: mergeEntry("request", old.request, now.request) };
  for (const field of ["title", "queued", "interrupted", "outcome"] as const) {
    const [before, after] = [old[field], now[field]];
    if (before !== after && judge.take({ kind: kindOf(before, after), field, before, after })) {
      (asJson(merged) as Partial<JsonObject>)[field] = after;
    }
  }
  for (const list of LISTS) {
    const entries = align(old[list] ?? [], now[list] ?? [], ENTRY_KEYS)
      .map(([before, after]) => mergeEntry(list, before, after))
      .filter((entry) => entry !== undefined);
    merged[list] = entries.length > 0 || (old[list] && now[list]) ? entries : undefined;
  }
  merged.reply = mergeEntry("reply", old.reply, now.reply);
  return merged;
}

/** Whether a count, or a traceback's `In[3]`, moved by no more than the new and removed steps account for. */
function isShift({ path, before, after }: FieldChange, moved: number): boolean {
  if (moved === 0) return false;
  if (typeof before === "number" && typeof after === "number") {
    return path.join(".") === "content.execution_count" && Math.abs(before - after) <= moved;
  }
  const masked = (value?: Json): unknown => (typeof value === "string" ? value.replace(/\bIn ?\[\d+\]/g, "") : value);
  return path[1] === "traceback" && masked(before) === masked(after);
}
