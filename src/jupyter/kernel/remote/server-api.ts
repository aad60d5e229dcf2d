import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { WebSocket } from "ws";
import { isStopping } from "../../../base/cleanup.js";
import { StartError, UsageError } from "../../../base/errors.js";
import { load } from "../../../base/lazy.js";
import { secretPattern } from "../../../base/secret.js";
import { deadlineIn } from "../../../base/time.js";
import { getString } from "../../protocol/json.js";
import { type Limits, maxMessageBytes } from "../link.js";
import { type Answer, AtLimit, jsonIn, networkCause, refusal } from "./refusals.js";

/** The part of a URL that is a page of a front end, and not the server's base. */
const PAGE = /\/(?:lab|tree|doc|notebooks|nbclassic)(?=\/)/g;

/** A Jupyter Server or a gateway. The token goes in a header and nowhere else. */
export class ServerApi {
  base: string;
  readonly token: string;
  /** A server with no token wants to see one value in both a cookie and a header, and does not mind who chose it. */
  private readonly xsrf = randomBytes(16).toString("hex");
  private readonly secret?: RegExp;

  constructor(address: string) {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    // The address is not repeated in these errors, since it may hold the token.
    if (!url || !/^https?:$/.test(url.protocol))
      throw new UsageError("--server needs a URL that begins with http:// or https://");
    if (url.password || [...url.searchParams.keys()].some((key) => key !== "token"))
      throw new UsageError("--server takes a URL with no password, and with no query but the token");
    this.token = (url.searchParams.get("token") || process.env.JUPYTER_TOKEN || "").trim();
    if (!/^[ -~]*$/.test(this.token)) throw new UsageError("the token has characters that an HTTP header cannot hold");
    this.secret = this.token ? new RegExp(secretPattern(this.token), "g") : undefined;
    this.base = url.origin + url.pathname.replace(/\/*$/, "/");
  }

  /** The address from which another process, such as the reaper, can make an equal `ServerApi`. */
  get address(): string {
    return `${this.base}?token=${encodeURIComponent(this.token)}`;
  }

  /** Takes a page such as `/lab` off the address. A base URL may end in `/lab` too, so the server is asked. */
  async findBase(seconds: number): Promise<void> {
    const { origin, pathname } = new URL(this.base);
    const shorter = [...pathname.matchAll(PAGE)].map(({ index }) => `${origin}${pathname.slice(0, index)}/`).reverse();
    if (shorter.length === 0) return;
    for (this.base of [this.base, ...shorter]) {
      const { text } = await this.request("GET", "", seconds);
      if (getString(jsonIn(text), "version") !== undefined) return;
    }
  }

  hide(text: string): string {
    return this.secret ? text.replace(this.secret, "<token>") : text;
  }

  private headers(): Record<string, string> {
    if (this.token) return { authorization: `token ${this.token}` };
    return { cookie: `_xsrf=${this.xsrf}`, "x-xsrftoken": this.xsrf };
  }

  private refusal(answer: Answer): StartError {
    const header = (name: string): string => this.hide(answer.header(name) ?? "");
    return refusal({ ...answer, text: this.hide(answer.text), header }, this.base, this.token !== "");
  }

  private async request(method: string, path: string, seconds: number, body?: object): Promise<Answer> {
    try {
      const response = await fetch(`${this.base}api${path}`, {
        method,
        // Connections are not reused, since an idle connection may have been cut by the time the kernel is deleted.
        headers: { ...this.headers(), "content-type": "application/json", connection: "close" },
        body: method === "POST" ? JSON.stringify(body ?? {}) : undefined,
        redirect: "manual",
        signal: AbortSignal.timeout(Math.ceil(seconds * 1000)),
      });
      const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
      return { status: response.status, text: await response.text(), header };
    } catch (error) {
      if ((error as Error).name === "TimeoutError")
        throw new StartError(`the server at ${this.base} did not answer within ${seconds} s (start_timeout)`);
      throw new StartError(`cannot reach the server at ${this.base}: ${this.hide(networkCause(error))}`);
    }
  }

  /** Calls `api/PATH`, and gives the JSON of the answer, if it is JSON. */
  call(method: string, path: string, seconds: number, body?: object): Promise<unknown> {
    return untilAllowed(seconds, method === "DELETE", async () => {
      const answer = await this.request(method, `/${path}`, seconds, body);
      const isGoneAlready = method === "DELETE" && answer.status === 404;
      if (answer.status >= 300 && !isGoneAlready) throw this.refusal(answer);
      return jsonIn(answer.text);
    });
  }

  /** Opens `api/PATH` as a WebSocket, which stays paused until its listeners are in place. */
  open(path: string, protocols: string[], limits: Limits): Promise<WebSocket> {
    return untilAllowed(limits.start_timeout, false, () => this.openOnce(path, protocols, limits));
  }

  private openOnce(path: string, protocols: string[], limits: Limits): Promise<WebSocket> {
    const { WebSocket } = load("ws") as typeof import("ws");
    const socket = new WebSocket(`${this.base.replace(/^http/, "ws")}api/${path}`, protocols, {
      headers: this.headers(),
      handshakeTimeout: limits.start_timeout * 1000,
      maxPayload: maxMessageBytes(limits),
    });
    return new Promise((resolve, reject) => {
      socket.once("open", () => {
        socket.pause();
        resolve(socket);
      });
      socket.once("unexpected-response", (_, { statusCode: status = 0, headers }) => {
        reject(this.refusal({ status, text: "", header: (name) => headers[name]?.toString() }));
        socket.terminate();
      });
      socket.on("error", (error) => {
        if (/no subprotocol/.test(error.message)) return resolve(this.openOnce(path, [], limits));
        const isLate = /timed out/.test(error.message);
        const cause = isLate ? `no answer within ${limits.start_timeout} s (start_timeout)` : networkCause(error);
        reject(new StartError(`cannot open a WebSocket to ${this.base}: ${this.hide(cause)}`));
      });
    });
  }
}

/** Asks again while the server is at a limit, for at most this long. Only a clean-up goes on once golden is stopping. */
async function untilAllowed<T>(seconds: number, isCleanUp: boolean, ask: () => Promise<T>): Promise<T> {
  const deadline = deadlineIn(seconds);
  for (let wait = 0.1; ; wait = Math.min(wait * 2, 1)) {
    try {
      return await ask();
    } catch (error) {
      if (!(error instanceof AtLimit)) throw error;
      const next = deadlineIn(error.retryAfter ?? wait);
      if (next > deadline) throw new StartError(`${error.message}; golden waits ${seconds} s for that (start_timeout)`);
      while (performance.now() < next) {
        await sleep(50);
        if (isStopping() && !isCleanUp) throw error;
      }
    }
  }
}
