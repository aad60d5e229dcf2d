// The topics that are about the other requests. Most of their steps need no sample.
import { codePointCount } from "../../base/code-points.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import { NEUTRAL_CODE, type Samples } from "../samples/samples.js";
import { ask, joined, type Outline, request, run, stepOf, together } from "./steps.js";

const CURSOR = "‸";

/** A step whose cursor is where the code has the mark, or else at its end. */
const atCursor =
  (kind: string): ReturnType<typeof stepOf> =>
  (title, marked, options = {}) => {
    const [before, after] = marked?.split(CURSOR) ?? [];
    const position: JsonObject = after === undefined ? {} : { cursor_pos: codePointCount(before ?? "") };
    return stepOf(kind)(title, marked?.replace(CURSOR, ""), { ...position, ...options });
  };

const complete = atCursor("complete");
const inspect = atCursor("inspect");
const isComplete = stepOf("is_complete");

/** With nothing typed, a kernel may offer every file and program of the machine as a completion. */
const ANY_MATCHES = { ignore: ["matches", "content.metadata"] };

export function completion(s: Samples): Outline {
  const name = s.name ?? "golden_alphabet";
  const [head, tail] = [name.slice(0, -3), name.slice(-3)];
  const code = s.complete_code ?? NEUTRAL_CODE;
  return [
    complete("does not know the name yet", s.define && head),
    run("defines it", s.define),
    complete("completes a name", head),
    complete("completes one that is whole", name),
    complete("completes with the cursor inside the name", head + CURSOR + tail),
    complete("completes with more behind the cursor", `${head}${CURSOR} ${code}`),
    complete("completes on the second line", `${code}\n${head}`),
    complete("completes on the first of two", `${head}${CURSOR}\n${code}`),
    complete("completes behind spaces", `  ${head}`),
    complete("completes behind an equals sign", `x=${head}`),
    complete("counts code points", joined(s.astral, head, CURSOR, " ")),
    complete("finds nothing", "golden_undefined"),
    complete("finds nothing behind other code", `${code} golden_undefined`),
    complete("completes empty code", "", ANY_MATCHES),
    complete("completes with the cursor at the start", CURSOR + name, ANY_MATCHES),
    complete("completes behind a space", `${name} `, ANY_MATCHES),
    complete("completes in an open quote", `"${head}`),
    complete("completes inside brackets, behind a comma", `(1,${head}${CURSOR})`),
    complete("completes behind a Windows line end", `${code}\r\n${head}`),
    complete("completes on an empty last line", `${code}\n`, ANY_MATCHES),
    // The kernel starts in the suite's folder, which has a golden.toml.
    complete("completes a path in quotes", `${name}("./golden.tom`),
    complete("completes a path at its slash", `${name}("./`, ANY_MATCHES),
    request("complete_request", "passes over a field that it does not know", {
      code: head,
      cursor_pos: head.length,
      golden_unknown: 1,
    }),
    run("has taken no count, and left no output", s.stdout ?? NEUTRAL_CODE),
  ];
}

export function inspection(s: Samples): Outline {
  const name = s.name ?? "golden_alphabet";
  const code = s.complete_code ?? NEUTRAL_CODE;
  return [
    run("defines a name", s.define),
    inspect("inspects a name", name),
    inspect("tells more at detail level 1", name, { detail_level: 1 }),
    inspect("inspects with the cursor at the start", CURSOR + name),
    inspect(
      "inspects with the cursor inside the name",
      `${name.slice(0, 3)}${CURSOR}${name.slice(3)} golden_undefined`,
    ),
    inspect("inspects in a call", `${name}(`),
    inspect("inspects before a closing bracket", `${name}(${CURSOR})`),
    inspect("inspects on the second line", `${code}\n${name}`),
    inspect("counts code points", joined(s.astral, name)),
    inspect("finds nothing", "golden_undefined"),
    inspect("inspects empty code", ""),
    request("inspect_request", "needs no detail level", { code: name, cursor_pos: name.length }),
    run("has taken no count, and left no output", s.stdout ?? NEUTRAL_CODE),
  ];
}

export function completeness(s: Samples): Outline {
  return [
    isComplete("is complete", s.complete_code ?? NEUTRAL_CODE),
    isComplete("is complete with its line end", joined(s.complete_code, "\n")),
    isComplete("is a whole definition", s.define),
    isComplete("needs another line", s.incomplete_code),
    isComplete("needs another after two", joined(s.complete_code, "\n", s.incomplete_code)),
    isComplete("ends in a continuation", s.continuation),
    isComplete("is invalid", s.invalid_code),
    isComplete("is empty", ""),
    isComplete("is only spaces", "  "),
    isComplete("is only a comment", s.comment),
    isComplete("has an open quote", '"open'),
    isComplete("has an open bracket", "(1"),
    isComplete("has a stray bracket", "1)"),
    isComplete("would print, and is not run", s.stdout),
    isComplete("would fail, and is not run", s.error),
  ];
}

