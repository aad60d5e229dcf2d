// A script of a dozen lines for a bug that shows in one message, such as a missing field. It sends the requests, and
// prints that message.
import type { Case } from "../../case/case.js";
import type { Step } from "../../case/step.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { replyTypeOf } from "../../jupyter/protocol/message.js";
import { literal } from "../../jupyter/protocol/python.js";
import { planExchanges, requestOf } from "../../record/request.js";
import { launchOf } from "./launch.js";

interface BriefOptions {
  kernel: KernelSpec;
  /** The index of the step that gets the message. Absent if the message is the kernel's `kernel_info_reply`. */
  step?: number;
  /** The channel and the type of the message. */
  channel: string;
  type: string;
}

/** A request that is only sent and answered, with nothing that the script would have to do beside. */
function isPlain(step: Step): boolean {
  const { queue, until, uses, interrupt_after, stdin, metadata, buffers, subshell_id } = step;
  const extras = [queue, until, uses, interrupt_after, stdin, metadata, buffers, subshell_id];
  return replyTypeOf(step.type) !== undefined && extras.every((extra) => extra === undefined);
}

/** Gives `undefined` if the case needs the whole script of `script.ts`. */
export function briefScriptOf(testCase: Case, { kernel, step, channel, type }: BriefOptions): string | undefined {
  if (kernel.inBrowser) return undefined;
  const { settings } = testCase;
  const steps = testCase.steps.slice(0, (step ?? -1) + 1);
  const endsProcessEarly = steps.slice(0, -1).some(({ type }) => type === "shutdown_request");
  if (!steps.every(isPlain) || endsProcessEarly || settings.setup) return undefined;

  const requests = planExchanges(steps).map((exchange) => ({
    ...exchange.step,
    content: requestOf(exchange, undefined, new Map()).content,
  }));
  const last = requests.at(-1) ?? { channel: "shell", type: "kernel_info_request", content: {} };
  const messageOf = (request: typeof last): string =>
    `client.session.msg(${literal(request.type)}, ${literal(request.content)})`;
  const { definitions, manager } = launchOf(kernel, testCase);
  const env = Object.keys(settings.env).length > 0 ? `env={**os.environ, **${literal(settings.env)}}` : "";
  const body = [
    ...definitions,
    `manager = ${manager}`,
    `manager.start_kernel(${env})`,
    "client = manager.client()",
    "client.wait_for_ready(60)",
    ...requests
      .slice(0, -1)
      .map((each) => `client.${each.channel}_channel.send(${messageOf(each)}); client.get_${each.channel}_msg()`),
    `client.${last.channel}_channel.send(request := ${messageOf(last)})`,
    `messages = iter(lambda: client.get_${channel}_msg(timeout=60), None)`,
    `print(next(m["content"] for m in messages if (m["msg_type"], m["parent_header"].get("msg_id")) == (${literal(type)}, request["msg_id"])))`,
    "manager.shutdown_kernel(now=True)",
  ].join("\n");
  const modules = ["os", "sys"].filter((name) => new RegExp(`\\b${name}\\.\\w`).test(body));
  const names = definitions.length > 0 ? "KernelManager, kernelspec" : "KernelManager";
  return `${modules.map((name) => `import ${name}\n`).join("")}from jupyter_client import ${names}\n\n${body}\n`;
}
