// The option `save`: the values that steps keep for later requests.
import { nearest } from "../base/words.js";
import { namesSavedBy } from "../case/conversation.js";
import { fieldOf, fieldsIn } from "../case/transcript/fields.js";
import { entriesOf, type RecordedStep } from "../case/transcript/types.js";
import type { Json } from "../jupyter/protocol/json.js";
import { whatCame } from "./arrivals.js";
import { rawStep } from "./entries.js";
import type { Exchange } from "./exchange.js";
import { withoutRacingEvents } from "./normalize/debugger.js";
import { streams } from "./normalize/streams.js";
import type { Quote } from "./quote.js";

/** How the fault of a step begins if the step lacks a field that it was to save. */
export const UNSAVED = "save cannot keep";

/** A step's messages without the races that would make a saved value differ between runs. */
const savedFrom = (exchange: Exchange): RecordedStep => streams(withoutRacingEvents(rawStep(exchange), exchange.until));

export const isSaverOf = (name: string, { step }: Exchange): boolean => !step.skip && namesSavedBy(step).includes(name);

/** The step that has most recently saved a name, such as `<thread>`, and its value. The value is absent if it never came. */
export function savedAs(name: string, earlier: Exchange[]): { saver: Exchange; value?: Json } | undefined {
  const saver = earlier.findLast((each) => isSaverOf(name, each));
  return saver && { saver, value: fieldOf(savedFrom(saver), saver.step.save?.[name.slice(1, -1)] ?? "") };
}

/** The fault of a step that lacks a field which it was to save. */
export function unsavedField(exchange: Exchange, quote: Quote): string | undefined {
  if (!exchange.step.save) return undefined;
  const step = savedFrom(exchange);
  const [name, field] = Object.entries(exchange.step.save).find(([, path]) => fieldOf(step, path) === undefined) ?? [];
  if (field === undefined) return undefined;
  const present = entriesOf(step).flatMap((entry) => {
    if (entry.msg_type === "status") return [];
    const isScoped = entry !== step.reply || field.startsWith(`${entry.msg_type}.`);
    return fieldsIn(entry.content, isScoped ? (entry.msg_type ?? "") : "");
  });
  const best = nearest(field, present);
  const guess = best === undefined ? "" : ` (the nearest is "${quote(best)}")`;
  return `${UNSAVED} <${name}>, since no message has the field "${field}"${guess}; ${whatCame(exchange, quote)}`;
}
