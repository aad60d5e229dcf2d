import { randomUUID } from "node:crypto";
import type { NonEmpty } from "../base/lists.js";
import { KINDS } from "../case/kinds.js";
import type { Step } from "../case/step.js";
import { REFERENCE } from "../case/transcript/placeholders.js";
import type { Session } from "../jupyter/kernel/session.js";
import { type JsonObject, mapStrings } from "../jupyter/protocol/json.js";
import type { Extras } from "../jupyter/protocol/message.js";
import type { Exchange } from "./exchange.js";

/** Gives the real text behind a placeholder such as `<comm-1>`. */
export type Resolver = (placeholder: string) => string;

/** The steps as exchanges that have not begun. A comm step with no `comm_id` uses the comm that was opened last. */
export function planExchanges(steps: Step[]): Exchange[] {
  let opened = "";
  return steps.map((step) => {
    let recordedContent = step.content;
    if (KINDS[step.kind].body === "data" && !step.skip) {
      if (step.kind === "comm_open") opened = String(recordedContent.comm_id ?? randomUUID());
      recordedContent = { comm_id: opened, ...recordedContent };
    }
    const outcome = step.skip ? "skipped" : "not run";
    return { step, recordedContent, process: 0, messages: [], busy: false, idle: false, interrupted: false, outcome };
  });
}

/** Groups the steps that are sent together: a step, and the steps with `queue` that follow it. */
export function groupByQueue(exchanges: Exchange[]): NonEmpty<Exchange>[] {
  const groups: NonEmpty<Exchange>[] = [];
  for (const exchange of exchanges.filter(({ step }) => !step.skip)) {
    if (exchange.step.queue) groups.at(-1)?.push(exchange);
    else groups.push([exchange]);
  }
  return groups;
}

/** What a step sends, with the fields that the protocol requires. `next` is the step that follows it. */
export function requestOf(
  step: Step,
  given: JsonObject,
  next: Step | undefined,
  resolve: Resolver,
): { content: JsonObject; extras: Extras } {
  const real = (text: string): string => text.replace(REFERENCE, (placeholder) => resolve(placeholder));
  const { code, ...fields } = given;
  // Kernels differ in how they treat queued requests after an error, so `stop_on_error` is set only before a queue.
  const execute: JsonObject = { allow_stdin: step.stdin !== undefined, stop_on_error: next?.queue === true };
  const content = {
    ...KINDS[step.kind].defaults?.(given),
    ...(step.kind === "execute" ? execute : {}),
    ...(mapStrings(fields, real) as JsonObject),
    ...(code === undefined ? {} : { code }),
  };
  const extras = {
    metadata: step.metadata && mapStrings(step.metadata, real),
    buffers: step.buffers?.map((buffer) => Buffer.from(buffer, "base64")),
    subshell: step.subshell_id && real(step.subshell_id),
  };
  return { content, extras };
}

/** Builds the step's request, and returns the function that sends it, so that a queue can go out in one burst. */
export function prepareRequest(exchange: Exchange, next: Step | undefined, resolve: Resolver): (to: Session) => void {
  const { step, recordedContent } = exchange;
  const { content, extras } = requestOf(step, recordedContent, next, resolve);
  return (session) => {
    exchange.sent = session.send(step.channel, step.type, content, extras);
    exchange.outcome = undefined;
  };
}

/** The placeholders that a step's request refers to. */
export function referencesOf(exchange: Exchange): string[] {
  const references: string[] = [];
  prepareRequest(exchange, undefined, (placeholder) => String(references.push(placeholder)));
  return references;
}
