import { causeOf } from "../../../base/errors.js";
import type { Outgoing } from "../../protocol/message.js";
import { type Limits, type Link, type LinkEvents, maxMessageBytes, oversized, type SendChannel } from "../link.js";
import { decodeWs, encodeWs } from "../remote/ws-frames.js";
import type { Page } from "./page.js";

/** All channels of a kernel in a page. JupyterLite frames its messages as a Jupyter Server does. */
export class PageLink implements Link {
  readonly shared = false;
  private readonly page: Page;
  private readonly isV1: boolean;
  private readonly events: LinkEvents;

  constructor(page: Page, isV1: boolean, limits: Limits, events: LinkEvents) {
    this.page = page;
    this.isV1 = isV1;
    this.events = events;
    page.onEnd = (cause, isCrash) => events.end({ outcome: "death", cause, lost: !isCrash });
    page.onFrame = (frame) => {
      const isBinary = frame.startsWith("b");
      const data = Buffer.from(frame.slice(1), isBinary ? "base64" : "utf8");
      if (data.length > maxMessageBytes(limits)) return events.end(oversized("its socket", limits));
      const message = decodeWs(data, isBinary, isV1, limits.max_depth);
      if (message) events.message(message);
      else this.lose("it sent data that is not a Jupyter message");
    };
  }

  private lose(why: string): void {
    this.events.end({ outcome: "death", lost: true, cause: `the connection to the kernel's page was lost: ${why}` });
  }

  send(channel: SendChannel, message: Outgoing): void {
    // JupyterLite never sends this request. It ends a kernel by ending its worker, as closing the page does.
    if (message.header.msg_type === "shutdown_request") {
      queueMicrotask(() => this.events.end({ outcome: "death", cause: "the kernel was shut down" }));
      return;
    }
    const data = encodeWs(channel, message, this.isV1);
    const frame = typeof data === "string" ? `t${data}` : `b${data.toString("base64")}`;
    this.page.call("send", frame).catch((error: unknown) => this.lose(causeOf(error)));
  }

  interrupt(): void {
    this.page.call("interrupt").catch((error: unknown) => this.lose(causeOf(error)));
  }

  log(): string {
    return String(this.page.console);
  }

  close(): Promise<void> {
    return this.page.close();
  }
}
