import type { Channel, Message, Outgoing } from "../protocol/message.js";

export type SendChannel = Exclude<Channel, "iopub">;

/** Why no more messages will come. */
export interface Disconnection {
  outcome: "death" | "limit";
  /** A whole clause: "the kernel exited with code 1". */
  cause: string;
  /** True if the kernel may well be alive, and it is our way to it that failed. */
  lost?: boolean;
}

export interface LinkEvents {
  message(message: Message): void;
  end(ending: Disconnection): void;
}

export interface Limits {
  start_timeout: number;
  shutdown_timeout?: number;
  max_message_mb: number;
  max_depth: number;
}

/** A way to one running kernel process, on any transport. */
export interface Link {
  /** True if other clients talk to the kernel too. */
  readonly shared: boolean;
  /** True if golden hears of the process's exit too late to wait for it, as behind a server. */
  readonly hidesExit?: boolean;
  send(channel: SendChannel, message: Outgoing): void;
  /** Interrupts outside the protocol. Absent if the kernel takes an `interrupt_request`. */
  interrupt?(): void;
  /** Whether a new client gets through to the kernel now. */
  isListening?(): Promise<boolean>;
  /** Whether a client gets through without the CurveZMQ keys that the kernel should demand. */
  ignoresKeys?(): Promise<boolean>;
  /** Called once the kernel has answered on shell. */
  answered?(): void;
  /** Settles once the stdin channel is connected, so that the kernel's `input_request` can arrive. */
  stdinReady?(): Promise<void>;
  /** Settles once the kernel has no work left that it could do now, where that can be known. */
  rest?(): Promise<void>;
  /** Like `rest`, but also waits for the processes that the kernel has started. */
  restAll?(): Promise<void>;
  /** Settles once the kernel's process has ended, which may be long after its sockets have closed. */
  readonly exited?: Promise<unknown>;
  /** Wakes a kernel that has missed a request. */
  nudge?(): void;
  /** Sends on shell with a signature that is wrong. */
  forge?(message: Outgoing): void;
  /** From now on messages keep their `frames`. Gives a way to send parts and buffers as they are. */
  passThrough?(): (channel: SendChannel, parts: Buffer[]) => void;
  heartbeat?(): Promise<boolean>;
  /** The ids of the kernel's processes. */
  pids?(): number[];
  /** The tail of what the kernel's process printed. */
  log?(): string;
  close(): Promise<void>;
}

export function oversized(channel: string, limits: Limits): Disconnection {
  const cause = `the kernel sent a message on ${channel} over the limit of ${limits.max_message_mb} MB; raise max_message_mb`;
  return { outcome: "limit", cause };
}

export const maxMessageBytes = (limits: Limits): number => Math.ceil(limits.max_message_mb * 1024 * 1024);
