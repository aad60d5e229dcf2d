// Finds the symptoms in a generated case, and decides when two of them are the same bug.

import { digest } from "../../base/digest.js";
import { KINDS } from "../../case/kinds.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import type { WrittenStep } from "../../case/write.js";
import type { Finding } from "../../judge/findings/findings.js";
import { canonical, get, getString, type Json } from "../../jupyter/protocol/json.js";
import { replyTypeOf } from "../../jupyter/protocol/message.js";
import type { Exchange } from "../../record/exchange.js";
import type { Weighed } from "../../run/transcribe.js";
import {
  type BugSummary,
  faultKindOf,
  summarizeFault,
  summarizeFinding,
  summarizeWrongAnswer,
} from "../bug-report/summary.js";
import type { Samples } from "../samples/samples.js";
import type { Symptom } from "../shrink/symptoms.js";

/** The title of the steps that run one sample again and again, to see that the kernel still works. */
export const HEALTH_CHECK_TITLE = "still works";

export const healthCheckStep = (code: string): WrittenStep => ({ title: HEALTH_CHECK_TITLE, body: code });

export interface HealthCheck {
  code: string;
  /** A fresh kernel's answer to the code. Absent if the answer varies. */
  answer?: string;
}

/** A step's status and outputs, without its execution counts. */
export function answerOf({ iopub = [], reply }: RecordedStep): string {
  const outputs = iopub.flatMap(({ content }) => get(content, "text") ?? get(content, "data") ?? []);
  return canonical([getString(reply?.content, "status") ?? null, ...outputs]);
}

/**
 * The key becomes the name of the bug's case. It is the kind, and a digest of the `marks` that tell such bugs apart.
 */
function symptom(kind: string, marks: Json[], step: number | undefined, summary: BugSummary): Symptom {
  return { key: keyOf(kind, marks), description: summary.title, rank: 0, step, summary };
}

const keyOf = (kind: string, marks: Json[]): string => `${kind}-${digest(canonical(marks), 8)}`;

/**
 * Earlier releases gave a missing status one key for each type of request, and those keys stand in users' cases. This
 * gives the key that such a symptom has in this release.
 */
export function currentKeyOf(key: string): string {
  const [name = "", state] = /^missing-(busy|idle)/.exec(key) ?? [];
  const type = SENT_TYPES.find((each) => keyOf(name, [`no ${state} status for ${each}`]) === key);
  return type ? keyOf(name, [/^interrupt/.test(type) ? "control" : "shell"]) : key;
}

const SENT_TYPES = ["interrupt_request", ...Object.values(KINDS).flatMap(({ type }) => type ?? [])];

export const isWrongAnswer = ({ key }: Symptom): boolean => key.startsWith("wrong-answer");

/** These findings are left out, because the step is already reported for its timeout. */
const REPORTED_AS_TIMEOUTS = ["missing-reply", "unanswered-request"];

/** What is known of the kernel from other trials. */
export interface Known {
  healthCheck: HealthCheck;
  samples: Samples;
  /** The requests that the kernel has answered in any trial, each as its channel and type. */
  answered: Set<string>;
}

export const requestKindOf = ({ step }: Exchange): string => `${step.channel} ${step.type}`;

/** The requests that every kernel must answer. */
const REQUIRED = ["shell execute_request", "shell kernel_info_request", "control shutdown_request"];

/** The kinds of request that got a reply. A kernel may abort a queued request without knowing its type. */
export const answeredIn = (exchanges: Exchange[]): string[] =>
  exchanges.filter(({ reply, step }) => reply && !step.queue).map(requestKindOf);

export const isOptional = (exchange: Exchange): boolean => !REQUIRED.includes(requestKindOf(exchange));

/**
 * The specification lets a kernel ignore an optional request. It is a symptom only if the kernel answers that type of
 * request at other times, or if the step timed out because the kernel answered nothing afterwards.
 */
const isRightlyIgnored = (exchange: Exchange, answered: Set<string>): boolean =>
  isOptional(exchange) && !answered.has(requestKindOf(exchange)) && !exchange.fault?.startsWith("timed out");

