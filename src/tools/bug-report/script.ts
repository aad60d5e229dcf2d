// A case as a Python script, for a kernel's maintainer who has jupyter_client and no golden.
import type { Case } from "../../case/case.js";
import { namesIn, partsOfUntil, staysOpen, waitsFor } from "../../case/conversation.js";
import type { Step } from "../../case/step.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import type { Json } from "../../jupyter/protocol/json.js";
import { literal } from "../../jupyter/protocol/python.js";
import type { Exchange } from "../../record/exchange.js";
import { endsProcess } from "../../record/finish.js";
import { groupByQueue, planExchanges, requestOf } from "../../record/request.js";
import { isSaverOf } from "../../record/saved.js";
import { functionsFor } from "./functions.js";
import { launchOf } from "./launch.js";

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

/**
 * The text of the script. With `options.test`, the script exits with 1 when that test shows the bug. There is no
 * script for a kernel in a browser.
 */
export function scriptOf(testCase: Case, options: ScriptOptions): string | undefined {
  if (typeof options.kernel !== "string" && options.kernel.inBrowser) return undefined;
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

/**
 * The Python lines that send the case's steps, up to the end of the step at `index`. That step's variable is `step`, and
 * the first step's is `first`.
 */
function requestLines({ steps, settings }: Case, index: number | undefined): string[] {
  if (index === undefined) return ['step = finish(send("kernel_info_request", {}))'];
  const exchanges = planExchanges(steps);
  const groups = groupByQueue(exchanges);
  const nameOf = (exchange: Exchange): string => {
    const at = exchanges.indexOf(exchange);
    if (at === index) return "step";
    return at === 0 ? "first" : `step_${at + 1}`;
  };
  const names: Names = { nameOf, exchanges };
  const setup = settings.setup
    ? [`finish(send("execute_request", ${literal({ code: settings.setup, silent: false, store_history: false })}))`]
    : [];
  const lines = [...setup];
  let open: Exchange[] = [];
  for (const [at, group] of groups.entries()) {
    const next = groups[at + 1]?.[0];
    lines.push(...group.map((each, place) => sendLine(each, (group[place + 1] ?? next)?.step, names)));
    lines.push(...group.flatMap((each) => waitLines(each, nameOf(each))));
    open.push(...group.filter(({ step }) => staysOpen(step)));
    const due = open.filter(({ step }) => !next || waitsFor(next.step, step));
    lines.push(...due.map((each) => `finish(${nameOf(each)})`));
    open = group.some(endsProcess) ? [] : open.filter((each) => !due.includes(each));
    const isOver = (!next || exchanges.indexOf(next) > index) && !open.some((each) => nameOf(each) === "step");
    if (isOver) break;
    if (group.some(endsProcess)) lines.push("restart()", ...setup);
  }
  return lines;
}

/** The case's steps, and the Python variable of each. */
interface Names {
  exchanges: Exchange[];
  nameOf(exchange: Exchange): string;
}

function sendLine(exchange: Exchange, next: Step | undefined, { exchanges, nameOf }: Names): string {
  const { step } = exchange;
  const values = step.uses?.map((name) => {
    const saver = exchanges.slice(0, exchanges.indexOf(exchange)).findLast((each) => isSaverOf(name, each));
    const value = saver ? `field(${nameOf(saver)}, ${literal(saver.step.save?.[name.slice(1, -1)])})` : "os.getcwd()";
    return `${literal(name)}: ${value}`;
  });
  const filled = (value: Json): string =>
    namesIn(value).some((name) => step.uses?.includes(name))
      ? `fill(${literal(value)}, {${values?.join(", ")}})`
      : literal(value);
  const more = [
    step.channel === "control" && '"control"',
    step.stdin?.length && `answers=${filled(step.stdin)}`,
    step.subshell_id && `subshell=${filled(step.subshell_id)}`,
    step.metadata && `metadata=${filled(step.metadata)}`,
    step.buffers && `buffers=[base64.b64decode(each) for each in ${literal(step.buffers)}]`,
  ];
  const { content } = requestOf(exchange, next, new Map());
  return `${nameOf(exchange)} = send(${[literal(step.type), filled(content), ...more.filter(Boolean)].join(", ")})`;
}

function waitLines({ step }: Exchange, name: string): string[] {
  const { interrupt_after, type, settings, until } = step;
  const awaited = until === undefined ? undefined : partsOfUntil(until);
  return [
    interrupt_after !== undefined && `interrupt(${name}, ${interrupt_after})`,
    !staysOpen(step) && `finish(${name}${type.endsWith("_request") ? "" : ", has_reply=False"})`,
    awaited && `until(${name}, ${literal(awaited.type)}, ${literal(awaited.text)})`,
    settings.settle > 0 && `listen(${settings.settle})`,
  ].filter((line) => typeof line === "string");
}
