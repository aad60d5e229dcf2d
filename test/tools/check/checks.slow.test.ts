// Each check is run on an ipykernel that has been given its fault.
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { DEFAULTS } from "../../../src/case/settings.ts";
import { Forker } from "../../../src/jupyter/kernel/local/fork.ts";
import { kernelFor } from "../../../src/run/kernels.ts";
import { CHECK_NAMES, CHECKS, checkKernel } from "../../../src/tools/check/check.ts";
import { loadSamples } from "../../../src/tools/samples/samples.ts";
import { PYTHON, ROOT, withKernel } from "../../support/kernels.ts";

/** `fault` is Python that sees the type `t` and the content `c` of each message, in or out. It drops one by returning. */
const bending = (fault) => `
import os, signal, time
kernel = get_ipython().kernel
session, seen = kernel.session, []
def bend(t, c, m):
    seen.append(t)
    ${fault.replaceAll("\n", "\n    ")}
def send(stream, m, content=None, *args, real=session.send, **more):
    t, c = (m, content) if isinstance(m, str) else (m["msg_type"], m["content"])
    return {"content": c} if bend(t, c, more) else real(stream, m, content, *args, **more)
def deserialize(*args, real=session.deserialize, **more):
    m = real(*args, **more)
    if isinstance(m["content"], dict): bend(m["msg_type"], m["content"], m)
    return m
session.send, session.deserialize = send, deserialize
`;

const on = (type, statement) => `if t == "${type}": ${statement}`;
const drops = (type) => on(type, "return True");
const sets = (type, key, value) => on(type, `c["${key}"] = ${value}`);

/** The fault of each check, and its verdict where the specification leaves the feature optional. */
const FAULTS = {
  "kernel-info": on("kernel_info_reply", 'c["language_info"]["file_extension"] = "py"'),
  stdout: sets("stream", "text", '"hello"'),
  stderr: drops("stream"),
  "execute-input": drops("execute_input"),
  "output-before-idle": sets("stream", "text", 'c["text"].replace("7\\n", "")'),
  "execution-count": on("execute_reply", 'c["execution_count"] += 1'),
  result: drops("execute_result"),
  "rich-result": [on("execute_result", 'del c["data"]["text/html"]'), "unsupported"],
  error: drops("error"),
  "syntax-error": sets("execute_reply", "status", '"ok"'),
  display: drops("display_data"),
  "display-update": sets("update_display_data", "transient", '{"display_id": "other"}'),
  "clear-output": drops("clear_output"),
  pager: on("execute_reply", 'c["payload"][0]["data"] = {}'),
  "user-expressions": on("execute_reply", 'c["user_expressions"]["good"] = c["user_expressions"]["bad"]'),
  silent: on("execute_request", "c.update(silent=False, store_history=True)"),
  "store-history": sets("execute_request", "store_history", "True"),
  "abort-queue": sets("execute_request", "stop_on_error", "False"),
  "keep-queue": sets("execute_request", "stop_on_error", "True"),
  stdin: sets("input_reply", "value", '""'),
  completion: on("complete_reply", 'c["cursor_start"] += 1'),
  "code-point-cursor": on("complete_request", 'c["code"] = c["code"].replace("🐍", "xx")'),
  inspection: sets("inspect_reply", "data", "{}"),
  "inspection-levels": [sets("inspect_request", "detail_level", "0"), "unsupported"],
  "is-complete": sets("is_complete_reply", "status", '"invalid"'),
  "is-incomplete": sets("is_complete_reply", "status", '"complete"'),
  "is-invalid": sets("is_complete_reply", "status", '"complete"'),
  "history-tail": `${on("history_request", 'c["n"] += 1')}\n${on("history_reply", 'c["history"].pop()')}`,
  "history-range": on("history_request", 'c.update({key: c[key] + 1 for key in ("start", "stop") if key in c})'),
  "history-search": sets("history_request", "unique", "False"),
  "comm-info": on("comm_info_reply", 'del c["comms"]'),
  "comm-unknown-target": on("comm_close", 'del c["data"]'),
  "comm-life-cycle": sets("comm_info_reply", "comms", "{}"),
  "unknown-request": on("golden_unknown_request", "os._exit(1)"),
  "bad-signature": 'session.__class__.deserialize.__globals__["compare_digest"] = lambda *_: True',
  interrupt: on("execute_input", "signal.signal(signal.SIGINT, signal.SIG_DFL)"),
  "control-while-busy": [
    'if t == "shutdown_request" or t == "kernel_info_request" and "execute_input" in seen: time.sleep(9)',
    "unsupported",
  ],
  restart: sets("shutdown_reply", "restart", "False"),
  shutdown: sets("shutdown_reply", "restart", "True"),
  "wire-format": on("execute_request", 'session.__class__.msg_id = "same"'),
  "busy-idle": 'if c.get("execution_state") == "busy" and seen[-2] == "execute_request": return True',
  "parent-ids": on("execute_request", 'm["header"]["session"] = "other"'),
  "empty-execute": on("execute_reply", 'del c["execution_count"]'),
  "empty-completion": sets("complete_reply", "cursor_end", "1"),
  "empty-inspection": on("inspect_reply", 'del c["found"]'),
  "empty-is-complete": sets("is_complete_reply", "status", '"ok"'),
  "history-reply": sets("history_reply", "history", "None"),
  "control-info": on("kernel_info_reply", 'c["implementation"] = __import__("threading").current_thread().name'),
  "debug-breakpoint": 'if c.get("event") == "stopped": c["body"]["reason"] = "pause"',
  "debug-variables": 'if t == "debug_reply" and c.get("command") == "variables": c["body"]["variables"] = []',
  "debug-step": 'if t == "debug_request" and c["command"] == "next": c["command"] = "stepOut"',
  "debug-exception": 'if c.get("event") == "stopped": c["body"]["reason"] = "breakpoint"',
  "control-queue": `if t == "kernel_info_reply" and __import__("threading").current_thread().name == "Control" and "held" not in seen:
    seen.append("held")
    kernel.control_thread.io_loop.call_later(0.5, session.send, kernel.control_stream, t, c, kernel.get_parent("control"), kernel._parent_ident["control"])
    return True`,
  subshells: 'if t == "execute_input": m["parent"] = {**m["parent"]["header"], "subshell_id": None}',
};
/** These two have no message to bend, so they are faults of faulty.js. */
const OF_FAULTY = { heartbeat: "no-heartbeat", "iopub-welcome": "newest" };