export function symptomsIn(
  { transcript, recording, testCase }: Weighed,
  findings: Finding[],
  { healthCheck, samples, answered }: Known,
): Symptom[] {
  const symptoms: Symptom[] = [];
  /**
   * For each kernel process, the step of its first wrong answer. Later symptoms of that process are only consequences.
   */
  const broken = new Map<number, number>();
  for (const [at, exchange] of recording.exchanges.entries()) {
    const step = transcript.steps[at];
    if (!step || broken.has(exchange.process)) continue;
    if (step.outcome === "death" || step.outcome === "timeout") {
      const finding = exchange.step.type === "execute_request" ? "missing-reply" : "unanswered-request";
      const faultKind = faultKindOf(step);
      if (faultKind === "no-reply" && testCase.settings.allow.includes(finding)) continue;
      if (faultKind === "no-reply" && isRightlyIgnored(exchange, answered)) continue;
      symptoms.push(symptom(faultKind, marksOf(exchange, samples), at, summarizeFault(step)));
    } else if (
      !step.outcome &&
      healthCheck.answer !== undefined &&
      isHealthCheck(exchange, healthCheck) &&
      answerOf(step) !== healthCheck.answer
    ) {
      broken.set(exchange.process, at);
      const before = transcript.steps.slice(0, at).filter(({ title }) => title !== HEALTH_CHECK_TITLE);
      const cause = before.slice(-3).findLast(({ interrupted }) => interrupted) ?? before.at(-1);
      const marks = [getString(step.reply?.content, "status") ?? null, cause?.interrupted ?? false];
      symptoms.push(symptom("wrong-answer", marks, at, summarizeWrongAnswer(step, cause)));
    }
  }
  for (const finding of findings.filter(
    ({ level, name }) => level === "must" && !REPORTED_AS_TIMEOUTS.includes(name),
  )) {
    const { name, step = -1 } = finding;
    if (step > (broken.get(recording.exchanges[step]?.process ?? -1) ?? step)) continue;
    const hasNoStatus = findings.some((other) => other.name === "missing-busy" && other.step === finding.step);
    if (name === "missing-idle" && hasNoStatus) continue;
    const recorded = transcript.steps[step];
    symptoms.push(symptom(name, [markOf(finding, recorded)], finding.step, summarizeFinding(finding, recorded)));
  }
  return symptoms;
}

/**
 * The text that tells two findings of one name apart. A kernel frames, signs and aborts all types of message, and
 * publishes their status, in the same code, so those findings leave the type out.
 */
function markOf({ name, detail }: Finding, step: RecordedStep | undefined): string {
  if (name === "silent-output") return "";
  if (step?.queued && /^missing-(?:busy|idle)$|^reply-type$/.test(name)) return "queue";
  if (/^missing-(?:busy|idle)$/.test(name)) return step?.request.channel ?? "shell";
  // The fields of an error are missing together.
  if (/content\.(?:ename|evalue|traceback) is missing/.test(detail))
    return step?.queued ? "queue" : detail.replace(/:.*/, "");
  const isOfEnvelope = /^(?:not-a-dict|bad-signature|missing-frames|invalid-)/.test(name);
  return (isOfEnvelope ? detail.replace(/^.*?: /, "") : detail).replace(/-?\d+/g, "");
}

const isHealthCheck = ({ step }: Exchange, { code }: HealthCheck): boolean =>
  step.title === HEALTH_CHECK_TITLE && step.content.code === code;

/**
 * What tells two deaths or timeouts apart. An interrupt can land anywhere, and the log would differ each time, so for
 * an interrupted step only the kind of code counts.
 */
function marksOf({ step, interrupted, log = "", outcome, fault = "" }: Exchange, samples: Samples): Json[] {
  const exit = outcome === "death" ? fault : "";
  if (interrupted) return [exit, "interrupt", outcome !== "death" && step.content.code === samples.async_sleep];
  const [, error = ""] = [...log.matchAll(/(\w*(?:Error|Exception)\b|panicked at \S+)/g)].at(-1) ?? [];
  // A kernel that dies in a queue loses the replies that it had not sent yet, so any queued step may get the blame.
  if (outcome === "death" && step.queue) return [exit, "queue", error];
  // A kernel that leaves out `idle` for one message of a comm leaves it out for the others too.
  return [exit, outcome === "timeout" && !replyTypeOf(step.type) ? "comm_open" : step.type, error];
}
