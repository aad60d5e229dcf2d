// Describes what is wrong in the three forms that a bug report needs: a title, a section of the specification, and a
// test in Python.
import { truncate } from "../../base/words.js";
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import type { Change } from "../../judge/compare/change.js";
import { CONTENTS } from "../../judge/findings/contents.js";
import type { Finding } from "../../judge/findings/findings.js";
import type { FindingName } from "../../jupyter/protocol/findings.js";
import { canonical, getString } from "../../jupyter/protocol/json.js";
import { errorText, replyTypeOf } from "../../jupyter/protocol/message.js";
import { literal } from "../../jupyter/protocol/python.js";
import { headline } from "../../report/groups.js";
import { summarizeMissing } from "./conversation.js";

export interface BugSummary {
  title: string;
  section?: string;
  /**
   * A Python expression that is true if the bug shows. It may use `step`, the list of that step's messages, and the
   * functions of `functions.ts`. Absent if a person must judge.
   */
  test?: string;
  /** The offending message, if a field of its content is missing or has the wrong type. */
  message?: Entry;
}

/** Names a step for a title, as in `execute_request "print(1)" when it is interrupted`. */
function subjectOf({ request, interrupted, queued }: RecordedStep): string {
  const code = getString(request.content, "code");
  const what = code === undefined ? request.msg_type : `${request.msg_type} ${canonical(truncate(code, 50))}`;
  if (interrupted) return `${what} when it is interrupted`;
  return `${what}${queued ? " in a queue" : ""}`;
}

function sectionOf({ request, interrupted }: RecordedStep): string | undefined {
  return interrupted
    ? "Kernel interrupt"
    : CONTENTS[replyTypeOf(request.msg_type ?? "") ?? request.msg_type ?? ""]?.[0];
}

/** `deaf` means that the step lacks neither a reply nor an idle status, but the kernel answers no later request. */
type FaultKind = "death" | "no-reply" | "hang" | "no-idle" | "deaf";

/** How a step with the outcome `death` or `timeout` ended. */
export function faultKindOf({ outcome, reply, iopub = [] }: RecordedStep): FaultKind {
  if (outcome === "death") return "death";
  const states = iopub.map(({ content }) => getString(content, "execution_state"));
  const isBusy = states.includes("busy") && !states.includes("idle");
  if (reply === null) return isBusy ? "hang" : "no-reply";
  return isBusy ? "no-idle" : "deaf";
}

export function summarizeFault(step: RecordedStep): BugSummary {
  const [subject, section] = [subjectOf(step), sectionOf(step)];
  const how = step.fault?.replace(/^the kernel /, "") ?? "died";
  const summaries: Record<FaultKind, BugSummary> = {
    death: { title: `The kernel ${how} on ${subject}`, section, test: "has_died()" },
    "no-reply": {
      title: `No reply to ${subject}`,
      section: "Request-Reply",
      test: "not replies(step) and not has_died()",
    },
    hang: {
      title: `The kernel hangs on ${subject}`,
      section,
      test: 'not replies(step) and "idle" not in states(step)',
    },
    "no-idle": {
      title: `No idle status after ${subject}`,
      section: "Kernel status",
      test: '"idle" not in states(step)',
    },
    deaf: {
      title: `The kernel answers nothing after ${subject}`,
      section,
      test: 'not replies(finish(send("kernel_info_request", {})))',
    },
  };
  return summarizeMissing(step) ?? summaries[faultKindOf(step)];
}

export function summarizeError(step: RecordedStep): BugSummary {
  const { content } = step.iopub?.find(({ msg_type }) => msg_type === "error") ?? step.reply ?? {};
  return {
    title: `${subjectOf(step)} fails with ${errorText(content).split("\n", 1)[0] || "an error"}`,
    section: "Execution errors",
    test: `${literal(getString(content, "ename"))} in [m["content"].get("ename") for m in step if m["content"].get("traceback") is not None or m["content"].get("status") == "error"]`,
  };
}

/** For a step whose answer differs from that of the script's step `first`, which is the same code in a fresh kernel. */
export function summarizeWrongAnswer(step: RecordedStep, before: RecordedStep | undefined): BugSummary {
  return {
    title: `${subjectOf(step)} gives another answer${before ? ` after ${subjectOf(before)}` : ""}`,
    section: before ? sectionOf(before) : undefined,
    test: "answer(step) != answer(first)",
  };
}

