// A scene is a few steps that a front end could send together. A generated case is many scenes in a row.
import { codePointCount } from "../../base/code-points.js";
import type { WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import { ask, request, run } from "../generated/steps.js";
import type { Samples } from "../samples/samples.js";
import { CodeMaker } from "./code.js";
import type { Random } from "./random.js";

/** What is known of the kernel. */
export interface Abilities {
  samples: Samples;
  /** The x of its protocol version 5.x. */
  minor: number;
  interruptMode: "signal" | "message";
}

export interface Scene {
  name: string;
  steps: WrittenStep[];
}

interface SceneContext extends Abilities {
  random: Random;
  code: CodeMaker;
}

type Maker = (context: SceneContext) => WrittenStep[];

const times = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);
const queued = (step: WrittenStep): WrittenStep => ({ ...step, options: { ...step.options, queue: true } });

function executeOptions({ random, code }: SceneContext): JsonObject {
  const user_expressions = { one: code.oneOf(["result"]), other: code.oneOf(["syntax_error", "name"]) };
  return random.someOf({ silent: true, store_history: false, user_expressions, stop_on_error: true }, 4);
}

function atCursor({ random, code }: SceneContext): { code: string; cursor_pos: number } {
  const text = code.toRead();
  return { code: text, cursor_pos: random.below(codePointCount(text) + 1) };
}

function reading(kind: string, context: SceneContext, options: JsonObject = {}): WrittenStep {
  const { code, cursor_pos } = atCursor(context);
  return ask(kind, { cursor_pos, ...options }, code);
}

function historyContent({ random }: SceneContext): JsonObject {
  const [n, start] = [random.pick([0, 1, 3, 1000]), random.below(4)];
  const access = random.pick<JsonObject>([
    { hist_access_type: "tail", n },
    { hist_access_type: "range", session: random.pick([0, -1, 1]), start, stop: start + random.below(4) },
    {
      hist_access_type: "search",
      pattern: random.pick(["*", "?*", "", "*[(*"]),
      ...random.someOf({ n, unique: true }),
    },
  ]);
  return { output: random.oneIn(2), raw: random.oneIn(2), ...access };
}

/** A request with only the fields that the specification requires. */
function bareRequest(context: SceneContext): [type: string, content: JsonObject] {
  return context.random.pick<[string, JsonObject]>([
    ["execute_request", { code: context.code.oneOf(["stdout", "result", "error"]) }],
    ["inspect_request", atCursor(context)],
    ["complete_request", atCursor(context)],
    ["is_complete_request", { code: context.code.whole() }],
    ["history_request", historyContent(context)],
    ["kernel_info_request", {}],
    ["comm_info_request", {}],
  ]);
}

function interruptible(
  context: SceneContext,
  code: string | undefined,
  seconds: number[],
  options: JsonObject = {},
): WrittenStep[] {
  if (code === undefined) return [];
  const step = run(code, { interrupt_after: context.random.pick(seconds), ...options });
  return context.random.oneIn(4) ? [step, queued(run(context.code.whole()))] : [step];
}

const ANY_MOMENT = [0, 0.005, 0.02, 0.1, 0.2, 0.2];
const AT_ONCE = [0, 0, 0.001, 0.002, 0.004, 0.007, 0.012];

/** A scene that the kernel has no sample for has no steps. */
const MAKERS: Record<string, Maker> = {
  execute: (context) => times(2, () => run(context.code.whole(), executeOptions(context))),
  blank: (context) => [run(context.code.blank(), executeOptions(context))],
  "cut off": ({ code }) => [run(code.cutOff())],
  unbalanced: ({ code }) => [run(code.unbalanced())],
  complete: (context) => times(2, () => reading("complete", context)),
  inspect: (context) => times(2, () => reading("inspect", context, { detail_level: context.random.below(2) })),
  is_complete: ({ code }) => times(2, () => ask("is_complete", {}, code.any())),
  history: (context) => [ask("history", historyContent(context))],
  "fewest fields": (context) => [request(...bareRequest(context))],
  "unknown field"(context) {
    const [type, content] = bareRequest(context);
    return [
      request(type, { ...content, golden_unknown: 1 }, context.random.someOf({ metadata: { golden_unknown: 1 } })),
    ];
  },
  queue(context) {
    const { random, code } = context;
    const other = (): WrittenStep =>
      random.pick([
        run(code.whole()),
        run(code.oneOf(["error"])),
        run(code.oneOf(["stdout"])),
        reading("complete", context),
        ask("kernel_info"),
      ]);
    const head = run(code.oneOf(["slow_error", "error", "stdout"]), random.someOf({ stop_on_error: false }, 3));
    return [head, ...times(1 + random.below(3), other).map(queued)];
  },
  prompt({ samples, random, code }) {
    if (samples.stdin === undefined) return [];
    const answer = random.pick(["Ada", "", " é 🙂 "]);
    return [run(code.oneOf(["stdin", "password"]), random.oneIn(3) ? { allow_stdin: false } : { stdin: [answer] })];
  },
  comm({ samples, random }) {
    const comm_id = `golden-${random.below(1000)}`;
    const open = ask("comm_open", { comm_id, target_name: random.pick(["golden", "golden.unknown"]) });
    const later = [
      ask("comm_msg", { comm_id, ...random.someOf({ data: { n: 1 }, buffers: ["AAH/"] }) }),
      ask("comm_info", random.someOf({ target_name: "golden" })),
      ask("comm_close", { comm_id }),
    ];
    return [...(samples.comm_target ? [run(samples.comm_target)] : []), open, ...random.shuffled(later)];
  },
  control({ minor, interruptMode }) {
    const types = [minor >= 5 && "kernel_info_request", interruptMode === "message" && "interrupt_request"];
    return types.flatMap((type) => (type ? request(type, undefined, { channel: "control" }) : []));
  },
  "interrupt a sleep": (context) => interruptible(context, context.samples.sleep, ANY_MOMENT),
  "interrupt an await": (context) => interruptible(context, context.samples.async_sleep, [0.05, 0.1, 0.2, 0.3]),
  "interrupt a prompt": (context) => interruptible(context, context.samples.stdin, [0.1, 0.2], { stdin: [] }),
  "interrupt a short step": (context) =>
    times(3, () => interruptible(context, context.code.oneOf(["stdout", "stdout", "result"]), AT_ONCE)).flat(),
  restart: ({ random }) => (random.oneIn(4) ? [ask("restart")] : []),
};

/** Each kind of scene once, in the seed's order. */
export function scenesFor(abilities: Abilities, random: Random): Scene[] {
  const context = { ...abilities, random, code: new CodeMaker(abilities.samples, random) };
  const scenes = random.shuffled(Object.entries(MAKERS)).map(([name, make]) => ({ name, steps: make(context) }));
  return scenes.filter(({ steps }) => steps.length > 0);
}
