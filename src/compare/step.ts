import { editionOf } from "../edition/editions.js";
import { asJson, asNumber, canonical, getString, type Json } from "../protocol/json.js";
import { type Entry, LISTS, type List, type RecordedStep } from "../transcript/types.js";
import { align } from "./align.js";
import { type Change, labelOf } from "./change.js";
import type { CountTracker } from "./counts.js";
import type { Address, AddressedChange, Edit } from "./edit.js";
import { type FieldChange, fieldChanges } from "./fields.js";
import { identified, withAlternatives } from "./identity.js";
import { comparePixels } from "./pixels.js";

export interface StepSurroundings {
  location: Pick<Change, "step" | "title" | "code">;
  /** The step's index in the older transcript. */
  oldIndex: number;
  tracker: CountTracker;
  format: number;
  isSpelling(before: Json | undefined, after: Json | undefined): boolean;
}

export interface StepChanges {
  changes: AddressedChange[];
  /** The execution counts that earlier steps have shifted. */
  shifts: Edit[];
  respellings: Edit[];
}

type Channel = NonNullable<Change["channel"]>;

const ENTRY_KEYS: ((entry: Entry) => string)[] = [
  (entry) => canonical(asJson(entry)),
  labelOf,
  (entry) => entry.msg_type ?? "",
];

function kindOf(before: unknown, after: unknown): Change["kind"] {
  if (before === undefined) return "added";
  return after === undefined ? "removed" : "changed";
}

/** How two recordings of one step differ. */
export function stepChanges(old: RecordedStep, now: RecordedStep, surroundings: StepSurroundings): StepChanges {
  const { location, oldIndex, tracker, format, isSpelling } = surroundings;
  const found: StepChanges = { changes: [], shifts: [], respellings: [] };
  let editedCode: AddressedChange | undefined;

  const add = (details: Partial<Change>, edit: Edit): AddressedChange => {
    const change = identified({ ...location, kind: kindOf(details.before, details.after), ...details });
    const addressed = { change, edits: [edit] };
    found.changes.push(addressed);
    return addressed;
  };

  const addField = (channel: Channel, entry: Entry, entryAddress: Address, fieldChange: FieldChange): void => {
    const { path, before, after } = fieldChange;
    const field = path.join(".");
    const edit: Edit = { address: [...entryAddress, ...path], value: after };
    // The echo of edited code is the same change as the edit.
    const isEcho = entry.msg_type === "execute_input" && field === "content.code";
    if (isEcho && editedCode && before === codeOf(old) && after === codeOf(now)) {
      editedCode.edits.push(edit);
      return;
    }
    if (isSpelling(before, after)) {
      found.respellings.push(edit);
      return;
    }
    const recount = tracker.explain(fieldChange);
    if (recount) {
      found.shifts.push({ ...edit, recount });
      return;
    }
    const picture = comparePictures(fieldChange, now, format);
    if (picture?.isSame) return;
    const added = add({ channel, message: labelOf(entry), field, before, after, note: picture?.note }, edit);
    if (channel === "request" && field === "content.code") editedCode = added;
  };

  const addEntry = (channel: Channel, address: Address, before?: Entry | null, after?: Entry | null): void => {
    if (before && after) {
      if (canonical(asJson(before)) === canonical(asJson(after))) return;
      const start = found.changes.length;
      for (const change of fieldChanges(asJson(before), asJson(after))) addField(channel, before, address, change);
      for (const change of withAlternatives(found.changes.splice(start))) found.changes.push(change);
    } else if (before !== after) {
      const entry = before ?? after;
      // Beside a message, a reply that did not come counts as absent.
      const sideOf = (side?: Entry | null): Json | undefined => (entry && !side ? undefined : (side as Json));
      const details = {
        channel,
        message: entry ? labelOf(entry) : "reply",
        before: sideOf(before),
        after: sideOf(after),
      };
      const inserts = before === undefined && channel !== "reply" ? true : undefined;
      add(details, { address, value: after as Json | undefined, inserts });
    }
  };

  const addList = (list: List): void => {
    let index = 0;
    for (const [before, after] of align(old[list] ?? [], now[list] ?? [], ENTRY_KEYS)) {
      addEntry(list, [oldIndex, list, index], before, after);
      if (before) index++;
    }
  };

  addEntry("request", [oldIndex, "request"], old.request, now.request);
  for (const field of ["title", "queued", "interrupted", "outcome"] as const) {
    const [before, after] = [old[field], now[field]];
    if (before !== after) add({ field, before, after }, { address: [oldIndex, field], value: after });
  }
  for (const list of LISTS) addList(list);
  addEntry("reply", [oldIndex, "reply"], old.reply, now.reply);
  return found;
}

const codeOf = ({ request }: RecordedStep): string | undefined => getString(request.content, "code");

/** Nothing, unless both sides are PNGs. */
export function comparePictures(
  { path, before, after }: Pick<FieldChange, "path" | "before" | "after">,
  { image_tolerance }: RecordedStep,
  format: number,
): { isSame: boolean; note: string } | undefined {
  if (path.at(-1) !== "image/png" || typeof before !== "string" || typeof after !== "string") return undefined;
  const pixels =
    image_tolerance === "bytes" ? undefined : comparePixels(before, after, editionOf(format).comparesFrames);
  if (!pixels) return { isSame: false, note: "the bytes differ" };
  return { isSame: pixels.share <= (asNumber(image_tolerance) ?? 0), note: pixels.note };
}
