// This folder makes a recording of a case, and a transcript of the recording. Start here: `record` sends each step to a
// kernel, and `finish.ts` decides when the step is over. `normalize` has the rules, `formats` says which of them each format
// uses, `probes` has golden's own code for a kernel, and `workspace` knows the project's files.
import path from "node:path";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath, realPath } from "../base/files.js";
import { IS_LINUX } from "../base/linux.js";
import { deadlineIn } from "../base/time.js";
import { type Case, folderOf } from "../case/case.js";
import { isConversation } from "../case/conversation.js";
import type { Backend, Kernel, KnownFolder } from "../jupyter/kernel/kernel.js";
import type { Session } from "../jupyter/kernel/session.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Message } from "../jupyter/protocol/message.js";
import { Collector } from "./collector.js";
import { Conversation } from "./conversation.js";
import { describeKernel } from "./entries.js";
import { type Exchange, hasEnded, type Recording } from "./exchange.js";
import { blamed, close, faultOf } from "./faults.js";
import { asksToExit, endsProcess, Finisher, type FinishOptions } from "./finish.js";
import { LiveMessages } from "./live.js";
import { probeEnvironment, probeUnusedSeed, startProbes, takesProbes } from "./probes/probes.js";
import { type Quoting, quotingFor, withQuotedLog } from "./quote.js";
import { groupByQueue, planExchanges } from "./request.js";
import { type LookUp, send } from "./send.js";
import { runSetup } from "./setup.js";
import { markSkip } from "./skip.js";

const RECOVERY_SECONDS = 5;

export interface RecordOptions extends Omit<FinishOptions, "passesLostReplies" | "awaitsExit"> {
  /**
   * Overrides what the format does after a fault. With `go on`, the case continues, in a new process if need be. With
   * `stop`, the first fault ends the case.
   */
  afterFault?: "go on" | "stop";
  /** Ends the recording as if the kernel had died. */
  signal?: AbortSignal;
  /**
   * Called with the finished recording while the kernel still runs. Returns whether to probe the kernel's environment.
   */
  wantsEnvironment?(recording: Recording): Promise<boolean>;
  /** Whether to ask the kernel, after the last step, if the case has made use of its seed. */
  checksSeed?: boolean;
  /** More folders for the `paths` rule. Only the case's own folders take precedence over them. */
  knownFolders?: KnownFolder[];
  /** True if the recording will also be judged by the rules of an older format. */
  isMigrating?: boolean;
  /** True if other cases run on the same kernel. */
  isShared?: boolean;
  lookUp?: LookUp;
}

/** Drives a case's steps through a kernel. Throws a `StartError` if the kernel does not start. */
export async function record(testCase: Case, kernel: Kernel, options: RecordOptions = {}): Promise<Recording> {
  const quoting = quotingFor(testCase);
  const hasScrubs = testCase.steps.some(({ settings }) => settings.scrub.length > 0);
  const live = options.onMessage && new LiveMessages(options.onMessage, quoting, hasScrubs);
  try {
    const recording = await drive(testCase, kernel, { ...options, onMessage: live?.add }, quoting);
    recording.endedAt = Date.now();
    options.pace?.markDoubts(recording.exchanges);
    recording.log = await quoting((quote) => quote(recording.log));
    const session = await kernel.running();
    if (session) await probeAfterwards(testCase, session, recording, options);
    return recording;
  } catch (error) {
    throw error instanceof StartError ? await withQuotedLog(error, quoting) : error;
  } finally {
    await live?.end();
  }
}

/** Asks the kernel, after the last step, about its environment and about the use of the seed, if the caller wants those. */
async function probeAfterwards(
  testCase: Case,
  session: Session,
  recording: Recording,
  { checksSeed, wantsEnvironment }: RecordOptions,
): Promise<void> {
  const hasEnvironment = testCase.hasProbes && takesProbes(recording.info);
  if (hasEnvironment) recording.isUnasked = !(await wantsEnvironment?.(recording));
  // After `exit()` in the last step, the kernel would answer a probe in only some runs.
  if (groupByQueue(recording.exchanges).at(-1)?.some(asksToExit)) return;
  if (checksSeed) recording.isSeedUnused = await probeUnusedSeed(testCase, session, recording);
  if (hasEnvironment && !recording.isUnasked)
    recording.environment = await probeEnvironment(testCase, session, recording);
}

/** Throws if a step asks what cannot be done with this kernel. */
function refuseImpossible({ file, steps }: Case, { owned }: Backend): void {
  for (const { skip, line, kind } of steps) {
    if (skip) continue;
    if (!owned && (kind === "shutdown" || kind === "restart")) {
      throw new UsageError(`${displayPath(file)}:${line}: [${kind}] would end a kernel that golden did not start`);
    }
  }
}

function foldersOf(testCase: Case, backend: Backend, extra: KnownFolder[] = []): KnownFolder[] {
  const root: KnownFolder[] = testCase.root ? [[testCase.root, "root"]] : [];
  const own: KnownFolder[] = [
    [folderOf(testCase), "cwd"],
    [path.dirname(testCase.file), "case"],
  ];
  return [...backend.knownFolders, ...root, ...extra, ...own].flatMap(([folder, name]): KnownFolder[] => [
    [folder, name],
    [realPath(folder), name],
  ]);
}

