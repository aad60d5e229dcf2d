import type { Readable, Socket, Writable } from "zeromq";
import { causeOf, errorCode, StartError } from "../../base/errors.js";
import { load } from "../../base/lazy.js";

export const zeromq = (): typeof import("zeromq") => load("zeromq") as typeof import("zeromq");

export const socketError = (error: unknown): StartError =>
  new StartError(`cannot open a socket to it: ${causeOf(error)}`);

/** zeromq takes up a send or a receive again if a signal breaks into it, but not a connect. Each kernel's exit is a SIGCHLD. */
export function despiteSignals<T>(call: () => T): T {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (errorCode(error) !== "EINTR") throw error;
    }
  }
}

/** A send function that keeps its order; zeromq throws EBUSY on a send that overlaps another. */
export function sender(socket: Socket & Writable): (frames: (Buffer | string)[]) => Promise<void> {
  let last = Promise.resolve();
  return (frames) => {
    // A send fails only on a socket that is closed, where nobody waits for its effect.
    last = last.then(() => socket.send(frames)).catch(() => {});
    return last;
  };
}

/** Hands over each message that arrives, until the socket is closed. */
export async function receiveAll(socket: Socket & Readable, handle: (frames: Buffer[]) => void): Promise<void> {
  for await (const frames of socket) handle(frames);
}
