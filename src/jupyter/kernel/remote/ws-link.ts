import type { WebSocket } from "ws";
import { causeOf, errorCode } from "../../../base/errors.js";
import { getString, mapStrings } from "../../protocol/json.js";
import { type Message, type Outgoing, stateOf } from "../../protocol/message.js";
import { type Disconnection, type Limits, type Link, type LinkEvents, oversized, type SendChannel } from "../link.js";
import type { ServerApi } from "./server-api.js";
import { decodeWs, encodeWs, V1 } from "./ws-frames.js";

/** All channels of a kernel behind a server, on one WebSocket. */
export class WsLink implements Link {
  readonly shared = true;
  readonly hidesExit = true;
  private readonly socket: WebSocket;
  private readonly api: ServerApi;
  private readonly path: string;
  private readonly events: LinkEvents;
  private readonly limits: Limits;
  private kernelSession?: string;

  /** `path` is the kernel's path in the server's API. */
  constructor(socket: WebSocket, api: ServerApi, path: string, limits: Limits, events: LinkEvents) {
    this.socket = socket;
    this.api = api;
    this.path = path;
    this.events = events;
    this.limits = limits;
    socket.on("message", (data: Buffer, isBinary) => {
      const message = decodeWs(data, isBinary, socket.protocol === V1, limits.max_depth);
      if (!message) return this.lose("it sent data that is not a Jupyter message");
      const ending = this.endingIn(message);
      if (ending) events.end(ending);
      // The token is not hidden in the echo of a case's own code: the case has it already, and the echo must equal the request.
      else if (message.type === "execute_input") events.message(message);
      else events.message(api.token && data.includes(api.token) ? this.withoutToken(message) : message);
    });
    socket.on("error", (error) => {
      if (errorCode(error) === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") events.end(oversized("the WebSocket", limits));
      else this.lose(error.message);
    });
    socket.on("close", (code) => this.lose(`the WebSocket closed with code ${code}`));
    socket.resume();
  }

  private lose(why: string): void {
    this.events.end({
      outcome: "death",
      lost: true,
      cause: `the connection to the server was lost: ${this.api.hide(why)}`,
    });
  }

  /** The server speaks on IOPub too, under a session id that is not the kernel's. */
  private endingIn({ type, header, content }: Message): Disconnection | undefined {
    const session = getString(header, "session");
    if (type === "kernel_info_reply") this.kernelSession = session;
    if (session === this.kernelSession) return undefined;
    if (/^(?:dead|(?:auto)?restarting)$/.test(stateOf(type, content) ?? ""))
      return { outcome: "death", cause: "the server reports that the kernel died" };
    const kind = /^IOPub (message|data) rate exceeded/.exec(getString(content, "text") ?? "")?.[1];
    if (!kind) return undefined;
    const setting = `iopub_${kind === "data" ? kind : "msg"}_rate_limit`;
    return {
      outcome: "limit",
      cause: `the server dropped output at its IOPub ${kind} rate limit; raise its ${setting}, or set that to 0`,
    };
  }

  /** A kernel inherits the server's environment, so a case can print the token. */
  private withoutToken(message: Message): Message {
    const hide = (text: string): string => this.api.hide(text);
    const [content, metadata] = [message.content, message.metadata].map((part) => part && mapStrings(part, hide));
    const buffers = message.buffers.map((buffer) => Buffer.from(hide(buffer.toString("latin1")), "latin1"));
    const defects = message.defects?.map(({ raw, ...defect }) => ({
      ...defect,
      raw: raw && ([raw[0], hide(raw[1])] as [string, string]),
    }));
    return { ...message, content, metadata, buffers, defects };
  }

  send(channel: SendChannel, message: Outgoing): void {
    this.socket.send(encodeWs(channel, message, this.socket.protocol === V1));
  }

  interrupt(): void {
    this.api
      .call("POST", `${this.path}/interrupt`, this.limits.start_timeout)
      .catch((error: unknown) => this.lose(causeOf(error)));
  }

  async close(): Promise<void> {
    this.socket.terminate();
  }
}
