import { StartError } from "../base/errors.js";
import { plural } from "../base/words.js";
import type { Kernel } from "../kernel/kernel.js";
import type { FindingName } from "../protocol/findings.js";
import { getString, type JsonObject } from "../protocol/json.js";
import type { Message } from "../protocol/message.js";
import { describeKernel } from "../record/entries.js";
import type { Quote } from "../record/quote.js";
import type { Scrub } from "../scrub/replace.js";
import { mapEntries, type RecordedStep } from "../transcript/types.js";
import { EXECUTION } from "./checks/execution.js";
import { CONNECTION, LIFE_CYCLE } from "./checks/life-cycle.js";
import { REQUESTS } from "./checks/requests.js";
import { type Check, Examination, type Grade, Graded, noSample } from "./examination.js";
import { type Finding, quotedEntry } from "./findings.js";
import { KEYS, type SampleFile, samplesFor } from "./samples.js";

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
  /** Why checks had no sample, and how to write those. */
  advice?: string;
  checks: CheckResult[];
  findings: Finding[];
}

export interface CheckOptions {
  samples: SampleFile[];
  timeout: number;
  allow: FindingName[];
  scrub: Scrub[];
}

const CHECKS: Check[] = [...CONNECTION, ...EXECUTION, ...REQUESTS, ...LIFE_CYCLE];

/** A fault in every header would fail every check, so such findings have checks of their own, over all messages. */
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

/** The report of a kernel that did not start. */
export function untested(name: string, { message, log }: StartError): KernelReport {
  const checks = [...CHECKS, ...OVERALL].map(
    ([check, description]): CheckResult => ({ name: check, description, result: "not tested" }),
  );
  return { name, error: message, log: log || undefined, checks, findings: [] };
}

/** Runs every check on a kernel. Throws a `StartError` if it does not start. */
export async function checkKernel(kernel: Kernel, options: CheckOptions): Promise<KernelReport> {
  const info = (await kernel.session()).info as Message;
  const language = getString(info.content, "language_info", "name") ?? "";
  const samples = samplesFor(options.samples, language, getString(info.content, "implementation") ?? "");
  const findings = new Map<string, Finding & { steps: RecordedStep[] }>();
  const checks: CheckResult[] = [];

  for (const [name, description, run] of CHECKS) {
    const exam = new Examination(kernel, samples, options);
    let { grade, message } = await gradeOf(() => run(exam));
    const found = exam.findings.filter((finding) => !options.allow.includes(finding.name));
    for (const finding of found) {
      const key = finding.name + finding.detail;
      if (!findings.has(key)) findings.set(key, { ...finding, step: undefined, title: name, steps: exam.steps });
    }
    // The handshake's findings come with every recording, and belong to the kernel-info check alone.
    const must = found.find(
      (each) => each.level === "must" && !isOverall(each) && (each.step !== undefined || name === "kernel-info"),
    );
    if (must && grade !== "not tested")
      [grade, message] = ["fail", message ? `${message}; ${must.detail}` : must.detail];
    const hasMessages = (grade === "fail" || grade === "unsupported") && exam.steps.length > 0;
    checks.push({
      name,
      description,
      result: grade,
      detail: message || undefined,
      steps: hasMessages ? exam.steps : undefined,
    });
    // One check must not fail the next: the kernel may be deaf by now, and tslab aborts all for a while after an error.
    const hadError = exam.steps.some(({ reply }) => getString(reply?.content, "status") === "error");
    if (grade === "fail" || hadError) await kernel.end(false);
  }
  for (const [name, description, names] of OVERALL) {
    const first = [...findings.values()].find((finding) => names.includes(finding.name));
    checks.push({ name, description, result: first ? "fail" : "pass", detail: first?.detail, steps: first?.steps });
  }
  const { name } = kernel.backend;
  return {
    name,
    kernel: describeKernel(name, info),
    advice: adviceOn(checks, language),
    checks,
    findings: [...findings.values()].map(({ steps: _steps, ...finding }) => finding),
  };
}

function adviceOn(checks: CheckResult[], language: string): string | undefined {
  const lacking = KEYS.filter((key) => checks.some(({ detail }) => detail === noSample(key)));
  if (lacking.length === 0) return undefined;
  const count = checks.filter(lacksSample).length;
  return (
    `${plural(count, "check")} had no code sample in the language "${language}" (${lacking.join(", ")}). ` +
    `Write a TOML file of languages = [${JSON.stringify(language)}] and ${lacking[0]} = 'CODE', and pass it as ` +
    `--samples FILE; "Code samples" in golden's docs/conformance.md says what each must do`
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

/** The report with the kernel's text in it scrubbed. Its findings are already. */
export function quotedReport(report: KernelReport, quote: Quote): KernelReport {
  const checks = report.checks.map((check) => ({
    ...check,
    detail: check.detail && quote(check.detail),
    steps: check.steps?.map((step) => mapEntries(step, (entry) => quotedEntry(entry, quote))),
  }));
  return { ...report, checks, log: report.log && quote(report.log) };
}
