import { plural, truncate } from "../base/words.js";
import { isRacing } from "../jupyter/protocol/debugger.js";
import { canonical, getString, isEmptyObject, mapStrings } from "../jupyter/protocol/json.js";
import { errorText, type Message } from "../jupyter/protocol/message.js";
import type { Exchange } from "./exchange.js";
import type { Quote } from "./quote.js";

const SHOWN = { messages: 6, characters: 200 };

const NOT_STARTED = '; a debugger gives this answer until [debug] steps have sent "initialize" and "attach"';

/** Says which messages a step has had, for a fault about a message or a field that is missing. */
export function whatCame({ messages, reply }: Exchange, quote: Quote): string {
  // The channels race with each other, so the reply is listed last whenever it came.
  const others = messages.filter((message) => message !== reply && !isRoutine(message));
  const streams = new Map<string, string>();
  for (const { content } of others.filter(({ type }) => type === "stream")) {
    const name = getString(content, "name") ?? "stream";
    streams.set(name, (streams.get(name) ?? "") + getString(content, "text"));
  }
  const texts = [
    ...[...streams].sort().map(([name, text]) => `${quote(name)} ${canonical(quote(text))}`),
    ...others.filter(({ type }) => type !== "stream").map((message) => described(message, quote)),
  ];
  const left = texts.length - SHOWN.messages;
  const shown = [
    ...texts.slice(0, SHOWN.messages),
    ...(left > 0 ? [plural(left, "more message")] : []),
    ...(reply ? [described(reply, quote)] : []),
  ];
  const hint = reply?.type === "debug_reply" && isEmptyObject(reply.content) ? NOT_STARTED : "";
  if (shown.length === 0) return "the step had no output and no reply";
  return `the step had ${shown.map((text) => truncate(text, SHOWN.characters)).join(", ")}${hint}`;
}

const isRoutine = ({ type, content }: Message): boolean =>
  type === "status" || type === "execute_input" || isRacing(type, content);

function described({ type, content }: Message, quote: Quote): string {
  const error = errorText(content, quote);
  return `${type} ${error ? canonical(error) : canonical(mapStrings(content ?? null, quote))}`;
}
