// Chromium's DevTools protocol, on two pipes. No port is opened, so no other process or page can reach the browser.
import type { Readable, Writable } from "node:stream";

/** A command was refused, or the browser has gone. */
export class DevToolsError extends Error {}

export type Listener = (method: string, params: unknown) => void;

interface Incoming {
  id?: number;
  result?: unknown;
  error?: { message: string };
  sessionId?: string;
  method?: string;
  params?: unknown;
}

export class DevTools {
  /** Who gets the events of each page or worker, by the id of its session. */
  readonly listeners = new Map<string, Listener>();
  private readonly calls = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private readonly output: Writable;
  private count = 0;
  private closedBy?: string;

  constructor(output: Writable, input: Readable) {
    this.output = output;
    // Each message is JSON, and ends in a zero byte.
    let pieces: Buffer[] = [];
    input.on("data", (chunk: Buffer) => {
      let rest = chunk;
      for (let end = rest.indexOf(0); end !== -1; end = rest.indexOf(0)) {
        this.receive(JSON.parse(Buffer.concat([...pieces, rest.subarray(0, end)]).toString()));
        [pieces, rest] = [[], rest.subarray(end + 1)];
      }
      pieces.push(rest);
    });
    // The browser's exit is reported by `close`, with its cause.
    for (const pipe of [output, input]) pipe.on("error", () => {});
  }

  /** Sends a command to the browser, or with `sessionId` to a page or worker. */
  call<T = unknown>(method: string, params: object = {}, sessionId?: string): Promise<T> {
    if (this.closedBy) return Promise.reject(new DevToolsError(this.closedBy));
    const id = ++this.count;
    this.output.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve, reject) => this.calls.set(id, { resolve: (result) => resolve(result as T), reject }));
  }

  private receive({ id, result, error, sessionId = "", method = "", params }: Incoming): void {
    if (id === undefined) return void this.listeners.get(sessionId)?.(method, params);
    if (error) this.calls.get(id)?.reject(new DevToolsError(error.message));
    else this.calls.get(id)?.resolve(result);
    this.calls.delete(id);
  }

  /** Fails every call, and sends each listener the event `closed`. */
  close(cause: string): void {
    this.closedBy = cause;
    for (const { reject } of this.calls.values()) reject(new DevToolsError(cause));
    for (const listener of this.listeners.values()) listener("closed", cause);
  }
}
