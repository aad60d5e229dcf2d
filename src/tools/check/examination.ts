import path from "node:path";
import { StartError } from "../../base/errors.js";
import type { NonEmpty } from "../../base/lists.js";
import { deadlineIn } from "../../base/time.js";
import type { KindName } from "../../case/kinds.js";
import { DEFAULTS, type Settings } from "../../case/settings.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { caseText } from "../../case/write.js";
import { type Finding, quotedFindings } from "../../judge/findings/findings.js";
import type { Kernel } from "../../jupyter/kernel/kernel.js";
import type { Session } from "../../jupyter/kernel/session.js";
import { getString, type JsonObject } from "../../jupyter/protocol/json.js";
import { errorText, type Message } from "../../jupyter/protocol/message.js";
import { toEntry, toRecordedStep } from "../../record/entries.js";
import type { Exchange, Recording } from "../../record/exchange.js";
import { record } from "../../record/record.js";
import { ask, generatedCase, isLookUp } from "../generated/steps.js";
import { COLD_FACTOR } from "../generated/trials.js";
import { NEUTRAL_CODE, type SampleKey, type Samples } from "../samples/samples.js";

export const GRADES = ["pass", "fail", "unsupported", "not tested"] as const;
export type Grade = (typeof GRADES)[number];

/** Thrown to end a check with anything but a pass. */
export class Graded extends Error {
  readonly grade: Grade;

  constructor(grade: Grade, detail: string) {
    super(detail);
    this.grade = grade;
  }
}

export function expect(condition: unknown, failure: string): asserts condition {
  if (!condition) throw new Graded("fail", failure);
}

/** Ends the check as "unsupported" unless the condition holds. Use it for what the specification leaves optional. */
export function supported(condition: unknown, lack: string): asserts condition {
  if (!condition) throw new Graded("unsupported", lack);
}

export const noSample = (key: SampleKey): string => `no "${key}" sample for this kernel`;

export function testable(condition: unknown, why: string): asserts condition {
  if (!condition) throw new Graded("not tested", why);
}

/** A step: its options, and its `kind` if that is not `execute`. */
export type Ask = JsonObject & { kind?: KindName };

export type Check = [name: string, promise: string, run: (exam: Examination) => Promise<unknown>];

/** A kernel on ipykernel's base class, such as bash_kernel, often spends 10 s on a flush that nothing will finish. */
const EXIT_SECONDS = 20;

/** The settings that hold for every check. */
export type ExamSettings = Pick<Settings, "timeout" | "scrub" | "setup">;

/** The kernel processes that have run the setting `setup`. Many checks share a process, and the code must run only once. */
const preparedSessions = new WeakSet<Session>();

/** The steps that one check sends to a kernel, with the messages and findings that came back. */
export class Examination {
  readonly kernel: Kernel;
  readonly timeout: number;
  readonly steps: RecordedStep[] = [];
  /** The `step` of each finding is an index of `exchanges`. */
  readonly findings: Finding[] = [];
  readonly exchanges: Exchange[] = [];
  private readonly samples: Samples;
  private readonly scrub: Settings["scrub"];
  private readonly setup: Settings["setup"];

  constructor(kernel: Kernel, samples: Samples, { timeout, scrub, setup }: ExamSettings) {
    this.scrub = scrub;
    this.setup = setup;
    this.kernel = kernel;
    this.samples = samples;
    this.timeout = timeout;
  }

  /** The first of these samples that the language has. */
  sample(...keys: NonEmpty<SampleKey>): string {
    const code = keys.map((key) => this.samples[key]).find((each) => each !== undefined);
    testable(code !== undefined, noSample(keys[0]));
    return code;
  }

  /** Ends the check as "not tested" if there is no control channel to test. */
  needControl(): void {
    testable(!this.kernel.backend.isInBrowser, "a kernel in a browser has no control channel");
  }

  /** Any code that runs without an error. If the language has none of these samples, a bare number is tried. */
  async anyCode(...keys: NonEmpty<SampleKey>): Promise<string> {
    if (keys.some((key) => this.samples[key] !== undefined)) return this.sample(...keys);
    const [tried] = await this.ask({ code: NEUTRAL_CODE }).catch((error): [undefined] => {
      if (error instanceof Graded) return [undefined];
      throw error;
    });
    testable(tried && statusOf(tried) === "ok", noSample(keys[0]));
    return NEUTRAL_CODE;
  }

