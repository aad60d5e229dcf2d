import { type Entry, LISTS, type List, type RecordedStep } from "../../case/transcript/types.js";
import { asJson, asNumber, canonical, get, isSameJson, type Json } from "../../jupyter/protocol/json.js";
import { formatOf } from "../../record/formats/formats.js";
import { align } from "./align.js";
import { type Change, labelOf } from "./change.js";
import type { CountTracker } from "./counts.js";
import type { Address, AddressedChange, Edit } from "./edit.js";
import { type FieldChange, fieldChanges } from "./fields.js";
import { doubtAbout, isOfPicture, mayBeRedrawn, REDRAWN_ID, toleratedInFigure } from "./figures.js";
import { identified, withAlternatives } from "./identity.js";
import { isLayout } from "./layout.js";
import { differingNumbers, isClose, type NumberPair } from "./numbers.js";
import { comparePixels } from "./pixels.js";

export interface StepSurroundings {
  location: Pick<Change, "step" | "title" | "code">;
  /** The step's index in the older transcript. */
  oldIndex: number;
  tracker: CountTracker;
  format: number;
  isSameFormat: boolean;
  isSpelling(before: Json | undefined, after: Json | undefined): boolean;
}

export interface StepChanges {
  changes: AddressedChange[];
  /** The execution counts that earlier steps have shifted. */
  shifts: Edit[];
  respellings: Edit[];
  /** How many pictures are only redrawn, and pass under `figures = "content"`. */
  redrawn: number;
  /** The numbers that differ, and pass by the tolerance. */
  tolerated: NumberPair[];
}

type Channel = NonNullable<Change["channel"]>;

/** The same message in the older and the newer transcript. */
interface EntryPair {
  channel: Channel;
  address: Address;
  old: Entry;
  now: Entry;
}

const ENTRY_KEYS: ((entry: Entry) => string)[] = [
  (entry) => canonical(asJson(entry)),
  labelOf,
  (entry) => entry.msg_type ?? "",
];

function kindOf(before: unknown, after: unknown): Change["kind"] {
  if (before === undefined) return "added";
  return after === undefined ? "removed" : "changed";
}

/** How one step differs between the older and the newer transcript. */
export function stepChanges(old: RecordedStep, now: RecordedStep, surroundings: StepSurroundings): StepChanges {
  return new StepComparison(old, now, surroundings).run();
}

class StepComparison {
  private readonly found: StepChanges = { changes: [], shifts: [], respellings: [], redrawn: 0, tolerated: [] };
  private readonly mimeTypeOfPair = new Map<string, string>();
  private readonly old: RecordedStep;
  private readonly now: RecordedStep;
  private readonly surroundings: StepSurroundings;

  constructor(old: RecordedStep, now: RecordedStep, surroundings: StepSurroundings) {
    this.old = old;
    this.now = now;
    this.surroundings = surroundings;
  }

  run(): StepChanges {
    const { old, now } = this;
    const { oldIndex } = this.surroundings;
    this.addEntry("request", [oldIndex, "request"], old.request, now.request);
    for (const field of ["title", "queued", "until", "save", "during", "interrupted", "outcome"] as const) {
      const [before, after] = [old[field], now[field]];
      if (!isSameJson(before, after)) this.add({ field, before, after }, { address: [oldIndex, field], value: after });
    }
    for (const list of LISTS) this.addList(list);
    this.addEntry("reply", [oldIndex, "reply"], old.reply, now.reply);
    return this.found;
  }

  private add(details: Partial<Change>, edit: Edit): Change {
    const { step, title, code } = this.surroundings.location;
    // Two spreads in one object would be several times as slow, which shows with thousands of changes.
    const change = identified({ step, title, code, kind: kindOf(details.before, details.after), ...details });
    this.found.changes.push({ change, edits: [edit] });
    return change;
  }

  private addList(list: List): void {
    if (isSameJson(this.old[list], this.now[list])) return;
    let index = 0;
    for (const [before, after] of align(this.old[list] ?? [], this.now[list] ?? [], ENTRY_KEYS)) {
      this.addEntry(list, [this.surroundings.oldIndex, list, index], before, after);
      if (before) index++;
    }
  }

  private addEntry(channel: Channel, address: Address, before?: Entry | null, after?: Entry | null): void {
    if (before && after) {
      if (!isSameJson(before, after)) this.addFields({ channel, address, old: before, now: after });
    } else if (before !== after) {
      const entry = before ?? after;
      // If one side has a reply and the other has `null`, the change is shown as an added or removed message.
      const sideOf = (side?: Entry | null): Json | undefined => (entry && !side ? undefined : (side as Json));
      const details = {
        channel,
        message: entry ? labelOf(entry) : "reply",
        before: sideOf(before),
        after: sideOf(after),
      };
      const inserts = before === undefined && channel !== "reply" ? true : undefined;
      this.add(details, { address, value: after as Json | undefined, inserts });
    }
  }