export function summarizeChange(change: Change, after: RecordedStep | undefined): BugSummary {
  if (!after) return { title: headline(change) };
  if (after.fault && (after.outcome === "death" || after.outcome === "timeout")) return summarizeFault(after);
  const section = CONTENTS[change.message?.replace(/ \(.*/, "") ?? ""]?.[0] ?? sectionOf(after);
  const values = [change.before, change.after].map(canonical);
  const isShort = change.kind === "changed" && values.every((value) => value.length <= 40);
  return {
    title: `${headline(change)}${isShort ? ` from ${values.join(" to ")}` : ""}, for ${subjectOf(after)}`,
    section,
  };
}

export function summarizeFinding(finding: Finding, step: RecordedStep | undefined): BugSummary {
  const { name, detail, section, message } = finding;
  const type = literal(message?.msg_type);
  const test = TESTS[name]?.replaceAll("TYPE", () => type) ?? fieldTest(finding, type);
  const subject = step && subjectOf(step);
  const isSaid = !subject || detail.includes(subject) || detail.endsWith(` for ${step?.request.msg_type}`);
  const isOfField = ["missing-field", "field-type", "reply-status"].includes(name);
  return { title: isSaid ? detail : `${detail}, for ${subject}`, section, test, ...(isOfField && { message }) };
}

const UNREADABLE = '"unreadable" in types(step)';

/** `TYPE` stands for the type of the offending message. */
const TESTS: Partial<Record<FindingName, string>> = {
  "bad-signature": UNREADABLE,
  "missing-frames": UNREADABLE,
  "invalid-json": UNREADABLE,
  // jupyter_client replaces the bytes that it cannot read.
  "invalid-utf8": `${UNREADABLE} or any("\\ufffd" in str(m["content"]) for m in step)`,
  "not-a-dict": `${UNREADABLE} or any(m[part] is None for m in step for part in ("parent_header", "metadata"))`,
  "duplicate-id": 'len({m["msg_id"] for each in steps.values() for m in each}) < sum(map(len, steps.values()))',
  "reply-parent": 'any(m["is_stray"] and m["channel"] in ("shell", "control") for m in step)',
  "output-parent": 'any(m["is_stray"] for m in step)',
  "partial-parent":
    'any(m["parent_header"].get("session") != client.session.session or "msg_type" not in m["parent_header"] for m in step)',
  "protocol-version": 'not replies(step)[0]["content"]["protocol_version"].startswith("5.")',
  "missing-reply": "not replies(step)",
  "unanswered-request": "not replies(step)",
  "duplicate-reply": "len(replies(step)) > 1",
  "reply-type": "TYPE in types(step)",
  "missing-busy": '"busy" not in states(step)',
  "missing-idle": '"idle" not in states(step)',
  "status-order":
    'states(step) != ["busy", "idle"] or next(m for m in step if m["channel"] == "iopub")["msg_type"] != "status"',
  "output-after-idle": '[m for m in step if m["channel"] == "iopub"][-1]["msg_type"] != "status"',
  "missing-execute-input": '"execute_input" not in types(step)',
  "execute-input-code":
    'any(m["content"]["code"] != step.request["code"] for m in step if m["msg_type"] == "execute_input")',
  "silent-output": "TYPE in types(step)",
  "queue-not-aborted": 'replies(step)[0]["content"]["status"] == "ok"',
  "stdin-not-allowed": '"input_request" in types(step)',
  "cursor-range":
    'any(not 0 <= m["content"]["cursor_start"] <= m["content"]["cursor_end"] <= len(step.request["code"]) for m in replies(step))',
};

/** The test for a finding about a field: it is true if any message of that type has the same defect in that field. */
function fieldTest({ name, detail, message }: Finding, type: string): string | undefined {
  const some = (path: (string | number)[], test: string): string =>
    `any(${test} for m in step if m["msg_type"] == ${type} for value in values(m, ${literal(path)}))`;
  if (name === "reply-status")
    return some(["content"], `value.get("status") == ${literal(getString(message?.content, "status"))}`);
  const [, field, found] = /((?:content|header)\S*) (?:is missing|must be .*?, not (.*))/.exec(detail) ?? [];
  if (!field) return undefined;
  const path = (field.replaceAll("[]", ".*").match(/[^.[\]]+/g) ?? []).map((key) =>
    /^\d+$/.test(key) ? Number(key) : key,
  );
  if (found === undefined) return `${UNREADABLE} or ${some(path.slice(0, -1), `${literal(path.at(-1))} not in value`)}`;
  if (/^[a-z]+$/.test(found)) return some(path, `type(value).__name__ == "${found === "null" ? "NoneType" : found}"`);
  const length = /^list of (\d+)$/.exec(found)?.[1];
  return some(path, length ? `len(value) == ${length}` : `json.dumps(value).startswith(${literal(found)})`);
}
