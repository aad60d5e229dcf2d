import { type Span, tokensIn } from "../../base/tokens.js";
import { idKindOf, NUMBERED, numbered, placeholder } from "../../case/transcript/placeholders.js";
import { mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { doubtfulAddresses } from "./addresses.js";
import { orderedWithout } from "./declared-ids.js";
import { namePartsOfElements, usesOfNameParts } from "./element-names.js";
import { textsOf, visiting } from "./rule.js";
import type { TolerantStep } from "./rule-set.js";

/** Every token in the steps, with the index of the first step that holds it. */
export function tokensOf(steps: RecordedStep[]): Map<string, number> {
  const tokens = new Map<string, number>();
  for (const [index, step] of steps.entries()) {
    for (const text of textsOf([step])) {
      const spans = [...tokensIn(text), ...doubtfulAddresses(text)];
      for (const token of [...spans.map((span) => span.text), ...namePartsOfElements(text)]) {
        if (!tokens.has(token)) tokens.set(token, index);
      }
    }
  }
  return tokens;
}

/**
 * Replaces the tokens in `noise`. The ids among them are numbered by first appearance, in the same sequence as the
 * protocol's `<id-N>`. The result's `names` has the real text behind each number.
 */
export function withIdsNumbered(
  steps: TolerantStep[],
  noise: ReadonlySet<string>,
  protocolNames: ReadonlyMap<string, string>,
): { steps: TolerantStep[]; names: Map<string, string> } {
  const names = new Map([...protocolNames].filter(([name]) => idKindOf(name) !== "id"));
  const numbers = new Map<string, string>();
  const numberOf = (id: string): string => {
    const name = numbers.get(id) ?? numbered("id", numbers.size + 1);
    numbers.set(id, name);
    names.set(name, protocolNames.get(id) ?? id);
    return name;
  };
  const nameParts = new Set([...noise].filter((token) => token.length < 20));
  const idsIn = (text: string): Span[] => {
    const known = Array.from(text.matchAll(NUMBERED), (match) => ({ start: match.index, text: match[0] }));
    const ofProtocol = known.filter((span) => idKindOf(span.text) === "id" && protocolNames.has(span.text));
    if (noise.size === 0) return ofProtocol;
    return [
      ...ofProtocol,
      ...tokensIn(text).filter((span) => noise.has(span.text)),
      ...usesOfNameParts(text, nameParts),
    ];
  };
  const order = orderedWithout((key) => replaceSpans(key, idsIn(key), () => ""));

  const replaced = steps.map(({ step, tolerances }) => {
    const { keep } = tolerances;
    const text = (original: string): string => {
      const doubtful = keep.includes("addresses") ? [] : doubtfulAddresses(original);
      const addresses = doubtful.filter((span) => noise.has(span.text));
      const result = replaceSpans(original, addresses, () => placeholder("address"));
      return keep.includes("ids") ? result : replaceSpans(result, idsIn(result), numberOf);
    };
    const rewrite = visiting({ text, key: text, order, areKeysDistinct: true });
    return { step: mapEntries(step, (entry) => rewrite(entry, step)), tolerances };
  });
  return { steps: replaced, names };
}

/** If two spans overlap, the earlier span is replaced, or the longer if both start at the same place. */
function replaceSpans(text: string, spans: Span[], replace: (found: string) => string): string {
  if (spans.length === 0) return text;
  let [result, end] = ["", 0];
  for (const span of spans.sort((a, b) => a.start - b.start || b.text.length - a.text.length)) {
    if (span.start < end) continue;
    result += text.slice(end, span.start) + replace(span.text);
    end = span.start + span.text.length;
  }
  return result + text.slice(end);
}