export function history(s: Samples): Outline {
  const [first = NEUTRAL_CODE, second = "2", third = "3"] = [s.result, s.stdout, s.define].filter(
    (each) => each !== undefined,
  );
  const tail = (title: string, options: JsonObject): Outline[number] => ask("history", title, options);
  const range = (title: string, options: JsonObject): Outline[number] =>
    tail(title, { hist_access_type: "range", ...options });
  const search = (title: string, options: JsonObject): Outline[number] =>
    tail(title, { hist_access_type: "search", ...options });
  const pattern = `${first.slice(0, 3).replace(/\W/g, "?")}*`;
  const required = { output: false, raw: true };
  return [
    tail("has no history yet", {}),
    run("runs one input", first),
    run("runs another", second),
    run("runs one silently", third, { silent: true }),
    run("runs one outside the history", third, { store_history: false }),
    run("runs the first again", first),
    run("fails", s.error),
    run("runs the last", third),
    tail("gives the last input", { n: 1 }),
    tail("gives all, and no more than it has", { n: 100 }),
    tail("gives them with their outputs", { n: 5, output: true }),
    tail("gives them as they were run", { n: 3, raw: false }),
    range("gives a range of this session", { start: 2, stop: 4 }),
    range("gives a range with outputs", { start: 1, stop: 3, output: true }),
    range("gives a range with no end", { start: 3, raw: false }),
    range("gives a range of the session before", { session: -1, start: 1, stop: 3 }),
    search("searches", { pattern }),
    search("gives each input once", { pattern, unique: true }),
    search("gives the last match, with its output", { pattern, n: 1, output: true, raw: false }),
    search("finds nothing", { pattern: "golden_undefined*" }),
    request("history_request", "needs no start or stop", { ...required, hist_access_type: "range" }),
    request("history_request", "needs no n or unique", { ...required, hist_access_type: "search", pattern }),
  ];
}

export function comms(s: Samples): Outline {
  const open = (title: string, target_name: string, comm_id: string, more: JsonObject = {}): Outline[number] =>
    ask("comm_open", title, { target_name, comm_id, ...more });
  // ipykernel logs these in two ways, whose order varies.
  const logged = { ignore: ["stderr"] };
  return [
    ask("comm_info", "has no comm yet"),
    open("closes a comm to an unknown target", "golden.unknown", "unknown", logged),
    ask("comm_msg", "passes over a message to an unknown comm", {
      comm_id: "absent",
      data: { word: "ping" },
      ...logged,
    }),
    ask("comm_close", "passes over its closing", { comm_id: "absent", ...logged }),
    ask("comm_info", "has none of an unknown target", { target_name: "golden.unknown" }),
    ...together(
      run("registers a target", s.comm_target),
      open("opens a comm", "golden", "first"),
      open("opens another, with data", "golden", "second", { data: { n: 1 }, metadata: { version: "1" } }),
      ask("comm_msg", "sends data back", { comm_id: "first", data: { word: "é 🙂", list: [1, 2.5, true] } }),
      ask("comm_msg", "takes buffers", { comm_id: "second", data: { n: 2 }, buffers: ["AAH/"] }),
      ask("comm_info", "lists both"),
      ask("comm_info", "lists those of one target", { target_name: "golden" }),
      ask("comm_info", "leaves them out for another", { target_name: "golden.unknown" }),
      ask("comm_close", "closes one", { comm_id: "first", data: { why: "done" } }),
      ask("comm_msg", "sends nothing back on that", { comm_id: "first", data: { n: 3 }, ...logged }),
      ask("comm_info", "lists the other"),
    ),
    run("has taken no count", s.stdout ?? NEUTRAL_CODE),
  ];
}

const ON_CONTROL = { channel: "control" };

/** `features` are those that the kernel declares. */
export function control(s: Samples, features: string[]): Outline {
  const code = s.stdout ?? NEUTRAL_CODE;
  const inSubshell = { subshell_id: "<id-1>" };
  const subshells = [
    request("create_subshell_request", "makes a subshell", {}, ON_CONTROL),
    request("list_subshell_request", "lists it", {}, ON_CONTROL),
    run("runs code in it", code, inSubshell),
    run("defines a name beside it", s.define),
    request("delete_subshell_request", "deletes it", inSubshell, ON_CONTROL),
    request("list_subshell_request", "lists none", {}, ON_CONTROL),
    run("still has the name when the subshell is gone", joined(s.define && s.name)),
  ];
  const debug = { type: "request", seq: 1, command: "debugInfo", arguments: {} };
  const ownToProcess = { ignore: ["body.tmpFilePrefix", "body.hashSeed"] };
  return [
    request("kernel_info_request", "says who it is on control", {}, ON_CONTROL),
    ...(features.includes("kernel subshells") ? subshells : []),
    ...(features.includes("debugger")
      ? [request("debug_request", "describes its debugger", debug, { ...ON_CONTROL, ...ownToProcess })]
      : []),
    request("interrupt_request", "takes an interrupt with nothing to interrupt", {}, { ...ON_CONTROL, settle: 0.2 }),
    run("goes on", code),
  ];
}

export function lifeCycle(s: Samples): Outline {
  const code = s.stdout ?? NEUTRAL_CODE;
  return [
    ask("kernel_info", "says who it is"),
    request("golden_unknown", "passes over a message of an unknown type"),
    run("defines a name", s.define ?? code),
    ask("restart", "restarts"),
    run("counts from the start again", code),
    run("has lost the name", joined(s.define && s.name)),
    ask("history", "has the history of the process before", { n: 3 }),
    ask("shutdown", "shuts down"),
  ];
}
