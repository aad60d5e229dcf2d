// This folder is `golden check`, which tests a kernel against the messaging specification and needs no cases. Start
// with `checkKernel` below. The checks are listed in `checks/`, and talk to the kernel through `examination.ts`.
// `matrix.ts` shows the results, and `baseline.ts` compares them with known results.
import { StartError } from "../../base/errors.js";
import { groupBy } from "../../base/group.js";
import { plural } from "../../base/words.js";
import { mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { type Finding, quotedEntry } from "../../judge/findings/findings.js";
import type { Kernel } from "../../jupyter/kernel/kernel.js";
import type { FindingName } from "../../jupyter/protocol/findings.js";
import { getString, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";
import { describeKernel, toRecordedStep } from "../../record/entries.js";
import type { Quote } from "../../record/quote.js";
import { HOW_TO_ADD_SAMPLES, KEYS, languageOf, type SampleFile, samplesOf } from "../samples/samples.js";
import { BARE } from "./checks/bare.js";
import { CONVERSATIONS } from "./checks/conversations.js";
import { EXECUTION } from "./checks/execution.js";
import { CONNECTION, LIFE_CYCLE } from "./checks/life-cycle.js";
import { REQUESTS } from "./checks/requests.js";
import { type Check, Examination, type ExamSettings, type Grade, Graded, noSample } from "./examination.js";

export interface CheckResult {
  name: string;
  /** What a pass means. */
  description: string;
  result: Grade;
  detail?: string;
  /** The messages of a check that failed or is unsupported. */
  steps?: RecordedStep[];
}

export interface KernelReport {
  name: string;
  kernel?: JsonObject;
  /** Why the kernel did not start. */
  error?: string;
  log?: string;
  /** Says which code samples were missing for the kernel's language, and how to supply them. */
  advice?: string;
  checks: CheckResult[];
  findings: Finding[];
  /** The differences from the baseline. Absent if no baseline was given. */
  unexpected?: string[];
}

export interface CheckOptions extends ExamSettings {
  samples: SampleFile[];
  allow: FindingName[];
}

const WITH_CODE: Check[] = [...CONNECTION, ...EXECUTION, ...REQUESTS, ...LIFE_CYCLE];

/** Every check, in the order in which they run. */
export const CHECKS: Check[] = [...WITH_CODE, ...BARE, ...CONVERSATIONS];

/**
 * A defect in every header would fail every check. So these findings fail only a check of their own, which covers all
 * messages.
 */
const OVERALL: [name: string, description: string, findings: FindingName[]][] = [
  [
    "wire-format",
    "every message is signed and framed, with a whole header",
    ["bad-signature", "missing-frames", "invalid-utf8", "invalid-json", "not-a-dict", "header-field", "duplicate-id"],
  ],
  ["busy-idle", "every request has busy first and idle last", ["missing-busy", "missing-idle", "status-order"]],
  ["parent-ids", "every message has its request as parent", ["reply-parent", "output-parent", "partial-parent"]],
];

const isOverall = ({ name }: Finding): boolean => OVERALL.some(([, , names]) => names.includes(name));

/** A "not tested" result for every check, in the order of the report. */
const LISTED = [...WITH_CODE, ...OVERALL, ...BARE, ...CONVERSATIONS].map(
  ([name, description]): CheckResult => ({ name, description, result: "not tested" }),
);

export const CHECK_NAMES: string[] = LISTED.map(({ name }) => name);

/** The report of a kernel that did not start. */
export function untested(name: string, { message, log }: StartError): KernelReport {
  return { name, error: message, log: log || undefined, checks: LISTED, findings: [] };
}

/** A check that has run, with all that it saw. */
interface Examined {
  result: CheckResult;
  exam: Examination;
  findings: Finding[];
}

/** Runs checks on a kernel. Throws a `StartError` if it does not start, or if the setting `setup` fails. */
export async function checkKernel(kernel: Kernel, options: CheckOptions, checks = CHECKS): Promise<KernelReport> {
  const info = (await new Examination(kernel, {}, options).prepare()).info as Message;
  const examined: Examined[] = [];
  for (const check of checks) {
    const exam = new Examination(kernel, samplesOf(options.samples, info).samples, options);
    examined.push(await examine(check, exam, options.allow));
  }
  const results = [...examined.map(({ result }) => result), ...OVERALL.map((each) => overall(each, examined))];
  const listed = LISTED.map((check) => results.find(({ name }) => name === check.name) ?? check);
  const findings = examined.flatMap(({ result, findings }) =>
    findings.map((finding) => ({ ...finding, step: undefined, title: result.name })),
  );
  const { name } = kernel.backend;
  return {
    name,
    kernel: describeKernel(name, info),
    advice: adviceOn(listed, languageOf(info)),
    checks: listed,
    findings: [...groupBy(findings, (each) => each.name + each.detail).values()].map(([first]) => first),
  };
}

async function examine([name, description, run]: Check, exam: Examination, allow: FindingName[]): Promise<Examined> {
  let { grade, message } = await gradeOf(() => run(exam));
  const findings = exam.findings.filter((finding) => !allow.includes(finding.name));
  // The handshake's findings come with every recording, and belong to the kernel-info check alone.
  const isOwn = (finding: Finding): boolean =>
    name === "kernel-info" || (finding.step !== undefined && finding.message?.msg_type !== "kernel_info_reply");
  // Code that only fills the history, say, cannot fail the check of a request that the kernel does not support.
  const isCode = (step = -1): boolean => exam.exchanges[step]?.step.kind === "execute";
  const lacksRequest = grade === "unsupported" && !isCode(exam.exchanges.length - 1);
  const counted = findings.filter((each) => isOwn(each) && !isOverall(each) && !(lacksRequest && isCode(each.step)));
  const must = counted.find(({ level }) => level === "must");
  if (must && grade !== "not tested") [grade, message] = ["fail", message ? `${message}; ${must.detail}` : must.detail];

  // Use a fresh kernel for the next check: this kernel may have stopped answering, and tslab aborts every request for a
  // while after an error.
  const hadError = exam.steps.some(({ reply }) => getString(reply?.content, "status") === "error");
  if (grade === "fail" || hadError) await exam.kernel.end(false);
  const hasMessages = (grade === "fail" || grade === "unsupported") && exam.steps.length > 0;
  const steps = hasMessages ? exam.steps : undefined;
  return { exam, findings, result: { name, description, result: grade, detail: message || undefined, steps } };
}

function overall([name, description, names]: (typeof OVERALL)[number], examined: Examined[]): CheckResult {
  for (const { findings, exam } of examined) {
    const found = findings.find((finding) => names.includes(finding.name));
    if (found) return { name, description, result: "fail", detail: found.detail, steps: exam.steps };
  }
  return { name, description, ...((name === "busy-idle" ? unfinished(examined) : undefined) ?? { result: "pass" }) };
}

/**
 * Grades `busy-idle` if a request other than execute timed out with no idle status. A kernel may ignore an optional
 * request, so there is no finding, but the check must not pass.
 */
function unfinished(examined: Examined[]): Pick<CheckResult, "result" | "detail" | "steps"> | undefined {
  const unanswered = examined
    .flatMap(({ exam }) => exam.exchanges)
    .filter(({ step, outcome, idle }) => outcome === "timeout" && !idle && step.kind !== "execute")
    .filter(({ step }) => step.channel === "shell");
  const exchange = unanswered.find(({ busy }) => busy) ?? unanswered[0];
  if (!exchange) return undefined;
  const detail = `no ${exchange.busy ? "idle" : "busy or idle"} status for ${exchange.step.type}`;
  return { result: exchange.busy ? "fail" : "unsupported", detail, steps: [toRecordedStep(exchange)] };
}

function adviceOn(checks: CheckResult[], language: string): string | undefined {
  const lacking = KEYS.filter((key) => checks.some(({ detail }) => detail === noSample(key)));
  if (lacking.length === 0) return undefined;
  const count = checks.filter(lacksSample).length;
  return (
    `${plural(count, "check")} had no code sample in the language "${language}" (${lacking.join(", ")}). ` +
    HOW_TO_ADD_SAMPLES
  );
}

export const lacksSample = ({ detail }: CheckResult): boolean => KEYS.some((key) => detail === noSample(key));

async function gradeOf(run: () => Promise<unknown>): Promise<{ grade: Grade; message: string }> {
  try {
    await run();
    return { grade: "pass", message: "" };
  } catch (error) {
    if (error instanceof Graded) return error;
    if (error instanceof StartError) return { grade: "fail", message: `it did not start again: ${error.message}` };
    throw error;
  }
}

/** Scrubs the kernel's text in a report. The findings were scrubbed when they were made. */
export function quotedReport(report: KernelReport, quote: Quote): KernelReport {
  const checks = report.checks.map((check) => ({
    ...check,
    detail: check.detail && quote(check.detail),
    steps: check.steps?.map((step) => mapEntries(step, (entry) => quotedEntry(entry, quote))),
  }));
  return { ...report, checks, log: report.log && quote(report.log) };
}