  private record(asks: Ask[], setup?: string): Promise<Recording> {
    const { timeout, scrub } = this;
    const steps = asks.map(({ kind = "execute", ...options }) =>
      ask(kind, isLookUp(kind) ? { timeout: timeout * COLD_FACTOR, ...options } : options),
    );
    const config = { settings: { ...DEFAULTS, timeout, scrub, setup } };
    const testCase = generatedCase(path.resolve("check"), caseText("#", {}, steps), undefined, config);
    // A check reads the raw messages of a kernel that stays running, so it needs no plan and no transcript.
    return record(testCase, this.kernel, { passesIgnored: true, exitSeconds: EXIT_SECONDS });
  }

  /** Gives the kernel's session, once that has run the setting `setup`. Throws a `StartError` if `setup` fails. */
  async prepare(): Promise<Session> {
    const session = await this.kernel.session();
    if (!this.setup || preparedSessions.has(session)) return session;
    const { exchanges, log } = await this.record([{ kind: "kernel_info" }], this.setup);
    const [first] = exchanges;
    if (first?.fault && !first.sent) throw new StartError(first.fault, { log });
    preparedSessions.add(session);
    return session;
  }

  /** Runs steps. A fault fails the check, except that an optional request with no reply makes it "unsupported". */
  async ask<T extends Ask[]>(...asks: T): Promise<{ [K in keyof T]: Exchange }> {
    await this.prepare();
    const recording = await this.record(asks);
    const before = this.exchanges.length;
    this.exchanges.push(...recording.exchanges);
    this.steps.push(...recording.exchanges.map(toRecordedStep));
    for (const { step, ...finding } of await quotedFindings(recording))
      this.findings.push({ ...finding, step: step === undefined ? undefined : before + step });
    for (const { step, fault, outcome, reply, busy, idle } of recording.exchanges) {
      const isRequired = step.kind === "execute" || step.kind === "kernel_info";
      const isIgnored = outcome === "timeout" && !reply && !isRequired && (idle || !busy);
      supported(!isIgnored, `no ${step.type.replace(/_request$/, "_reply")} came`);
      expect(!fault, `${step.type}: ${fault}`);
    }
    return recording.exchanges as { [K in keyof T]: Exchange };
  }

  /**
   * Gives the session itself, for a check that steps cannot express. `heard` collects the messages that arrive on it.
   */
  async listen(what: string): Promise<{ session: Session; heard: Message[]; deadline: number }> {
    const session = await this.prepare();
    const heard: Message[] = [];
    const step: RecordedStep = { title: what, request: { msg_type: null } };
    this.steps.push(step);
    session.listener = (message) => {
      heard.push(message);
      step[message.channel] = [...(step[message.channel] ?? []), toEntry(message)];
    };
    return { session, heard, deadline: deadlineIn(this.timeout) };
  }
}

export const statusOf = ({ reply }: Exchange): string => getString(reply?.content, "status") ?? "missing";

export function published({ messages }: Exchange, type: string): Message[] {
  return messages.filter((message) => message.channel === "iopub" && message.type === type);
}

export function printed(exchange: Exchange, name: "stdout" | "stderr"): string {
  const streams = published(exchange, "stream").filter(({ content }) => getString(content, "name") === name);
  return streams.map(({ content }) => getString(content, "text") ?? "").join("");
}

function endingOf(exchange: Exchange): string {
  const error = errorText(exchange.reply?.content);
  const status = statusOf(exchange);
  return `ended with ${status === "missing" ? "no status" : status}${error && ` (${error})`}`;
}

export function expectOk(exchange: Exchange): void {
  expect(statusOf(exchange) === "ok", `${exchange.step.type} ${endingOf(exchange)}`);
}

/** Ends the check as "not tested" if the sample raised an error, as it does when a library is missing. */
export function needSample(key: SampleKey, exchange: Exchange): void {
  const [error] = published(exchange, "error");
  const hasFailed = statusOf(exchange) === "error";
  testable(
    !hasFailed && !error,
    `the "${key}" sample ${hasFailed ? endingOf(exchange) : `gave an error (${errorText(error?.content)})`}`,
  );
  expectOk(exchange);
}
