import type { Session } from "../kernel/session.js";
import { getString } from "../protocol/json.js";
import { errorText } from "../protocol/message.js";
import type { Settings } from "../suite/settings.js";
import type { Step } from "../suite/step.js";
import { Collector } from "./collector.js";
import type { Exchange, Recording } from "./exchange.js";
import { Finisher } from "./finish.js";
import { planExchanges, prepareRequest } from "./request.js";

/** Runs the setting `setup` in a new process. Gives the fault, if it does not end well. */
export async function runSetup(
  settings: Settings,
  session: Session,
  recording: Recording,
): Promise<string | undefined> {
  if (!settings.setup) return undefined;
  const step: Step = {
    kind: "execute",
    title: "setup",
    line: 0,
    channel: "shell",
    type: "execute_request",
    content: { code: settings.setup, store_history: false },
    settings: { ...settings, settle: 0 },
  };
  const [exchange] = planExchanges([step]) as [Exchange];
  const collector = new Collector(settings.max_output_mb, {});
  prepareRequest(exchange, undefined, (placeholder) => placeholder)(session);
  collector.open([exchange], session);
  const earlyEnd = await new Finisher(session, collector, {}).finish([exchange], false);
  recording.setups.push(exchange);
  recording.log = session.log();

  const { content } = exchange.reply ?? {};
  if (!earlyEnd && (getString(content, "status") ?? "ok") === "ok") return undefined;
  const cause = await recording.quoting((quote) => {
    if (!earlyEnd) return errorText(content, quote) || "it ended with an error";
    return typeof earlyEnd.cause === "string" ? earlyEnd.cause : earlyEnd.cause(quote);
  });
  return `setup must not fail, but it did (${cause})`;
}
