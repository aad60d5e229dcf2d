import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { within } from "../../base/time.js";
import { idKindOf, SEQ, UNFILLED_HEADER, withHandlesAsNumbers } from "../../case/transcript/placeholders.js";
import type { Entry, RecordedStep, Transcript } from "../../case/transcript/types.js";
import {
  asNumber,
  get,
  getString,
  isObject,
  type Json,
  type JsonObject,
  mapStrings,
} from "../../jupyter/protocol/json.js";
import { type Channel, isCounted, replyTypeOf, stateOf } from "../../jupyter/protocol/message.js";
import { formatOf } from "../../record/formats/formats.js";
import { answerLifeCycle, errorContent, refuseComm, respond } from "./basics.js";
import { Comms } from "./comms.js";
import { filled, unfilledIn } from "./fill.js";
import { Holds, partedAt } from "./holds.js";
import { debugResponse, neutralReply } from "./neutral.js";
import { featuresIn, keyOf, Script, type ScriptedStep } from "./script.js";
import type { Mock, Turn } from "./server.js";
import { withRealVersions } from "./versions.js";

/** A step that was recorded with an interrupt waits this long for the client to interrupt it. */
const INTERRUPT_WAIT_MS = 30_000;
/** A replayed error is instant, so it is delayed this long to let the client queue the requests that it must abort. */
const QUEUE_WAIT_MS = 50;
const OUTLIVE_MS = 500;

const UUID = /[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}/g;

const isIdle = ({ msg_type, content }: Entry): boolean => stateOf(msg_type, content) === "idle";
const hasFailed = (step: RecordedStep): boolean => getString(step.reply?.content, "status") === "error";

/** A kernel that answers from transcripts. */
export function replay(transcripts: Transcript[], log: (line: string) => void = () => {}): Mock {
  const info = infoOf(transcripts);
  const replayer = new Replayer(new Script(transcripts), info, log);
  // The header lists the placeholders that the replay sends as they are, so that golden does not escape them when it
  // records this kernel.
  const infoHeader = { [UNFILLED_HEADER]: unfilledIn(transcripts) };
  return { version: getString(info, "protocol_version") ?? "5.3", infoHeader, handle: (turn) => replayer.handle(turn) };
}

function infoOf(transcripts: Transcript[]): JsonObject {
  const [recorded] = transcripts.flatMap(({ steps, kernel, golden }) =>
    steps.flatMap(({ reply }) => {
      if (reply?.msg_type !== "kernel_info_reply" || !reply.content || !get(reply.content, "language_info")) return [];
      return [formatOf(golden).hidesVersions ? withRealVersions(reply.content, kernel) : reply.content];
    }),
  );
  const { name: _name, ...kernel } = transcripts[0]?.kernel ?? {};
  const language_info = {
    name: "text",
    version: "",
    mimetype: "text/plain",
    file_extension: ".txt",
    ...(kernel.language_info as JsonObject),
  };
  const defaults = {
    status: "ok",
    protocol_version: "5.3",
    implementation: "golden-replay",
    implementation_version: "",
  };
  const supported_features = featuresIn(transcripts);
  const features: JsonObject =
    supported_features.length > 0 ? { supported_features, debugger: supported_features.includes("debugger") } : {};
  return isObject(recorded)
    ? recorded
    : { ...defaults, ...kernel, ...features, language_info, banner: "Replayed from golden transcripts" };
}

/** The request's header, unless the recorded message had no parent, another parent, or the wrong subshell in it. */
function parentFor({ parent, parent_subshell }: Entry, { request: { header } }: Turn): Json | undefined {
  if (parent === "unknown" && isObject(header)) return { ...header, msg_id: randomUUID() };
  if (parent !== undefined) return {};
  if (!parent_subshell || !isObject(header)) return header;
  const { subshell_id: _subshell, ...others } = header;
  return parent_subshell === "none" ? others : { ...others, subshell_id: randomUUID() };
}

class Replayer {
  private readonly script: Script;
  private readonly info: JsonObject;
  private readonly realIds = new Map<string, string>();
  private readonly placeholders = new Map<string, string>();
  private readonly comms = new Comms();
  private readonly holds = new Holds();
  /** The requests whose answer has been held back. They count as answered from the start of that hold. */
  private readonly held = new WeakSet<Turn>();
  private readonly log: (line: string) => void;
  private count = 0;
  private debugMessages = 0;
  /** Execute requests that arrived before this moment were queued behind an error, and are aborted. */
  private abortUntil = 0;

  constructor(script: Script, info: JsonObject, log: (line: string) => void) {
    this.log = log;
    this.script = script;
    this.info = info;
  }

