// The topics in which steps act while a cell is running: the debugger, and requests on control and in a subshell.
import type { WrittenStep } from "../../case/write.js";
import { canonical, type JsonObject } from "../../jupyter/protocol/json.js";
import { NEUTRAL_CODE, type Samples } from "../samples/samples.js";
import { ask, type Outline, request, run, together } from "./steps.js";

const ON_CONTROL = { channel: "control" };
const STOPS = { until: "debug_event:stopped" };
const THREAD = { threadId: "<thread>" };

function debug(command: string, title: string, args?: JsonObject, options: JsonObject = {}): WrittenStep {
  return { kind: "debug", title, options: { command, ...options }, body: args && canonical(args) };
}

const CLIENT = {
  clientID: "golden",
  adapterID: "golden",
  pathFormat: "path",
  linesStartAt1: true,
  columnsStartAt1: true,
};

const stack = (title: string, levels: number): WrittenStep =>
  debug("stackTrace", title, { ...THREAD, levels }, { save: { frame: "body.stackFrames.0.id" } });

/** `features` are those that the kernel declares. */
export function debugging({ function_call: code, error, define, name }: Samples, features: string[]): Outline {
  if (!features.includes("debugger") || code === undefined) return [];
  const breakpoints = (...lines: number[]): JsonObject => ({
    source: { path: "<file>" },
    breakpoints: lines.map((line) => ({ line })),
  });
  const stops = { ...STOPS, save: { thread: "debug_event.body.threadId" } };
  const [locals, outer] = [0, 1].map((at) => `body.scopes.${at}.variablesReference`) as [string, string];
  const ownToProcess = { ignore: ["body.tmpFilePrefix", "body.hashSeed"] };
  const detach = { restart: false, terminateDebuggee: false };
  return [
    debug("initialize", "starts the debugger", CLIENT),
    debug("attach", "attaches it"),
    ...together(
      run("defines a variable", define),
      debug("inspectVariables", "lists it while nothing is stopped"),
      name === undefined ? undefined : debug("richInspectVariables", "shows it richly", { variableName: name }),
    ),
    debug("dumpCell", "takes a cell", { code }, { save: { file: "body.sourcePath" } }),
    debug("source", "gives its source back", { source: { path: "<file>" }, sourceReference: 0 }),
    debug("setBreakpoints", "sets a breakpoint", breakpoints(2)),
    debug("configurationDone", "is ready"),
    debug("debugInfo", "remembers the breakpoint", undefined, ownToProcess),
    run("stops at the breakpoint", code, stops),
    stack("shows the stack", 2),
    debug("scopes", "shows the scopes", { frameId: "<frame>" }, { save: { locals, outer } }),
    debug("variables", "shows the local variables", { variablesReference: "<locals>" }),
    debug("variables", "shows the next scope, asked for at once", { variablesReference: "<outer>" }, { queue: true }),
    debug("next", "takes a single step", THREAD, STOPS),
    stack("is on the next line", 1),
    debug("evaluate", "evaluates in that frame", { expression: "twice + 1", frameId: "<frame>" }),
    debug("richInspectVariables", "shows a local variable richly", { variableName: "twice", frameId: "<frame>" }),
    debug("stepOut", "steps out of the function", THREAD, STOPS),
    stack("is back in the cell", 1),
    debug("continue", "says that it goes on", THREAD, { until: "debug_event:continued" }),
    run("has ended the cell", NEUTRAL_CODE),
    debug("setBreakpoints", "moves the breakpoint to the call", breakpoints(code.split("\n").length)),
    run("stops at the call", code, stops),
    debug("stepIn", "steps into the function", THREAD, STOPS),
    stack("is in the function", 2),
    debug("setBreakpoints", "clears the breakpoint while it is stopped", breakpoints()),
    debug("continue", "lets the cell end", THREAD),
    run("passes the line with no breakpoint", code),
    ...together(
      debug("setExceptionBreakpoints", "is told to stop at exceptions", { filters: ["raised"] }),
      run("stops at an exception", error, { ...stops, expect: "error" }),
      stack("shows where it was raised", 1),
      debug("setExceptionBreakpoints", "is told to pass exceptions", { filters: [] }),
      debug("continue", "lets the error end the cell", THREAD),
    ),
    debug("setBreakpoints", "sets the breakpoint again", breakpoints(2)),
    debug("disconnect", "detaches the debugger", detach),
    debug("debugInfo", "has forgotten the breakpoint", undefined, ownToProcess),
    run("runs without the debugger", code),
  ];
}

/** The cell sleeps until the case ends the kernel, so no timing decides which steps are answered during it. */
export function concurrency({ sleep, stdout = NEUTRAL_CODE }: Samples, features: string[]): Outline {
  // A kernel may have one execution count for all its subshells, so cells that run side by side take none.
  const uncounted = { store_history: false };
  const inSubshell = { subshell_id: "<subshell>" };
  const subshell = [
    request(
      "create_subshell_request",
      "makes a subshell meanwhile",
      {},
      { ...ON_CONTROL, save: { subshell: "subshell_id" } },
    ),
    run("runs code in it, side by side", stdout, { ...inSubshell, ...uncounted }),
    ask("comm_info", "answers another request there", inSubshell),
    request("delete_subshell_request", "deletes it meanwhile", inSubshell, ON_CONTROL),
  ];
  const onlyStatus = { ...ON_CONTROL, ignore: ["banner", "help_links", "language_info"] };
  return together(
    run("starts a long cell", sleep, { until: "status:busy", ...uncounted }),
    request("kernel_info_request", "answers on control meanwhile", {}, onlyStatus),
    request("kernel_info_request", "answers a request that is queued behind that", {}, { ...onlyStatus, queue: true }),
    ...(features.includes("kernel subshells") ? subshell : []),
    ask("shutdown", "shuts down meanwhile"),
  );
}
