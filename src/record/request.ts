import { randomUUID } from "node:crypto";
import type { NonEmpty } from "../base/lists.js";
import { fillNames, fillText, namesIn } from "../case/conversation.js";
import { KINDS } from "../case/kinds.js";
import type { Step } from "../case/step.js";
import { REFERENCE } from "../case/transcript/placeholders.js";
import type { Session } from "../jupyter/kernel/session.js";
import type { Json, JsonObject } from "../jupyter/protocol/json.js";
import type { Extras } from "../jupyter/protocol/message.js";
import type { Exchange } from "./exchange.js";

/** The real value behind each name in a request, such as `<comm-1>` or `<thread>`. */
export type Values = ReadonlyMap<string, Json>;

/** The steps as exchanges that have not begun. A comm step with no `comm_id` uses the comm that was opened last. */
export function planExchanges(steps: Step[]): Exchange[] {
  let opened = "";
  let debugSteps = 0;
  return steps.map((step) => {
    let recordedContent = step.content;
    if (KINDS[step.kind].body === "data" && !step.skip) {
      if (step.kind === "comm_open") opened = String(recordedContent.comm_id ?? randomUUID());
      recordedContent = { comm_id: opened, ...recordedContent };
    }
    const outcome = step.skip ? "skipped" : "not run";
    const seq = step.kind === "debug" && !step.skip ? ++debugSteps : undefined;
    const notBegun = { process: 0, messages: [], busy: false, idle: false, interrupted: false };
    return { step, recordedContent, seq, ...notBegun, outcome };
  });
}

/** Groups the steps that are sent together: a step, and the steps with `queue` that follow it, up to an `until`. */
export function groupByQueue(exchanges: Exchange[]): NonEmpty<Exchange>[] {
  const groups: NonEmpty<Exchange>[] = [];
  for (const exchange of exchanges.filter(({ step }) => !step.skip)) {
    const group = groups.at(-1);
    if (exchange.step.queue && group?.at(-1)?.step.until === undefined) group?.push(exchange);
    else groups.push([exchange]);
  }
  return groups;
}

/** What a step sends, with the fields that the protocol requires. `next` is the step that follows it. */
export function requestOf(
  { step, recordedContent, seq }: Exchange,
  next: Step | undefined,
  values: Values,
): { content: JsonObject; extras: Extras } {
  const { code, ...fields } = recordedContent;
  const given = fillNames(fields, values) as JsonObject;
  if (code !== undefined) given.code = step.fillsCode ? fillNames(code, savedAmong(values, step)) : code;
  // Kernels differ in how they treat queued requests after an error, so `stop_on_error` is set only before a queue.
  const execute: JsonObject = { allow_stdin: step.stdin !== undefined, stop_on_error: next?.queue === true };
  const content = {
    ...KINDS[step.kind].defaults?.(given),
    ...(step.kind === "execute" ? execute : {}),
    ...(seq === undefined ? {} : { seq }),
    ...given,
  };
  const extras = {
    metadata: step.metadata && fillNames(step.metadata, values),
    buffers: step.buffers?.map((buffer) => Buffer.from(buffer, "base64")),
    subshell: step.subshell_id && fillText(step.subshell_id, values),
  };
  return { content, extras };
}

/** In code, in an answer and in `until`, a placeholder such as `<id-1>` is ordinary text. */
const savedAmong = (values: Values, { uses = [] }: Step): Values =>
  new Map([...values].filter(([name]) => uses.includes(name)));

/** Builds the step's request, and returns the function that sends it, so that a queue can go out in one burst. */
export function prepareRequest(exchange: Exchange, next?: Step, values: Values = new Map()): (to: Session) => void {
  const { step } = exchange;
  const { content, extras } = requestOf(exchange, next, values);
  const saved = savedAmong(values, step);
  return (session) => {
    exchange.answers = step.stdin?.map((answer) => fillText(answer, saved));
    exchange.until = step.until && fillText(step.until, saved);
    exchange.sent = session.send(step.channel, step.type, content, extras);
    exchange.outcome = undefined;
  };
}

/** The placeholders of the transcript, such as `<comm-1>`, that a step's request refers to. */
export function referencesOf({ step, recordedContent: { code: _code, ...fields } }: Exchange): string[] {
  return namesIn([fields, step.metadata ?? {}, step.subshell_id ?? ""]).filter((name) => name.search(REFERENCE) === 0);
}
