import type { Warning } from "../case/cell.js";
import type { Step } from "../case/step.js";
import { skipsRest } from "../case/transcript/skip.js";
import type { Environment, Outcome } from "../case/transcript/types.js";
import type { KnownFolder } from "../jupyter/kernel/kernel.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { type Message, type Outgoing, replyTypeOf } from "../jupyter/protocol/message.js";
import type { Quoting } from "./quote.js";

/** A message and how it came to belong to its step. */
export interface StepMessage extends Message {
  /**
   * `own`: its parent is a request that golden sent beside the steps. `stray`: golden did not send its parent.
   * `event`: a debugger's event, whose parent says nothing of its cause, so it belongs to the step that was sent last.
   */
  via?: "own" | "stray" | "event";
  /** It arrived after the step's `idle`. */
  late?: true;
  /** Its place among all messages of the recording, by arrival, from 1. */
  number?: number;
}

/** All that passed between golden and the kernel for one step, before any normalization. */
export interface Exchange {
  step: Step;
  /** The content that the transcript shows for the request. */
  recordedContent: JsonObject;
  /** The number of a `[debug]` step among those of its case, from 1. */
  seq?: number;
  sent?: Outgoing;
  /** The step's options `stdin` and `until`, with saved values in the places of their names. */
  answers?: string[];
  until?: string;
  /** The message that `until` waited for. */
  awaited?: StepMessage;
  /** Present if the step was sent while earlier steps were open. */
  overlap?: Overlap;
  /** Which of the case's kernel processes ran the step, from 0. Each restart begins a new process. */
  process: number;
  /** In order of arrival, together with golden's answers to prompts. */
  messages: StepMessage[];
  reply?: StepMessage;
  busy: boolean;
  idle: boolean;
  interrupted: boolean;
  /** After a `shutdown_request`: whether the process ended by itself, if that could be seen. */
  exited?: boolean;
  /** True if golden went on to the next step as soon as this step had its approved output. */
  wasHurried?: boolean;
  /** True if the step was hurried, and the next step's output suggests that this step was still running or printing. */
  mayHaveRunOn?: boolean;
  /** True if golden waited for a stretch of silence before it sent the next step. */
  waitedForSilence?: boolean;
  outcome?: Outcome;
  fault?: string;
  /** With a fault: what the kernel's process printed during the step. */
  log?: string;
}

/** What was seen of a step against the steps that were open when it was sent. */
export interface Overlap {
  earlier: Exchange[];
  /** True if the step's purpose is to end an open step: it interrupts, or it lets a stopped program run. */
  isRelease: boolean;
  /** Whether an earlier step had no `idle` yet when this step's `busy` came, and when its `idle` came. */
  beganInTime?: boolean;
  endedInTime?: boolean;
  /** True if the kernel was seen at rest with this step unanswered. */
  wasKeptWaiting?: boolean;
  /** True if an earlier step was still open a moment after this step's reply. */
  wasOutlived?: boolean;
}

export const hasEnded = ({ step, reply, idle, outcome }: Exchange): boolean =>
  outcome !== undefined || (idle && (reply !== undefined || !replyTypeOf(step.type)));

/**
 * Whether a step was answered while an earlier step was open. Replies come on different sockets, so this goes by the
 * order of the status messages, which share a socket. A step that sets the open step free, as `event.set()` does, may end
 * just before or just after that step. So it is enough that it began in time and was not kept waiting.
 */
export function isDuring({ overlap, busy, reply, idle }: Exchange): boolean {
  if (!overlap || !(reply || idle)) return false;
  if (!busy) return overlap.isRelease || overlap.wasOutlived === true;
  return overlap.beganInTime === true && (overlap.endedInTime === true || !overlap.wasKeptWaiting);
}

/** One run of a case, with all that it takes to normalize it in any format and under any tolerances. */
export interface Recording {
  /** The `kernel` field of the transcript. */
  kernel: JsonObject;
  /** The handshake's `kernel_info_reply`. */
  info: Message;
  /** One for each step of the case. */
  exchanges: Exchange[];
  /** The runs of `setup`, one for each process. */
  setups: Exchange[];
  /** The ids of the kernel's processes, if golden started them on this machine. */
  pids: number[];
  /** The folders whose paths differ between machines or runs. If a folder is listed twice, the later entry wins. */
  knownFolders: KnownFolder[];
  /** A text that must not appear in a transcript. */
  secret?: string;
  /** Only for a kernel on this machine: the variables that it has from golden's own environment. */
  inherited?: string[];
  /** True if the kernel may have run other code before this case. */
  isShared: boolean;
  /** In milliseconds since 1970, and taken before the kernel started. `endedAt` is absent until the recording ends. */
  startedAt: number;
  endedAt?: number;
  /** The kernel's `TZ`, if known. */
  timeZone?: string;
  /** How far the kernel's clock is ahead of ours, in milliseconds. */
  skew: number;
  /** The tail of what the kernel process printed. */
  log: string;
  environment?: Environment;
  /** True if the kernel could have been asked for its environment, but the caller did not need the answer. */
  isUnasked?: boolean;
  /** True if the kernel was asked, and the case had drawn from no generator that its seed reaches. */
  isSeedUnused?: boolean;
  /** Problems outside the steps that do not fail the case, such as a probe that failed. */
  warnings: Warning[];
  /** The size of all its messages on the wire. */
  bytes: number;
  /** Scrubs kernel text that is shown outside the transcript, such as the log. */
  quoting: Quoting;
}

/** A cell that skips the rest of its notebook does not count, since the cells before that cell are judged as usual. */
export const hasFault = ({ exchanges }: Recording): boolean => exchanges.some((each) => each.fault && !skipsRest(each));

export interface Observer {
  onStep?(step: Step, state: "sent" | "running"): void;
  /** Called when the last step has ended, and golden only listens for late output. */
  onWindingDown?(): void;
  onMessage?(step: Step, message: Message): void;
}
