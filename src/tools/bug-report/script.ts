// A case as a Python script, for a kernel's maintainer who has jupyter_client and no golden.
import type { NonEmpty } from "../../base/lists.js";
import type { Case } from "../../case/case.js";
import { resolvedArgv } from "../../jupyter/kernel/local/command.js";
import { installedKernels, type KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { literal } from "../../jupyter/protocol/python.js";
import type { Exchange } from "../../record/exchange.js";
import { endsProcess } from "../../record/finish.js";
import { groupByQueue, planExchanges, requestOf } from "../../record/request.js";

interface ScriptOptions {
  /** The kernel, or its name. */
  kernel: KernelSpec | string;
  /** The index of the step that shows the bug. Absent if the bug is in the kernel's `kernel_info_reply`. */
  step?: number;
  test?: string;
  /** How many fresh kernels the script tries, since a race may not show in the first. */
  tries: number;
  /** How many times the steps are sent to each kernel. */
  repeats?: number;
}

/** Python helpers, by name. A script includes only the helpers that it calls. */
const FUNCTIONS: Record<string, string> = {
  send: `class Step(list):
    """The messages that came for one request."""

def send(msg_type, content, channel="shell", answers=(), **more):
    request = {**client.session.msg(msg_type, content), **more}
    step = steps[request["msg_id"]] = Step()
    step.request, step.answers = content, list(answers)
    client.session.send(getattr(client, f"{channel}_channel").socket, request)
    print("sent", msg_type, content)
    return step`,
  listen: `def listen(seconds, until=lambda: False):
    end = time.time() + seconds
    while not until() and time.time() < end and manager.provisioner.process.poll() is None:
        for channel in ("iopub", "shell", "control", "stdin"):
            if getattr(client, f"{channel}_channel").socket.poll(channel == "iopub"):
                try:
                    message = client.session.recv(getattr(client, f"{channel}_channel").socket)[1]
                except Exception as error:
                    message = {"msg_type": "unreadable", "parent_header": {}, "content": {"error": error}}
                parent = (message["parent_header"] or {}).get("msg_id")
                step = steps.get(parent, [*steps.values()][-1])
                step.append({**message, "channel": channel, "is_stray": parent not in steps})
                print("  came", message["msg_type"], str(message["content"])[:300])
                if channel == "stdin" and step.answers:
                    client.input(step.answers.pop(0))`,
  finish: `def finish(step, has_reply=True):
    listen(TIMEOUT, lambda: "idle" in states(step) or (replies(step) and "busy" not in states(step)))
    listen(2, lambda: replies(step) or not has_reply)
    listen(0.1)
    return step`,
  interrupt: `def interrupt(step, seconds):
    # Each client has its own delay, so after the first attempt a race is tried at other moments too.
    if attempt == 0 or random.random() < 0.5:
        listen(TIMEOUT, lambda: states(step) or replies(step))
        listen(random.uniform(0, seconds + 0.002) if attempt else seconds, lambda: replies(step))
    else:
        time.sleep(random.uniform(0, min(seconds, 0.005) + 0.002))
    if not replies(step):
        manager.interrupt_kernel()
        print("interrupted")`,
  restart: `def restart():
    manager.restart_kernel(now=True)
    client.wait_for_ready(60)`,
  has_died: `def has_died():
    listen(2)
    return not manager.is_alive()`,
  replies: `def replies(step):
    return [m for m in step if m["channel"] in ("shell", "control") and not m["is_stray"]]`,
  states: `def states(step):
    return [m["content"]["execution_state"] for m in step if m["msg_type"] == "status" and not m["is_stray"]]`,
  types: `def types(step):
    return [m["msg_type"] for m in step]`,
  answer: `def answer(step):
    text = "".join(m["content"].get("text", "") for m in step if m["msg_type"] == "stream")
    return text, [m["content"]["data"] for m in step if "data" in m["content"]], [m["content"].get("status") for m in replies(step)]`,
  values: `def values(value, path):
    if not path:
        return [value]
    members = dict(value.items() if isinstance(value, dict) else enumerate(value if isinstance(value, list) else []))
    return [each for key in members if path[0] in (key, "*") for each in values(members[key], path[1:])]`,
};

/** The text of the script. With `options.test`, the script exits with 1 when that test shows the bug. */
export function scriptOf(testCase: Case, options: ScriptOptions): string {
  const { test, tries, repeats = 1 } = options;
  const body = [...requestLines(testCase, options.step), ...(test ? [`return ${test}`] : [])];
  const scenario = ["def shows_it():", ...body.map((line) => `    ${line}`)].join("\n");
  const { definitions, manager } = launchOf(options.kernel, testCase);
  const call = repeats > 1 ? `any(shows_it() for repeat in range(${repeats}))` : "shows_it()";
  const main = `os.makedirs(jupyter_runtime_dir(), exist_ok=True)
for attempt in range(${tries}):
    manager, steps = ${manager}, {}
    manager.start_kernel(${Object.keys(testCase.settings.env).length > 0 ? `env={**os.environ, **${literal(testCase.settings.env)}}` : ""})
    client = manager.client()
    client.start_channels(hb=False)
    try:
        client.wait_for_ready(60)
        finish(send("kernel_info_request", {}))
        ${test ? `if ${call}:\n            sys.exit("The fault showed.")` : call}
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)${test ? '\nprint("The fault did not show.")' : ""}`;

  const timeout = Math.max(...testCase.steps.map(({ settings }) => settings.timeout));
  const parts = [`TIMEOUT = ${timeout}`, ...definitions, ...functionsFor(scenario), scenario, main].join("\n\n");
  const modules = ["base64", "json", "os", "random", "sys", "time"].filter((name) =>
    new RegExp(`\\b${name}\\.\\w`).test(parts),
  );
  const names = definitions.length > 0 ? "KernelManager, kernelspec" : "KernelManager";
  return `import ${modules.join(", ")}\nfrom jupyter_client import ${names}\nfrom jupyter_core.paths import jupyter_runtime_dir\n\n${parts}\n`;
}

function functionsFor(scenario: string): string[] {
  const needed = new Set([scenario]);
  for (const text of needed) {
    for (const [name, source] of Object.entries(FUNCTIONS))
      if (new RegExp(`(?<![\\w.])${name}\\(`).test(text)) needed.add(source);
  }
  return Object.values(FUNCTIONS).filter((source) => needed.has(source));
}

/**
 * The Python lines that send the case's steps, up to the end of the queue that holds the step at `index`. That step's
 * variable is `step`, and the first step's is `first`.
 */
function requestLines({ steps, settings }: Case, index: number | undefined): string[] {
  if (index === undefined) return ['step = finish(send("kernel_info_request", {}))'];
  const exchanges = planExchanges(steps);
  const groups = groupByQueue(exchanges);
  const last = groups.findIndex((group) => group.some((exchange) => exchanges.indexOf(exchange) >= index));
  const nameOf = (exchange: Exchange): string => {
    const at = exchanges.indexOf(exchange);
    if (at === index) return "step";
    return at === 0 ? "first" : `step_${at + 1}`;
  };
  const setup = settings.setup
    ? [`finish(send("execute_request", ${literal({ code: settings.setup, silent: false, store_history: false })}))`]
    : [];
  const lines = groups
    .slice(0, last + 1)
    .flatMap((group, at) => [
      ...groupLines(group, nameOf),
      ...(at < last && group.some(endsProcess) ? ["restart()", ...setup] : []),
    ]);
  return [...setup, ...lines];
}

function groupLines(group: NonEmpty<Exchange>, nameOf: (exchange: Exchange) => string): string[] {
  const sends = group.map((exchange, at) => {
    const { step, recordedContent } = exchange;
    const { content } = requestOf(step, recordedContent, group[at + 1]?.step, (placeholder) => placeholder);
    const more = [
      step.channel === "control" && '"control"',
      step.stdin?.length && `answers=${literal(step.stdin)}`,
      step.metadata && `metadata=${literal(step.metadata)}`,
      step.buffers && `buffers=[base64.b64decode(each) for each in ${literal(step.buffers)}]`,
    ];
    return `${nameOf(exchange)} = send(${[literal(step.type), literal(content), ...more.filter(Boolean)].join(", ")})`;
  });
  const waits = group.flatMap((exchange) => {
    const { interrupt_after, type, settings } = exchange.step;
    return [
      ...(interrupt_after === undefined ? [] : [`interrupt(${nameOf(exchange)}, ${interrupt_after})`]),
      `finish(${nameOf(exchange)}${type.endsWith("_request") ? "" : ", has_reply=False"})`,
      ...(settings.settle > 0 ? [`listen(${settings.settle})`] : []),
    ];
  });
  return [...sends, ...waits];
}

/** How the script starts the kernel: by name if Jupyter can find it by that name, and otherwise by its command. */
function launchOf(kernel: KernelSpec | string, { settings }: Case): { definitions: string[]; manager: string } {
  const isKnown =
    typeof kernel === "string" ||
    kernel.origin === "ipykernel" ||
    installedKernels().get(kernel.name) === kernel.folder;
  if (isKnown)
    return {
      definitions: [],
      manager: `KernelManager(kernel_name=${literal(typeof kernel === "string" ? kernel : kernel.name)})`,
    };
  const argv = resolvedArgv(kernel, settings.env);
  const fields = `argv=${literal(argv)}, env=${literal(kernel.env ?? {})}, interrupt_mode=${literal(kernel.interrupt_mode ?? "signal")}`;
  const specs = `class Specs(kernelspec.KernelSpecManager):
    def get_kernel_spec(self, name):
        return kernelspec.KernelSpec(${fields})`;
  return { definitions: [specs], manager: "KernelManager(kernel_spec_manager=Specs())" };
}
