import type { WebSocket } from "ws";
import { causeOf, StartError, UsageError } from "../../base/errors.js";
import { load } from "../../base/lazy.js";
import { type Limits, maxMessageBytes } from "../link.js";

/** A Jupyter Server or a gateway. The token goes in a header and nowhere else. */
export class ServerApi {
  readonly base: string;
  readonly token: string = process.env.JUPYTER_TOKEN?.trim() ?? "";

  constructor(address: string) {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    // The address is not repeated in these errors, since it may hold the token.
    if (!url || !/^https?:$/.test(url.protocol))
      throw new UsageError("--server needs a URL that begins with http:// or https://");
    if (url.search || url.password)
      throw new UsageError("--server takes a URL with no query or password; put the token in JUPYTER_TOKEN");
    if (!/^[ -~]*$/.test(this.token)) throw new UsageError("JUPYTER_TOKEN holds characters that a header cannot");
    this.base = url.origin + url.pathname.replace(/\/*$/, "/");
  }

  hide(text: string): string {
    return this.token ? text.replaceAll(this.token, "<token>") : text;
  }

  private headers(): Record<string, string> {
    return this.token ? { authorization: `token ${this.token}` } : {};
  }

  private refusal(status: number, text: string): StartError {
    if (status === 401 || status === 403) {
      const cause = this.token ? "refused the token in JUPYTER_TOKEN" : "wants a token; put it in JUPYTER_TOKEN";
      return new StartError(`the server at ${this.base} ${cause} (HTTP ${status})`);
    }
    const said = /"message": *"((?:[^"\\]|\\.){1,300})/.exec(this.hide(text))?.[1];
    return new StartError(`the server at ${this.base} answered HTTP ${status}${said ? `: ${said}` : ""}`);
  }

  /** Calls `api/PATH`, and gives the JSON of the answer, if it is JSON. */
  async call(method: string, path: string, seconds: number, body?: object): Promise<unknown> {
    let response: Response;
    let text: string;
    try {
      response = await fetch(`${this.base}api/${path}`, {
        method,
        // A connection that is kept may have been cut by the time the kernel is to be deleted.
        headers: { ...this.headers(), "content-type": "application/json", connection: "close" },
        body: method === "POST" ? JSON.stringify(body ?? {}) : undefined,
        redirect: "manual",
        signal: AbortSignal.timeout(Math.ceil(seconds * 1000)),
      });
      text = await response.text();
    } catch (error) {
      const cause = error instanceof Error && error.cause ? error.cause : error;
      throw new StartError(`cannot reach the server at ${this.base}: ${this.hide(causeOf(cause))}`);
    }
    const isGoneAlready = method === "DELETE" && response.status === 404;
    if (!response.ok && !isGoneAlready) throw this.refusal(response.status, text);
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  }

  /** Opens `api/PATH` as a WebSocket, which stays paused until its listeners are in place. */
  open(path: string, protocols: string[], limits: Limits): Promise<WebSocket> {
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
      socket.once("unexpected-response", (_, response) => {
        reject(this.refusal(response.statusCode ?? 0, ""));
        socket.terminate();
      });
      socket.on("error", (error) => {
        if (/no subprotocol/.test(error.message)) resolve(this.open(path, [], limits));
        else reject(new StartError(`cannot open a WebSocket to ${this.base}: ${this.hide(error.message)}`));
      });
    });
  }
}
