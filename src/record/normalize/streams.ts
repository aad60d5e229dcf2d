import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import { asJson, canonical, getString, isSameJson } from "../../jupyter/protocol/json.js";
import { streamText, withStreamText } from "./rule.js";

const isText = (entry: Entry): boolean => streamText(entry) !== undefined;

/** Joins chunks, and fixes the two orders that are races: stdout against stderr, and text against the result. */
export function streams(step: RecordedStep): RecordedStep {
  if (!step.iopub) return step;
  const iopub: Entry[] = [];
  let run: Entry[] = [];
  for (const entry of resultLast(step.iopub)) {
    if (isText(entry)) run.push(entry);
    else {
      iopub.push(...join(run), entry);
      run = [];
    }
  }
  return { ...step, iopub: [...iopub, ...join(run)] };
}

function resultLast(entries: Entry[]): Entry[] {
  const result = entries.findLastIndex(({ msg_type }) => msg_type === "execute_result" || msg_type === "error");
  if (result === -1) return entries;
  let end = result + 1;
  while (end < entries.length && isText(entries[end] as Entry)) end++;
  return entries.slice(0, result).concat(entries.slice(result + 1, end), entries[result] as Entry, entries.slice(end));
}

/** Sorts stdout before stderr, and stderr before any other stream. */
function keyOf(emptied: Entry): string {
  const name = getString(emptied.content, "name");
  const rank = name === "stdout" ? 0 : name === "stderr" ? 1 : 2;
  return rank + canonical(asJson(emptied));
}

/** Chunks join only if they agree in everything but their text. */
function join(run: Entry[]): Entry[] {
  const groups = new Map<string, { first: Entry; chunks: string[] }>();
  let [previous, key]: [Entry | undefined, string] = [undefined, ""];
  for (const entry of run) {
    const text = streamText(entry) as string;
    if (text === "") continue;
    const emptied = withStreamText(entry, "");
    // A chunk nearly always belongs with the chunk before it, and comparing the two is faster than making its key.
    if (!previous || !isSameJson(emptied, previous)) key = keyOf(emptied);
    previous = emptied;
    const group = groups.get(key) ?? { first: entry, chunks: [] };
    group.chunks.push(text);
    groups.set(key, group);
  }
  return [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { first, chunks }]) => withStreamText(first, chunks.join("")));
}