  private addFields(pair: EntryPair): void {
    const { address, old, now } = pair;
    const { changes, respellings } = this.found;
    const start = changes.length;
    const fields = fieldChanges(asJson(old), asJson(now)).filter(({ path }) => path.join(".") !== "figure.renderer");
    for (const field of fields) this.addField(pair, field);
    const own = changes.splice(start);
    const pictures = own.filter(({ change: { before, after }, edits }) =>
      isOfPicture({ path: edits[0]?.address.slice(address.length).map(String) ?? [], before, after }, now),
    );

    // The renderer says what drew the picture, so approving the picture approves the renderer too.
    const renderer: Edit = { address: [...address, "figure", "renderer"], value: now.figure?.renderer };
    if (old.figure && now.figure) pictures[0]?.edits.push(renderer);
    const showsTheSame =
      pictures.length > 0 && mayBeRedrawn(old, now) && this.toleratedInFigure(old, now) !== undefined;
    const doubt = showsTheSame ? doubtAbout(old, now) : undefined;
    const isRedrawn = showsTheSame && !doubt;
    for (const { change } of doubt ? pictures : []) change.note = [change.note, doubt].filter(Boolean).join("; ");
    if (isRedrawn && this.now.figures === "content") {
      this.found.redrawn++;
      respellings.push(...pictures.flatMap(({ edits }) => edits));
      changes.push(...own.filter((each) => !pictures.includes(each)));
      return;
    }
    for (const [at, { change }] of isRedrawn ? pictures.entries() : []) {
      Object.assign(change, { id: REDRAWN_ID, only: "redrawn" }, at > 0 && { alternative: true });
    }
    for (const change of withAlternatives(own, isRedrawn ? [] : pictures)) changes.push(change);
  }

  private addField({ channel, address, old, now }: EntryPair, fieldChange: FieldChange): void {
    const { tracker, format, isSameFormat, isSpelling } = this.surroundings;
    const { path, before, after } = fieldChange;
    const field = path.join(".");
    const edit: Edit = { address: [...address, ...path], value: after };
    const original = this.echoed(channel, old, fieldChange);
    if (original) return void original.edits.push(edit);
    // Each format describes a figure in its own way, so between two formats only the pictures are compared.
    if (isSpelling(before, after) || (path[0] === "figure" && !isSameFormat))
      return void this.found.respellings.push(edit);
    const recount = tracker.explain(fieldChange);
    if (recount) return void this.found.shifts.push({ ...edit, recount });

    const isCode = channel === "request" || old.msg_type === "execute_input";
    const picture = comparePictures(fieldChange, this.now, format);
    if (picture?.isSame) return;
    const key = path.findLast((each) => !/^\d+$/.test(each));
    const tolerated =
      field === "figure.shows" ? this.toleratedInFigure(old, now) : !isCode && this.toleratedPairs(before, after, key);
    if (tolerated) return void this.countTolerated(tolerated, field);
    const only = isLayout(fieldChange, old, now) ? "layout" : undefined;
    const details = { channel, message: labelOf(old), field, before, after, note: picture?.note };
    this.add(only ? { ...details, only } : details, edit);
  }

  /** The numbers that differ, if nothing else does and the step's tolerance covers them all. */
  private toleratedPairs(before: Json | undefined, after: Json | undefined, key?: string): NumberPair[] | undefined {
    const tolerance = { rtol: asNumber(this.now.rtol), atol: asNumber(this.now.atol) };
    if (!tolerance.rtol && !tolerance.atol) return undefined;
    const pairs = differingNumbers(before, after, key);
    return pairs?.every((pair) => isClose(pair, tolerance)) ? pairs : undefined;
  }

  private toleratedInFigure(old: Entry, now: Entry): NumberPair[] | undefined {
    return toleratedInFigure(old, now, (before, after) => this.toleratedPairs(before, after));
  }

  /** A table shows the same number as HTML and as plain text, and that number is counted once. */
  private countTolerated(pairs: NumberPair[], field: string): void {
    const mime = /^content\.data\.([\w-]+\/[\w+-]+)/.exec(field)?.[1] ?? "";
    for (const pair of pairs) {
      const firstSeenIn = this.mimeTypeOfPair.get(pair.join()) ?? mime;
      this.mimeTypeOfPair.set(pair.join(), firstSeenIn);
      if (firstSeenIn === mime) this.found.tolerated.push(pair);
    }
  }

  /**
   * Finds an earlier change that this field only repeats. `execute_input` repeats the code of the request, and a reply
   * repeats the published error.
   */
  private echoed(channel: Channel, entry: Entry, { path, before, after }: FieldChange): AddressedChange | undefined {
    const field = path.join(".");
    const isCode = entry.msg_type === "execute_input" && field === "content.code";
    if (!isCode && !(channel === "reply" && /^content\.(?:traceback|ename|evalue)$/.test(field))) return undefined;
    const isSame = (one: Json | undefined, other: Json | undefined): boolean =>
      canonical([one ?? null]) === canonical([other ?? null]);
    return this.found.changes.find(({ change }) => {
      if (isCode ? change.channel !== "request" : change.message !== "error") return false;
      const [old, now] = [change.before, change.after].map((side) => (change.field ? side : get(side, ...path)));
      return (change.field ?? field) === field && isSame(old, before) && isSame(now, after);
    });
  }
}

/** Compares a changed field as pictures. Gives `undefined` unless both sides are PNGs. */
export function comparePictures(
  { path, before, after }: Pick<FieldChange, "path" | "before" | "after">,
  { image_tolerance }: RecordedStep,
  format: number,
): { isSame: boolean; note: string } | undefined {
  if (path.at(-1) !== "image/png" || typeof before !== "string" || typeof after !== "string") return undefined;
  const pixels =
    image_tolerance === "bytes" ? undefined : comparePixels(before, after, formatOf(format).comparesFrames);
  if (!pixels) return { isSame: false, note: "the bytes differ" };
  return { isSame: pixels.share <= (asNumber(image_tolerance) ?? 0), note: pixels.note };
}
