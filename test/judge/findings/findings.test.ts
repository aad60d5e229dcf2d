import { expect, test } from "vitest";
import { findingsOf } from "../../../src/judge/findings/findings.ts";
import { breachesOfMessage } from "../../../src/judge/findings/message.ts";
import { FINDING_NAMES } from "../../../src/jupyter/protocol/findings.ts";

let serial = 0;
const header = (more) => ({
  msg_id: String(++serial),
  msg_type: "x",
  session: "s",
  username: "",
  date: "2030-01-01T00:00:00Z",
  version: "5.3",
  ...more,
});
const REQUEST = header();
const message = (channel, type, content, more) => ({
  channel,
  type,
  content,
  header: header(),
  parent_header: {},
  metadata: {},
  buffers: [],
  ...more,
});
const published = (type, content, more) => message("iopub", type, content, more);
const state = (execution_state) => published("status", { execution_state });
const stream = (more) => published("stream", { name: "stdout", text: "a" }, more);
const input = (more) => published("execute_input", { code: "x", execution_count: 1, ...more });
const ok = (content, more) => message("shell", "execute_reply", { status: "ok", execution_count: 1, ...content }, more);
const failed = () => ok({ status: "error", ename: "", evalue: "", traceback: [] });

const language_info = { name: "", version: "", mimetype: "", file_extension: "" };
const INFO = { status: "ok", implementation: "", implementation_version: "", banner: "", language_info };

function exchange({
  type = "execute_request",
  sent,
  queue,
  outputs = [],
  reply = ok(),
  iopub,
  extra = [],
  ...rest
} = {}) {
  const all = iopub ?? [state("busy"), ...(type === "execute_request" ? [input()] : []), ...outputs, state("idle")];
  const has = (name) => all.some(({ content }) => content?.execution_state === name);
  const messages = [...all, ...(reply ? [reply] : []), ...extra];
  return {
    step: { type, queue },
    sent: { header: REQUEST, content: { code: "x", ...sent } },
    process: 0,
    messages,
    reply,
    busy: has("busy"),
    idle: has("idle"),
    ...rest,
  };
}

function names(steps, version = "5.3", info = INFO) {
  const recording = {
    info: message("shell", "kernel_info_reply", { ...info, protocol_version: version }),
    exchanges: [steps].flat().map(exchange),
  };
  return findingsOf(recording, (text) => text).map(({ name }) => name);
}

const defect = (kind) => ({ outputs: [stream({ defects: [{ kind, text: "" }] })] });
const twin = header();
const second = [state("busy"), input({ execution_count: 2 }), state("idle")];
const completion = (cursor_end) => ({
  type: "complete_request",
  sent: { code: "🐍" },
  reply: message("shell", "complete_reply", { status: "ok", matches: [], metadata: {}, cursor_start: 0, cursor_end }),
});

