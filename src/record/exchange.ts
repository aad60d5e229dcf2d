import type { Warning } from "../case/cell.js";
import type { Step } from "../case/step.js";
import type { Environment, Outcome } from "../case/transcript/types.js";
import type { KnownFolder } from "../jupyter/kernel/kernel.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import type { Message, Outgoing } from "../jupyter/protocol/message.js";
import type { Quoting } from "./quote.js";

/** A message and how it came to belong to its step. */
export interface StepMessage extends Message {
  /** `own`: its parent is a request of golden's own. `stray`: its parent is no request of ours. */
  via?: "own" | "stray";
  /** It arrived after the step's `idle`. */
  late?: true;
}

/** All that passed between golden and the kernel for one step, before any normalization. */
export interface Exchange {
  step: Step;
  /** The content that the transcript shows for the request. */
  recordedContent: JsonObject;
  sent?: Outgoing;
  /** Which process of the case it ran in, from 0. */
  process: number;
  /** In order of arrival, with our answers to prompts. */
  messages: StepMessage[];
  reply?: StepMessage;
  busy: boolean;
  idle: boolean;
  interrupted: boolean;
  /** After a `shutdown_request`: whether the process ended by itself, if that could be seen. */
  exited?: boolean;
  /** True if golden went on to the next step as soon as this step had its approved output. */
  wasHurried?: boolean;
  /** True if it was hurried, and the next step's output suggests that its own work or output went on. */
  mayHaveRunOn?: boolean;
  /** True if golden waited for a stretch of silence before it sent the next step. */
  waitedForSilence?: boolean;
  outcome?: Outcome;
  fault?: string;
  /** With a fault: what the kernel's process printed during the step. */
  log?: string;
}

/** One run of a case, with all that it takes to normalize it in any format and under any tolerances. */
export interface Recording {
  /** The transcript's account of the kernel. */
  kernel: JsonObject;
  /** The handshake's `kernel_info_reply`. */
  info: Message;
  /** One for each step of the case. */
  exchanges: Exchange[];
  /** The runs of `setup`, one for each process. */
  setups: Exchange[];
  /** The kernel's processes, where they are ours. */
  pids: number[];
  /** The folders whose paths differ between machines or runs. A later one wins over an earlier. */
  knownFolders: KnownFolder[];
  /** A text that must not appear in a transcript. */
  secret?: string;
  /** Only for a kernel on this machine: the variables that it has from golden's own environment. */
  inherited?: string[];
  /** True if the kernel may have run other code before this case. */
  isShared: boolean;
  /** In milliseconds since 1970, from before the kernel started. It has no end while it goes on. */
  startedAt: number;
  endedAt?: number;
  /** The kernel's `TZ`, if known. */
  timeZone?: string;
  /** How far the kernel's clock is ahead of ours, in milliseconds. */
  skew: number;
  /** The tail of what the kernel process printed. */
  log: string;
  environment?: Environment;
  /** True if the kernel could have been asked for that, and the caller saw no need. */
  isUnasked?: boolean;
  /** What went wrong beside the steps, and fails nothing. */
  warnings: Warning[];
  /** The size of all its messages on the wire. */
  bytes: number;
  /** For whatever else of this recording is shown outside its transcript. */
  quoting: Quoting;
}

export const hasFault = ({ exchanges }: Recording): boolean => exchanges.some(({ fault }) => fault);

export interface Observer {
  onStep?(step: Step, state: "sent" | "running"): void;
  /** The last step has ended, and all that is left is to listen for late output. */
  onWindingDown?(): void;
  onMessage?(step: Step, message: Message): void;
}
