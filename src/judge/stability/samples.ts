import type { Case } from "../../case/case.js";
import { type Entry, entriesOf, type RecordedStep, type Transcript } from "../../case/transcript/types.js";
import { canonical, get, getString, isObject } from "../../jupyter/protocol/json.js";
import { errorText } from "../../jupyter/protocol/message.js";
import type { Recording } from "../../record/exchange.js";
import { labelOf } from "../compare/change.js";

/** The parts of a recording that are needed to find variations. */
export interface Sample {
  testCase: Case;
  transcript: Transcript;
  recording: Pick<Recording, "exchanges" | "info" | "pids" | "isSeedUnused">;
}

/** One step, as each recording has it. */
export const stepsAt = (samples: Sample[], index: number): RecordedStep[] =>
  samples.flatMap(({ transcript }) => transcript.steps[index] ?? []);

/** Whether a step got output after its `idle` in any of the recordings. */
export function cameLate(samples: Sample[], step: number): boolean {
  return samples.some(({ recording }) => recording.exchanges[step]?.messages.some(({ late }) => late));
}

/** One line of a stream, or any other message. */
export interface Item {
  label: string;
  /** The whole line, or the whole content of the message. */
  text: string;
  /** What a person would read of it. */
  reading: string;
}

/** What a step sent, besides what every step sends. */
export function itemsOf(step: RecordedStep): Item[] {
  return entriesOf(step).flatMap((entry) => {
    if (/^(?:status|execute_input)$|_reply$/.test(entry.msg_type ?? "")) return [];
    const label = labelOf(entry);
    const lines = entry.msg_type === "stream" ? getString(entry.content, "text")?.split("\n") : undefined;
    if (lines) return lines.filter(Boolean).map((text) => ({ label, text, reading: text }));
    return { label, text: canonical(entry.content), reading: readingOf(entry) };
  });
}

function readingOf({ content }: Entry): string {
  const data = get(content, "data");
  const plain = getString(data, "text/plain") ?? (isObject(data) ? Object.keys(data).join(", ") : undefined);
  return plain ?? (errorText(content) || canonical(content));
}

/** An item without its digits, so that `took 1 s` and `took 2 s` count as the same line. */
export const formOf = ({ label, text }: Item): string => `${label} ${text.replace(/\d+/g, "")}`;
