// Replays a step that was open while later steps ran, such as a cell that stops at a breakpoint. The step is played up to
// the message of its `until`, and the rest is held back until the client has sent those later steps.

import { splitLines } from "../../base/words.js";
import { matcherFor } from "../../case/conversation.js";
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import { commandOf } from "../../jupyter/protocol/debugger.js";
import type { Json } from "../../jupyter/protocol/json.js";
import { streamText, withStreamText } from "../../record/normalize/rule.js";

/** Requests of one kind stand in for each other here, since a front end asks for other variables than a case did. */
const kindOf = (type: string | null, content: Json | undefined): string => `${type} ${commandOf(type, content) ?? ""}`;

/** The steps that were answered while the step at `index` was open. */
export function stepsDuring(steps: RecordedStep[], index: number): RecordedStep[] {
  const own = steps[index];
  if (own?.until === undefined || own.request.msg_type === "debug_request") return [];
  const later = steps.slice(index + 1);
  const end = later.findIndex(({ during }) => !during);
  if (end === -1) return later;
  // A step that was still open when the case ended the kernel must wait for that request too.
  const isCutOff = own.outcome === "death" && later[end]?.request.msg_type === "shutdown_request";
  return later.slice(0, isCutOff ? end + 1 : end);
}

/** Parts what a step published into what came up to the message of its `until`, and the rest. */
export function partedAt(until: string, published: Entry[]): [before: Entry[], rest: Entry[]] {
  const matches = matcherFor(until);
  const isOpening = ({ msg_type }: Entry): boolean => msg_type === "status" || msg_type === "execute_input";
  const opening = published.findIndex((entry, at) => !isOpening(entry) || (at > 0 && entry.msg_type === "status"));
  for (const [at, entry] of published.entries()) {
    const lines = splitLines(streamText(entry) ?? "");
    const isLastLine = (line: string): boolean => matches(entry.msg_type, withStreamText(entry, line).content);
    const count = lines.findIndex(isLastLine) + 1;
    if (count > 0) {
      const [head = [], tail = []] = [lines.slice(0, count), lines.slice(count)].map((some) =>
        some.length > 0 ? [withStreamText(entry, some.join(""))] : [],
      );
      return [
        [...published.slice(0, at), ...head],
        [...tail, ...published.slice(at + 1)],
      ];
    }
    if (lines.length > 0 || !matches(entry.msg_type, entry.content)) continue;
    // A transcript does not say which output came before a debugger's event, so all of the output waits.
    if (entry.msg_type === "debug_event")
      return [[...published.slice(0, opening), entry], published.toSpliced(at, 1).slice(opening)];
    return [published.slice(0, at + 1), published.slice(at + 1)];
  }
  // The message was a prompt, or a rule has changed its text.
  return [published.slice(0, Math.max(0, opening)), published.slice(Math.max(0, opening))];
}

/** The steps that are being held back. */
export class Holds {
  private readonly held = new Set<{ awaited: string[]; release(): void }>();

  /** Settles once the last of these steps has been answered. */
  until(steps: RecordedStep[]): Promise<void> {
    const awaited = steps.map(({ request }) => kindOf(request.msg_type, request.content));
    return new Promise((release) => this.held.add({ awaited, release }));
  }

  answered(type: string, content: Json | undefined): void {
    for (const hold of this.held) {
      const at = hold.awaited.indexOf(kindOf(type, content));
      if (at === -1) continue;
      hold.awaited.splice(at, 1);
      if (at < hold.awaited.length) continue;
      this.held.delete(hold);
      hold.release();
    }
  }
}
