// The checks in which requests are sent while a cell is running: the debugger, control requests and subshells.
import { featuresOf } from "../../../jupyter/protocol/features.js";
import { canonical, get, getString, type Json, type JsonObject } from "../../../jupyter/protocol/json.js";
import { type Exchange, isDuring } from "../../../record/exchange.js";
import { type Ask, type Check, type Examination, expect, expectOk, supported, testable } from "../examination.js";

const STOPS = { until: "debug_event:stopped" };
const THREAD = { threadId: "<thread>" };

const debug = (command: string, args: JsonObject = {}, options: JsonObject = {}): Ask => ({
  kind: "debug",
  command,
  arguments: args,
  expect: "ok",
  ...options,
});

const onControl = (msg_type: string, options: JsonObject = {}): Ask => ({
  kind: "request",
  msg_type,
  channel: "control",
  ...options,
});

const START = [debug("initialize", { clientID: "golden", adapterID: "golden" }), debug("attach")];
const STACK = debug("stackTrace", THREAD, { save: { frame: "body.stackFrames.0.id" } });
const stopping = (code: string): Ask => ({ code, ...STOPS, save: { thread: "debug_event.body.threadId" } });

/** The steps up to a breakpoint on line 2 of the `function_call` sample. */
function upToBreakpoint(exam: Examination): Ask[] {
  const code = exam.sample("function_call");
  return [
    ...START,
    debug("dumpCell", { code }, { save: { file: "body.sourcePath" } }),
    debug("setBreakpoints", { source: { path: "<file>" }, breakpoints: [{ line: 2 }] }),
    debug("configurationDone"),
    stopping(code),
  ];
}

/** Runs a conversation, and then ends the kernel, whose debugger or cell must not reach the next check. */
async function converse(exam: Examination, feature: string | undefined, asks: () => Ask[]): Promise<Exchange[]> {
  const { info } = await exam.kernel.session();
  if (feature) supported(featuresOf(info?.content).includes(feature), `it does not declare the feature "${feature}"`);
  testable(exam.kernel.backend.owned, "it would leave a cell running in a kernel that golden did not start");
  const steps = asks();
  try {
    return await exam.ask(...steps);
  } finally {
    await exam.kernel.end(false);
  }
}

function listIn(exchange: Exchange | undefined, key: string): Json[] {
  const list = get(exchange?.reply?.content, "body", key);
  return Array.isArray(list) ? list : [];
}

const replyTo = (command: string, exchanges: Exchange[]): Exchange | undefined =>
  exchanges.findLast(({ step }) => step.content.command === command);

function expectLine(exchanges: Exchange[], line: number): void {
  const found = get(listIn(replyTo("stackTrace", exchanges), "stackFrames")[0], "line");
  expect(found === line, `the top frame is on line ${canonical(found ?? null)}, and not on line ${line}`);
}

function expectReason(exchange: Exchange | undefined, reason: string): void {
  const found = getString(exchange?.awaited?.content, "body", "reason");
  expect(found === reason, `the reason of the stopped event is ${canonical(found ?? null)}, and not "${reason}"`);
}

const awaiting = (exchanges: Exchange[]): Exchange[] => exchanges.filter(({ awaited }) => awaited);

/** A cell that runs until the check ends the kernel. */
const sleeping = (exam: Examination): Ask => ({ code: exam.sample("sleep"), until: "status:busy" });

export const CONVERSATIONS: Check[] = [
  [
    "debug-breakpoint",
    "a cell stops at a breakpoint, shows its stack, and goes on",
    async (exam) => {
      const all = await converse(exam, "debugger", () => [...upToBreakpoint(exam), STACK, debug("continue", THREAD)]);
      const [cell] = awaiting(all);
      expectReason(cell, "breakpoint");
      expectLine(all, 2);
      if (cell) expectOk(cell);
    },
  ],
  [
    "debug-variables",
    "a stopped frame shows its variables",
    async (exam) => {
      const all = await converse(exam, "debugger", () => [
        ...upToBreakpoint(exam),
        STACK,
        debug("scopes", { frameId: "<frame>" }, { save: { locals: "body.scopes.0.variablesReference" } }),
        debug("variables", { variablesReference: "<locals>" }),
        debug("continue", THREAD),
      ]);
      const variable = listIn(replyTo("variables", all), "variables").find((each) => get(each, "name") === "number");
      expect(
        getString(variable, "value")?.includes("21"),
        'the first scope has no variable "number" with the value 21',
      );
    },
  ],
  [
    "debug-step",
    "a single step stops on the next line",
    async (exam) => {
      const steps = [debug("next", THREAD, STOPS), STACK, debug("continue", THREAD)];
      const all = await converse(exam, "debugger", () => [...upToBreakpoint(exam), ...steps]);
      expectReason(replyTo("next", all), "step");
      expectLine(all, 3);
    },
  ],
  [
    "debug-exception",
    "a cell stops where an exception is raised",
    async (exam) => {
      const all = await converse(exam, "debugger", () => [
        ...START,
        debug("setExceptionBreakpoints", { filters: ["raised"] }),
        debug("configurationDone"),
        stopping(exam.sample("error")),
        debug("setExceptionBreakpoints", { filters: [] }),
        debug("continue", THREAD),
      ]);
      expectReason(awaiting(all)[0], "exception");
    },
  ],
  [
    "control-queue",
    "control requests that are sent at once are each answered, in order",
    async (exam) => {
      exam.needControl();
      const asks = [0, 1, 2].map((at) => onControl("kernel_info_request", { queue: at > 0 }));
      const replies = (await exam.ask(...asks)).map(({ reply }) => reply);
      const arrivals = replies.map((reply) => reply?.number ?? 0);
      expect(
        arrivals.every((number, at) => number > (arrivals[at - 1] ?? 0)),
        "a later request was answered before an earlier request",
      );
    },
  ],
  [
    "subshells",
    "a subshell runs code while the main shell is busy, and names itself in parent headers",
    async (exam) => {
      const [, created, inSubshell] = await converse(exam, "kernel subshells", () => [
        sleeping(exam),
        onControl("create_subshell_request", { save: { subshell: "subshell_id" } }),
        { code: exam.sample("stdout"), subshell_id: "<subshell>" },
        { kind: "shutdown" },
      ]);
      expect(created && isDuring(created), "create_subshell_request waited for the running cell");
      expect(inSubshell && isDuring(inSubshell), "the subshell waited for the main shell");
      expectOk(inSubshell);
      const id = get(created.reply?.content, "subshell_id");
      const wrong = inSubshell.messages.find(
        ({ via, parent_header }) => !via && get(parent_header, "subshell_id") !== id,
      );
      expect(!wrong, `the parent header of ${wrong?.type} does not name the subshell`);
    },
  ],
];
