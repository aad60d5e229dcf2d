// This file runs in the site's page, and closes a race in the library coincident, through which a kernel such as Pyodide's
// and its page call each other. The caller posts a shared buffer, and then waits unless the buffer's first word has changed.
// The other side writes its answer into that buffer from the first word on. On a busy machine the writing begins before the
// waiting, so the caller reads half an answer, and the kernel crashes or hangs.

interface Waiting {
  async: boolean;
  value: unknown;
}

interface WorkerLike {
  postMessage(message: unknown, ...more: unknown[]): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

const page = globalThis as unknown as {
  crossOriginIsolated: boolean;
  Worker: new (...args: unknown[]) => WorkerLike;
  Atomics: { waitAsync(buffer: Int32Array, ...more: number[]): Waiting; notify: typeof Atomics.notify };
};

/** A call with no name asks for the text of the answer to an earlier call. */
type Call = [id: number, buffer: Int32Array, name?: string];

/** A message of coincident has a single key, which is a UUID that differs between the library's releases. */
function callIn(message: unknown): Call | undefined {
  if (message?.constructor !== Object) return undefined;
  const [key = "", ...others] = Object.keys(message);
  const call = (message as Record<string, unknown>)[key];
  if (others.length > 0 || !/^[\da-f-]{36}$/.test(key) || !Array.isArray(call)) return undefined;
  return call[1] instanceof Int32Array && call[1].buffer instanceof SharedArrayBuffer ? (call as Call) : undefined;
}

export function closeRaces(): void {
  const { waitAsync, notify } = page.Atomics;
  if (!page.crossOriginIsolated || !waitAsync) return;
  const waitings = new WeakMap<Int32Array, Waiting>();
  const sharedOfDraft = new WeakMap<object, Int32Array>();

  page.Worker = class Worker extends page.Worker {
    constructor(...args: unknown[]) {
      super(...args);
      // When the worker calls, the page writes its answer into a draft, which the worker cannot see.
      this.addEventListener("message", ({ data }) => {
        const call = callIn(data);
        if (call?.length !== 2) return;
        const draft = new Int32Array(call[1].length);
        sharedOfDraft.set(draft, call[1]);
        call[1] = draft;
      });
    }

    /** When the page calls, it begins to wait before the worker hears of the call. */
    override postMessage(message: unknown, ...more: unknown[]): void {
      const [, buffer] = callIn(message) ?? [];
      if (buffer) waitings.set(buffer, waitAsync(buffer, 0, 0));
      super.postMessage(message, ...more);
    }
  };

  page.Atomics.waitAsync = (buffer, ...more) => waitings.get(buffer) ?? waitAsync(buffer, ...more);

  // A draft is whole when the page wakes the worker. Its first word is copied last.
  page.Atomics.notify = ((buffer: Int32Array, index: number, count?: number): number => {
    const shared = sharedOfDraft.get(buffer);
    if (shared) {
      shared.set(buffer.subarray(1), 1);
      Atomics.store(shared, 0, buffer[0] ?? 0);
    }
    return notify(shared ?? buffer, index, count);
  }) as typeof notify;
}
