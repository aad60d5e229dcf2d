import type { Readable, Socket, Writable } from "zeromq";
import { load } from "../base/lazy.js";

export const zeromq = (): typeof import("zeromq") => load("zeromq") as typeof import("zeromq");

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
