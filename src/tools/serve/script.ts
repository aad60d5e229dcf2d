import { escapeRegExp, nearest } from "../../base/words.js";
import { CASE_FOLDER, fillNames } from "../../case/conversation.js";
import { KINDS, type Kind } from "../../case/kinds.js";
import { fieldOf } from "../../case/transcript/fields.js";
import { NUMBERED, withHandlesAsNumbers } from "../../case/transcript/placeholders.js";
import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import {
  asNumber,
  canonical,
  get,
  getString,
  isObject,
  type Json,
  type JsonObject,
} from "../../jupyter/protocol/json.js";
import { isCounted } from "../../jupyter/protocol/message.js";
import { findTranscripts } from "../../store/find.js";
import { loadWholeTranscript } from "../../store/variants.js";
import { stepsDuring } from "./holds.js";

/** A recorded step, with what a replay needs to know of its surroundings. */
export interface ScriptedStep {
  step: RecordedStep;
  key: string;
  format: number;
  /** The kernel's execution count before this step. */
  countBefore: number;
  /** The placeholders that first appear in this step of its transcript. */
  fresh: Set<string>;
  /** The later steps that were answered while this step was open. */
  during: RecordedStep[];
  /** The step that came next in the same process. */
  next?: ScriptedStep;
}

/** The transcripts in files, folders or globs. */
export const loadTranscripts = (paths: readonly string[]): Transcript[] =>
  findTranscripts(paths).map(loadWholeTranscript);

/** The `supported_features` that the transcripts use. A front end uses a feature only if the kernel declares it. */
export function featuresIn(transcripts: Transcript[]): string[] {
  const types = new Set(transcripts.flatMap(({ steps }) => steps.map(({ request }) => request.msg_type)));
  const features = { debugger: "debug_request", "kernel subshells": "create_subshell_request" };
  return Object.entries(features).flatMap(([feature, type]) => (types.has(type) ? feature : []));
}

/** A key that two requests share if a kernel would answer them alike. */
export function keyOf(type: string, content: Json | undefined): string {
  const given = isObject(content) ? content : {};
  const kind: Kind | undefined = Object.values(KINDS).find((each) => each.type === type);
  const { allow_stdin: _stdin, stop_on_error: _stop, ...fields }: JsonObject = { ...kind?.defaults?.(given), ...given };
  if (type === "comm_open") delete fields.comm_id;
  if (type === "debug_request") {
    delete fields.seq;
    fields.arguments ??= {};
    // These arguments only describe the client.
    if (/^(?:initialize|attach|configurationDone|disconnect|debugInfo)$/.test(String(fields.command)))
      delete fields.arguments;
  }
  if (type === "execute_request") fields.store_history = isCounted(fields);
  return `${type} ${canonical(Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)))}`;
}

/** A request as a client sends it back: with the values that the replay has given it in earlier answers. */
const withSaved = (content: Json | undefined, saved: ReadonlyMap<string, Json>): Json | undefined =>
  content === undefined ? content : fillNames(content, saved);

/** Whether a request has this key. The folder that `<case>` stands for is the client's, so any folder fits. */
function fits({ key }: ScriptedStep, given: string): boolean {
  if (key === given || !key.includes(CASE_FOLDER)) return key === given;
  return new RegExp(`^${key.split(CASE_FOLDER).map(escapeRegExp).join('[^"]*')}$`).test(given);
}

/** An aborted step never ran its code, so it cannot answer the same request outside that queue. */
const wasAborted = ({ queued, reply, iopub }: RecordedStep): boolean =>
  Boolean(
    queued &&
      reply &&
      getString(reply.content, "status") !== "ok" &&
      !iopub?.some(({ msg_type }) => msg_type !== "status"),
  );

/** Finds the recorded step for each request. */
export class Script {
  private readonly scriptedSteps: ScriptedStep[] = [];
  private readonly used = new Map<string, number>();
  /** The next step of each transcript that the requests have followed from its start. */
  private expected: ScriptedStep[] = [];

  constructor(transcripts: Transcript[]) {
    const afterRestarts: ScriptedStep[] = [];
    for (const { golden, steps } of transcripts) {
      const seen = new Set<string>();
      let [previous, starts, count]: [ScriptedStep | undefined, ScriptedStep[], number] = [undefined, this.expected, 0];
      const sent = steps.filter(({ outcome }) => outcome !== "skipped" && outcome !== "not run");
      const saved = new Map<string, Json>();
      for (const [index, step] of sent.entries()) {
        const { msg_type: type } = step.request;
        const content = withSaved(step.request.content, saved);
        for (const [name, field] of Object.entries(step.save ?? {}))
          saved.set(`<${name}>`, withHandlesAsNumbers(fieldOf(step, field) ?? null));
        // Clients ask for kernel_info at any time, so it has no place in the order.
        if (type === "kernel_info_request") continue;
        const fresh = new Set(
          canonical(step as unknown as Json)
            .match(NUMBERED)
            ?.filter((name) => !seen.has(name)),
        );
        for (const name of fresh) seen.add(name);
        const scripted: ScriptedStep = {
          step,
          key: keyOf(type ?? "", content),
          format: golden,
          countBefore: count,
          fresh,
          during: stepsDuring(sent, index),
        };
        this.scriptedSteps.push(scripted);
        if (previous) previous.next = scripted;
        else starts.push(scripted);
        previous = scripted;
        const isGuessed = type === "execute_request" && !step.queued && isCounted(content);
        count = asNumber(get(step.reply?.content, "execution_count")) ?? count + Number(isGuessed);
        if (type === "shutdown_request" || step.outcome === "death")
          [previous, starts, count] = [undefined, afterRestarts, 0];
      }
    }
    this.expected.push(...afterRestarts);
  }

  /** The step that comes next in a transcript that has been followed so far, if this is its request. */
  following(key: string): ScriptedStep | undefined {
    return this.expected.find((scripted) => fits(scripted, key));
  }

  /**
   * The recorded step that answers a request. The next step of a followed transcript comes first. Otherwise the
   * recorded steps with this request are used in turn, and the last is repeated. Whitespace around code may differ.
   */
  take(type: string, content: Json | undefined): ScriptedStep | undefined {
    const key = keyOf(type, content);
    const code = type === "execute_request" ? getString(content, "code")?.trim() : undefined;
    const usable = this.usableFor(type);
    const exact = usable.filter((scripted) => fits(scripted, key));
    const matches =
      exact.length > 0 || code === undefined
        ? exact
        : usable.filter(({ step }) => getString(step.request.content, "code")?.trim() === code);
    const turn = this.used.get(code ?? key) ?? 0;
    const scripted = this.following(key) ?? matches[Math.min(turn, matches.length - 1)];
    if (!scripted) return undefined;
    this.used.set(code ?? key, turn + 1);
    const onward = this.expected.filter((each) => fits(each, key)).flatMap(({ next }) => next ?? []);
    if (this.following(key) || type === "execute_request") this.expected = onward;
    return scripted;
  }

  private usableFor(type: string): ScriptedStep[] {
    return this.scriptedSteps.filter(({ step }) => step.request.msg_type === type && !wasAborted(step));
  }

  /** Says that a request was not recorded, and which one is most like it. */
  explainMiss(type: string, content: Json | undefined): string {
    const describe = (fields: Json | undefined): string =>
      (type === "execute_request" && getString(fields, "code")) || canonical(fields);
    const recorded = this.usableFor(type).map(({ step }) => describe(step.request.content));
    const best = nearest(describe(content), recorded);
    return best === undefined
      ? `no ${type} was recorded`
      : `this ${type} was not recorded; the nearest that was is: ${best}`;
  }
}