async function drive(testCase: Case, kernel: Kernel, options: RecordOptions, quoting: Quoting): Promise<Recording> {
  const { backend } = kernel;
  refuseImpossible(testCase, backend);
  let session = await kernel.session();
  const info = session.info as Message;
  const exchanges = planExchanges(testCase.steps);
  const recording: Recording = {
    kernel: describeKernel(backend.name, info),
    info,
    exchanges,
    setups: [],
    pids: [],
    knownFolders: foldersOf(testCase, backend, options.knownFolders),
    secret: backend.secret,
    inherited: backend.inherited,
    isShared: options.isShared || !backend.owned,
    startedAt: kernel.createdAt,
    timeZone: backend.timeZone,
    skew: Date.parse(getString(info.header, "date") ?? "") - session.infoAt || 0,
    log: "",
    warnings: [],
    bytes: 0,
    quoting,
  };
  const collector = new Collector(testCase.settings.max_output_mb, options, isConversation(testCase.steps));
  const groups = groupByQueue(exchanges);
  const finishing = { ...options, passesLostReplies: testCase.passesLostReplies, awaitsExit: testCase.awaitsExit };

  let processes = 0;
  let isFresh = true;
  for (const [at, group] of groups.entries()) {
    const [first] = group;
    const last = group.at(-1) ?? first;
    const next = groups[at + 1]?.[0].step;
    const isLast = next === undefined;
    if (isFresh) {
      isFresh = false;
      recording.pids.push(...pidsOf(session));
      await startProbes(testCase, session, recording, options.isMigrating);
      const fault = await runSetup(testCase.settings, session, recording);
      recording.log = session.log();
      if (fault) {
        first.fault = fault;
        await kernel.end(false);
        break;
      }
    }
    const underWay = [...collector.openSteps, ...group];
    if (!(await send(group, next, session, { recording, testCase, lookUp: options.lookUp }))) {
      if (options.afterFault === "go on" && !isLast) continue;
      await abandon(collector, session, backend);
      break;
    }
    for (const exchange of group) exchange.process = processes;
    collector.begin(group, session);
    options.onStep?.(first.step, "sent");
    const conversation = new Conversation(session, collector, new Finisher(session, collector, finishing));
    const earlyEnd = await abortably(session, options.signal, conversation.advance(group, next));
    if (earlyEnd) for (const exchange of collector.openSteps) collector.close(exchange);
    collector.cancelInterrupts();
    const isFatal = earlyEnd !== undefined && !(await close(underWay, blamed(earlyEnd, underWay), session, quoting));
    const ended = underWay.filter((exchange) => !collector.openSteps.includes(exchange));
    for (const exchange of ended) exchange.fault ??= await quoting((quote) => faultOf(exchange, testCase, quote));
    const isSkipped = earlyEnd === undefined && (await markSkip(ended, testCase, quoting));
    const logBefore = recording.log;
    recording.log = session.log();
    recording.bytes = collector.bytes;
    const faulty = ended.filter(({ fault }) => fault);
    for (const exchange of faulty) exchange.log = await quoting((quote) => quote(addedTo(logBefore, recording.log)));
    if (isSkipped) {
      await abandon(collector, session, backend);
      break;
    }
    if (options.signal?.aborted || (options.afterFault === "stop" && faulty.length > 0)) {
      await abandon(collector, session, backend);
      await kernel.end(false);
      break;
    }

    const isSpent = earlyEnd ? isFatal || isLast || !(await recover(underWay, session)) : endsProcess(last);
    if (!isSpent) continue;
    // A kernel that golden did not start keeps running, so it must not be left busy with this step.
    if (earlyEnd && !backend.owned) await recover(underWay, session);
    await kernel.end(false);
    if ((isFatal && options.afterFault !== "go on") || (isLast && (earlyEnd || last.step.kind !== "restart"))) break;
    try {
      session = await kernel.session();
      processes++;
      isFresh = true;
    } catch (error) {
      if (!(error instanceof StartError)) throw error;
      last.fault = `the kernel did not start again: ${error.message}`;
      recording.log = error.log;
      break;
    }
  }
  session.listener = () => {};
  return recording;
}

/**
 * The kernel's process ids. Outside Linux golden may not see the children of a launcher, so it also reads the process
 * id that jupyter_client puts into each message id.
 */
function pidsOf({ link, info }: Session): number[] {
  const own = link.pids && !IS_LINUX ? /^[\da-f-]{32,}_(\d+)_\d+$/.exec(getString(info?.header, "msg_id") ?? "") : null;
  return [...(link.pids?.() ?? []), ...(own ? [Number(own[1])] : [])];
}

async function abortably<T>(session: Session, signal: AbortSignal | undefined, work: Promise<T>): Promise<T> {
  const abort = (): void => session.end({ outcome: "death", cause: "the recording was given up", lost: true });
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  return work.finally(() => signal?.removeEventListener("abort", abort));
}

/** What the log has gained since `before`. Only the tail of a log is kept, so its beginning may have been dropped. */
function addedTo(before: string, log: string): string {
  const end = before.slice(-200);
  const at = log.startsWith(before) ? before.length - end.length : log.indexOf(end);
  return (at === -1 ? log : log.slice(at + end.length)).trim();
}

/** After an expected timeout, interrupts the kernel. Returns true if the same process answers again. */
async function recover(underWay: Exchange[], session: Session): Promise<boolean> {
  if (session.ending) return false;
  if (underWay.some(({ busy, idle, reply }) => busy && !idle && !reply)) session.interrupt();
  return session.roundTrip(deadlineIn(RECOVERY_SECONDS));
}

/** Gives up the steps that are still open. A kernel that golden did not start must not be left busy with them. */
async function abandon(collector: Collector, session: Session, { owned }: Backend): Promise<void> {
  const open = collector.openSteps;
  for (const exchange of open) {
    if (!hasEnded(exchange)) exchange.outcome = "not run";
    collector.close(exchange);
  }
  collector.cancelInterrupts();
  if (open.length > 0 && !owned) await recover(open, session);
}
