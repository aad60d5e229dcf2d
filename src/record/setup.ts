import type { Settings } from "../case/settings.js";
import type { Step } from "../case/step.js";
import type { Session } from "../jupyter/kernel/session.js";
import { getString, type JsonObject } from "../jupyter/protocol/json.js";
import { errorText } from "../jupyter/protocol/message.js";
import { Collector } from "./collector.js";
import type { Exchange, Recording } from "./exchange.js";
import { errorIn } from "./faults.js";
import { Finisher } from "./finish.js";
import { planExchanges, prepareRequest } from "./request.js";

/**
 * Runs an `execute_request` that is not one of the case's steps. If it ends early, as by a timeout, `cause` says why.
 */
export async function runAside(
  content: JsonObject,
  settings: Settings,
  session: Session,
  { quoting }: Recording,
): Promise<{ exchange: Exchange; cause?: string }> {
  const step: Step = {
    kind: "execute",
    title: "",
    line: 0,
    channel: "shell",
    type: "execute_request",
    content,
    settings: { ...settings, settle: 0 },
  };
  const [exchange] = planExchanges([step]) as [Exchange];
  const collector = new Collector(settings.max_output_mb, {});
  prepareRequest(exchange)(session);
  collector.begin([exchange], session);
  const { cause } = (await new Finisher(session, collector, {}).finish([exchange], false)) ?? {};
  session.listener = () => {};
  return { exchange, cause: typeof cause === "function" ? await quoting(cause) : cause };
}

/** Runs the setting `setup` in a kernel that has just started. Returns the fault, if the code fails. */
export async function runSetup(
  settings: Settings,
  session: Session,
  recording: Recording,
): Promise<string | undefined> {
  if (!settings.setup) return undefined;
  const { exchange, cause } = await runAside(
    { code: settings.setup, store_history: false },
    settings,
    session,
    recording,
  );
  recording.setups.push(exchange);

  const raised = errorIn(exchange);
  if (!cause && !raised && (getString(exchange.reply?.content, "status") ?? "ok") === "ok") return undefined;
  const content = (raised ?? exchange.reply)?.content;
  const error = cause ?? (await recording.quoting((quote) => errorText(content, quote)));
  return `setup must not fail, but it did (${error || "it ended with an error"})`;
}