const forker = new Forker();
afterAll(() => forker.close());

async function verdictOf(name, fault) {
  const argv = OF_FAULTY[name]
    ? [process.execPath, path.join(ROOT, "test/kernels/faulty.js"), "{connection_file}", OF_FAULTY[name]]
    : [PYTHON, "-m", "ipykernel_launcher", "-f", "{connection_file}", `--IPKernelApp.exec_lines=${bending(fault)}`];
  const spec = { name, origin: "command", argv, folder: tmpdir() };
  const spawn = (command, folder) => forker.spawn(command, folder, [], () => {});
  const kernel = kernelFor({ file: path.join(tmpdir(), "check"), settings: DEFAULTS }, { spec }, spawn);
  const own = CHECKS.filter(([each]) => each === name);
  const options = { samples: loadSamples([]), timeout: 15, allow: [], scrub: [] };
  const report = checkKernel(kernel, options, own.length > 0 ? own : CHECKS.filter(([each]) => each === "stdout"));
  const { checks } = await report.finally(() => kernel.end(false).then(() => kernel.dispose()));
  return checks.find((check) => check.name === name);
}

test("each check has a fault", () =>
  expect([...Object.keys(FAULTS), ...Object.keys(OF_FAULTY)].sort()).toEqual(CHECK_NAMES.toSorted()));

withKernel("python3").each(CHECK_NAMES)("%s does not pass a kernel with its fault", async (name) => {
  const [fault, result = "fail"] = [FAULTS[name]].flat();
  const verdict = await verdictOf(name, fault);
  expect(verdict.result, verdict.detail).toBe(result);
  expect(verdict.detail).not.toContain("timed out");
});

withKernel("python3").each([
  ["code-point-cursor", "not tested", on("complete_request", 'c["code"] = c["code"].replace(";", "#")')],
  ["code-point-cursor", "not tested", FAULTS.completion],
  [
    "history-tail",
    "unsupported",
    `${sets("history_reply", "history", "[]")}\n${sets("execute_reply", "payload", "0")}`,
  ],
  ["stdout", "pass", "pass"],
])("%s is %s where its own fault is not the cause", async (name, result, fault) => {
  expect((await verdictOf(name, fault)).result).toBe(result);
});