const BREAKING = {
  "bad-signature": defect("signature"),
  "missing-frames": defect("frames"),
  "invalid-utf8": defect("utf8"),
  "invalid-json": defect("json"),
  "not-a-dict": { outputs: [stream({ metadata: [] })] },
  "header-field": { outputs: [stream({ header: header({ version: 5 }) })] },
  "header-date": { outputs: [stream({ header: header({ date: "today" }) })] },
  "duplicate-id": { outputs: [stream({ header: twin }), stream({ header: twin })] },
  "reply-parent": { extra: [ok({}, { via: "stray" })] },
  "output-parent": { outputs: [stream({ via: "stray" })] },
  "partial-parent": { reply: ok({}, { parentId: REQUEST.msg_id, parent_header: { msg_id: REQUEST.msg_id } }) },
  "missing-field": { outputs: [published("clear_output", {})] },
  "field-type": { outputs: [published("display_data", { data: {}, metadata: {}, transient: null })] },
  "missing-reply": { reply: null, outcome: "timeout" },
  "unanswered-request": { type: "history_request", reply: null, outcome: "timeout" },
  "duplicate-reply": { extra: [ok()] },
  "reply-type": { type: "inspect_request" },
  "reply-status": { reply: ok({ status: "fine" }) },
  "aborted-without-count": { reply: message("shell", "execute_reply", { status: "aborted" }) },
  "missing-busy": { iopub: [input(), state("idle")] },
  "missing-idle": { iopub: [state("busy"), input()] },
  "status-order": { iopub: [input(), state("busy"), state("idle")] },
  "output-after-idle": { extra: [stream({ late: true })] },
  "missing-execute-input": { iopub: [state("busy"), state("idle")] },
  "execute-input-code": { sent: { code: "y" } },
  "execution-count": [{}, {}],
  "silent-output": { sent: { silent: true }, outputs: [stream()] },
  "queue-not-aborted": [
    { sent: { stop_on_error: true }, reply: failed() },
    { queue: true, iopub: second, reply: ok({ execution_count: 2 }) },
  ],
  "stdin-not-allowed": {
    sent: { allow_stdin: false },
    extra: [message("stdin", "input_request", { prompt: "", password: false })],
  },
  "cursor-range": completion(2),
  "missing-plain-text": { outputs: [published("execute_result", { data: {}, metadata: {}, execution_count: 1 })] },
  "json-as-text": { outputs: [published("display_data", { data: { "application/json": "{}" }, metadata: {} })] },
};

test.each(FINDING_NAMES)("%s is found where it is broken, and nothing else is", (name) => {
  expect(name === "protocol-version" ? names([], "4.1") : names(BREAKING[name])).toEqual([name]);
});

test("sound steps, extra fields and unknown types give no finding", () => {
  const outputs = [stream(), published("new_type", { a: 1 }), published("clear_output", { wait: true, more: 1 })];
  expect(names([{ outputs }, { iopub: second, reply: ok({ execution_count: 2 }) }, completion(1)])).toEqual([]);
});

test("a kernel is held to the version that it declares", () => {
  const { date: _date, ...undated } = header();
  const { status: _status, ...info } = INFO;
  const steps = [{ outputs: [stream({ header: undated })] }, completion(2)];
  expect(names(steps, "5.0", info)).toEqual([]);
  expect(names(steps, "5.2", info)).toEqual(["reply-status", "header-field", "cursor-range"]);
});

test.each([
  ["abort", "5.4", "5.5", { reply: ok({ status: "abort" }) }],
  [
    "a bare interrupt_reply",
    "5.3",
    "5.4",
    { extra: [message("control", "interrupt_reply", {}, { via: "interrupt" })] },
  ],
  ["no answer to comm_info", "5.0", "5.1", { type: "comm_info_request", reply: null, outcome: "timeout" }],
])("%s is allowed in %s, and not in %s", (_, older, newer, step) => {
  expect([names(step, older).length, names(step, newer).length]).toEqual([0, 1]);
});

test.each([
  ["image/png", "ab+/\ncd8=\n", undefined],
  ["image/svg+xml", "<svg/>", undefined],
  ["image/png", "ab-_", "URL-safe"],
  ["image/jpeg", "b'abcd'", "outside the alphabet"],
  ["image/gif", "data:image/gif;base64,abcd", "data: URL"],
  ["application/pdf", "abcde", "cut short"],
  ["audio/wav", "ab==cd==", "padding"],
  ["video/mp4", "a===", "padding"],
  ["image/png", [137, 80], "no text"],
])("%s of %j is checked as base64", (mime, value, why) => {
  const data = { [mime]: value };
  const details = [
    published("display_data", { data, metadata: {} }),
    ok({ user_expressions: { x: { status: "ok", data } } }),
    published("comm_msg", { comm_id: "c", data }),
  ].map((each) => breachesOfMessage(each, 3, (text) => text).map(({ name, detail }) => `${name} ${detail}`));
  const found = why ? [expect.stringMatching(`^field-type .*${why}`)] : [];
  expect(details).toEqual([found, found, []]);
});