  async handle(turn: Turn): Promise<void> {
    await this.answer(turn);
    if (!this.held.has(turn)) this.holds.answered(turn.request.type, turn.request.content);
  }

  private async answer(turn: Turn): Promise<void> {
    const { type } = turn.request;
    const content = mapStrings(
      turn.request.content ?? {},
      (text) => this.placeholders.get(text) ?? text.replace(UUID, (id) => this.placeholders.get(id) ?? id),
    );
    const following = this.script.following(keyOf(type, content));
    if (type === "shutdown_request" && following?.step.reply) return this.shutDown(turn, following);
    if (answerLifeCycle(turn, this.info)) return;
    this.comms.see(type, turn.request.content, turn.request.buffers);
    // Which comms are open depends on the steps played so far. So a recorded answer about them is used only if it is
    // the next step of its transcript.
    if (!following && this.comms.answer(turn)) return;

    const isExecute = type === "execute_request";
    if (isExecute && turn.receivedAt < this.abortUntil && !following?.step.queued) {
      return respond(turn, () => ({ status: "aborted", execution_count: this.count }));
    }
    const scripted = this.script.take(type, content);
    const step = scripted?.step;
    const cannotPrompt = step?.stdin?.length && get(content, "allow_stdin") === false;
    const isBlank = isExecute && !getString(content, "code")?.trim();
    const error = cannotPrompt ? "the recorded step asks for input, and this request does not allow that" : undefined;
    const failure = error ?? (step || isBlank ? undefined : this.script.explainMiss(type, content));
    const stops = isExecute && get(content, "stop_on_error") !== false && (failure || (step && hasFailed(step)));
    if (stops) await sleep(QUEUE_WAIT_MS);
    // A step with `record=false` has only its request.
    if (scripted && !failure && (step?.iopub || step?.reply)) await this.play(turn, scripted);
    else this.answerUnrecorded(turn, failure);
    if (stops) this.abortUntil = performance.now();
  }

  /** Answers without a recording: with this error, or else as if all went well. */
  private answerUnrecorded(turn: Turn, failure: string | undefined): void {
    const { type, content } = turn.request;
    const error = failure === undefined ? undefined : errorContent("NotRecorded", failure);
    respond(turn, () => {
      if (type !== "execute_request") return this.unrecordedReply(turn, failure);
      if (isCounted(content)) this.count++;
      if (get(content, "silent") !== true) {
        turn.send("iopub", "execute_input", { code: getString(content, "code") ?? "", execution_count: this.count });
        if (error) turn.send("iopub", "error", error);
      }
      return {
        execution_count: this.count,
        ...(error ? { status: "error", ...error } : { status: "ok", payload: [], user_expressions: {} }),
      };
    });
  }

  private unrecordedReply(turn: Turn, failure: string | undefined): JsonObject {
    const { type, content } = turn.request;
    const neutral = neutralReply(turn);
    this.comms.echo(turn);
    if (failure === undefined) return neutral ?? { status: "ok" };
    if (type !== "comm_close") this.log(failure);
    refuseComm(turn);
    if (type === "comm_open") this.comms.see("comm_close", content);
    const debug = type === "debug_request" ? { ...debugResponse(turn), success: false, message: failure } : {};
    return neutral ?? { status: "error", ...errorContent("NotRecorded", failure), ...debug };
  }

  private shutDown(turn: Turn, { step, format }: ScriptedStep): void {
    respond(turn, () => {
      for (const entry of step.iopub ?? []) this.send(turn, "iopub", entry, format);
      return step.reply?.content as JsonObject;
    });
    turn.shutDown();
  }

