import { groupBy } from "../../base/group.js";
import { type IdKind, idKindOf, NUMBERED, numbered } from "../../case/transcript/placeholders.js";
import { entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { asJson, canonical, isObject, type Json } from "../../jupyter/protocol/json.js";
import { align } from "./align.js";

/** A message, with its placeholders taken out. */
interface Masked {
  type: string;
  form: string;
  names: string[];
}

export const withoutNumbers = (text: string): string => text.replace(NUMBERED, (name) => `<${idKindOf(name)}>`);

function maskedMessages(step: RecordedStep): Masked[] {
  return [step.request, ...entriesOf(step)].flatMap((entry) => {
    const text = canonical(asJson(entry));
    const names = text.match(NUMBERED);
    return names ? { type: entry.msg_type ?? "", form: withoutNumbers(text), names } : [];
  });
}

/**
 * Gives each placeholder of the older steps the number that the same id has in the newer ones, as far as the messages
 * that correspond tell. No two get the same number.
 */
export function renumberingOf(pairs: [old?: RecordedStep, now?: RecordedStep][]): Map<string, string> {
  const sure: [Masked, Masked][] = [];
  const likely: [Masked, Masked][] = [];
  const oldNames = new Set<string>();
  const usedNames = new Set<string>();
  for (const pair of pairs) {
    const [olds = [], news = []] = pair.map((step) => (step ? maskedMessages(step) : []));
    for (const name of olds.flatMap(({ names }) => names)) oldNames.add(name);
    for (const name of news.flatMap(({ names }) => names)) usedNames.add(name);
    // Many messages look alike without their ids, as the layouts of two sliders do. Only a message whose form is unique
    // on both sides says for sure which id is which.
    const [oldForms, newForms] = [olds, news].map((all) => groupBy(all, ({ form }) => form));
    for (const [form, [old, ...more]] of oldForms ?? []) {
      const [now, ...others] = newForms?.get(form) ?? [];
      if (now && more.length + others.length === 0) sure.push([old, now]);
    }
    for (const [old, now] of align(olds, news, [({ form }) => form, ({ type }) => type])) {
      if (old && now && old.names.length === now.names.length) likely.push([old, now]);
    }
  }

  const renumbering = new Map<string, string>();
  const taken = new Set<string>();
  const assign = (from: string, to: string): void => {
    if (renumbering.has(from) || taken.has(to) || idKindOf(from) !== idKindOf(to)) return;
    renumbering.set(from, to);
    taken.add(to);
  };
  // A message with several ids, such as a slider that names its layout, is better evidence, so it goes first.
  likely.sort(([a], [b]) => b.names.length - a.names.length);
  for (const [old, now] of [...sure, ...likely]) {
    const fits = old.names.every((name, at) => (renumbering.get(name) ?? now.names[at]) === now.names[at]);
    if (fits) for (const [at, name] of old.names.entries()) assign(name, now.names[at] as string);
  }
  let spare = usedNames.size;
  for (const name of oldNames) {
    assign(name, name);
    while (!renumbering.has(name)) assign(name, numbered(idKindOf(name) as IdKind, ++spare));
  }
  return renumbering;
}

export function renumbered(step: RecordedStep, renumbering: Map<string, string>): RecordedStep {
  const inText = (text: string): string => text.replace(NUMBERED, (name) => renumbering.get(name) ?? name);
  const inValue = (value: Json, key: string): Json => {
    // Code and titles are as the user typed them.
    if (typeof value === "string") return key === "code" || key === "title" ? value : inText(value);
    if (Array.isArray(value)) return value.map((item) => inValue(item, key));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [inText(name), inValue(item, name)]));
  };
  return inValue(asJson(step), "") as unknown as RecordedStep;
}