  private async play(turn: Turn, scripted: ScriptedStep): Promise<void> {
    const { step } = scripted;
    const { channel, type, content } = turn.request;
    for (const placeholder of scripted.fresh) this.bind(placeholder, randomUUID());
    const [recordedComm, realComm] = [step.request.content, content].map((each) => getString(each, "comm_id"));
    if (type === "comm_open" && recordedComm && realComm) this.bind(recordedComm, realComm);
    const shift = type === "execute_request" ? this.advance(scripted, content) : 0;
    const send = (to: Channel, entries: Entry[]): void => {
      for (const entry of entries) this.send(turn, to, entry, scripted.format, shift);
    };

    const isMuted = get(content, "silent") === true && get(step.request.content, "silent") !== true;
    const recorded = (step.iopub ?? []).filter((entry) => !isMuted || entry.msg_type === "status");
    const isHeld = step.until !== undefined && scripted.during.length > 0;
    const [beforeHold, published] = isHeld ? partedAt(step.until ?? "", recorded) : [[], recorded];
    const until = (isLater: (entry: Entry) => boolean): Entry[] => {
      const end = published.findIndex(isLater);
      return published.splice(0, end === -1 ? published.length : end);
    };
    const isWaiting = step.interrupted || (step.outcome === "timeout" && !published.some(isIdle) && !step.reply);
    const interrupted = isWaiting ? turn.interrupted() : undefined;
    // A planned death is recorded without its status.
    if (step.outcome === "death" && recorded[0]?.msg_type !== "status")
      turn.send("iopub", "status", { execution_state: "busy" });
    send("iopub", beforeHold);
    const isHeldAtPrompt = isHeld && step.until?.startsWith("input_request");
    if (isHeld && !isHeldAtPrompt) await this.hold(turn, scripted);
    send(
      "iopub",
      until((entry) => isIdle(entry) || !/^(?:status|execute_input)$/.test(entry.msg_type ?? "")),
    );
    const prompts = step.stdin?.filter(({ msg_type }) => msg_type === "input_request") ?? [];
    for (const prompt of prompts) {
      const answer = turn.input();
      send("stdin", [prompt]);
      if (!(await answer)) break;
    }
    if (isHeldAtPrompt && step.stdin?.at(-1)?.msg_type === "input_reply") await this.hold(turn, scripted);
    send(
      "iopub",
      until((entry) => isIdle(entry) || entry.msg_type === "error"),
    );
    if (interrupted) await within(INTERRUPT_WAIT_MS, interrupted);
    send("iopub", until(isIdle));
    if (step.outcome === "death") return turn.shutDown();
    if (step.reply) send(channel, [step.reply]);
    else if (step.reply === undefined && replyTypeOf(type))
      turn.send(channel, replyTypeOf(type) as string, { status: "ok", execution_count: this.count });
    send("iopub", published);
  }

  /** Keeps an open step waiting until the client has sent the steps that ran during it, or interrupts it. */
  private async hold(turn: Turn, { during }: ScriptedStep): Promise<void> {
    this.held.add(turn);
    this.holds.answered(turn.request.type, turn.request.content);
    const released = Promise.race([this.holds.until(during), turn.interrupted()]);
    turn.stepAside();
    await released;
    // Without a status, only time shows a client that the last of those steps was answered first.
    if (!during.at(-1)?.iopub?.length) await sleep(OUTLIVE_MS);
  }

  private bind(placeholder: string, real: string): void {
    this.realIds.set(placeholder, real);
    this.placeholders.set(real, placeholder);
  }

  /** Advances the execution count as the recorded kernel did. Returns the replay's count minus the recorded count. */
  private advance({ step, countBefore }: ScriptedStep, content: Json | undefined): number {
    const recorded = asNumber(get(step.reply?.content, "execution_count"));
    const isAlike = isCounted(content) === isCounted(step.request.content);
    if (recorded === undefined) this.count += Number(isCounted(content) && !step.queued);
    else this.count += isAlike ? recorded - countBefore : Number(isCounted(content));
    return recorded === undefined ? 0 : this.count - recorded;
  }

  /** Sends a recorded message with its placeholders filled in. A message that was recorded as invalid is skipped. */
  private send(turn: Turn, channel: Channel, entry: Entry, format: number, shift = 0): void {
    if (entry.invalid || !entry.msg_type) return;
    const real = (recorded: string): string | undefined => {
      if (idKindOf(recorded) && !this.realIds.has(recorded)) this.bind(recorded, randomUUID());
      return this.realIds.get(recorded);
    };
    const recorded = entry.msg_type === "debug_reply" ? withHandlesAsNumbers(entry.content ?? {}) : entry.content;
    const content = filled(recorded ?? {}, format, real);
    if (isObject(content)) {
      if (typeof content.execution_count === "number") content.execution_count += shift;
      if (entry.msg_type === "execute_input" && "code" in content)
        content.code = getString(turn.request.content, "code") ?? "";
      if (content.seq === SEQ) content.seq = ++this.debugMessages;
      if (entry.msg_type === "debug_reply" && "request_seq" in content)
        content.request_seq = get(turn.request.content, "seq") ?? 0;
    }
    const buffers = entry.buffers?.map((buffer) => Buffer.from(buffer, "base64"));
    this.comms.see(entry.msg_type, content, buffers);
    turn.send(channel, entry.msg_type, content, {
      metadata: filled(entry.metadata ?? {}, format, real),
      buffers,
      parent: parentFor(entry, turn),
    });
  }
}
