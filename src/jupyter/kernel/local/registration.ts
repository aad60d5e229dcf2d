import { randomUUID } from "node:crypto";
import type { Router } from "zeromq";
import { get, getString, type JsonObject } from "../../protocol/json.js";
import { parseJson } from "../../protocol/json-parse.js";
import { routeOf, signedFrames } from "../../protocol/wire.js";
import { type Connection, SOCKETS, signerOf } from "../connection.js";
import { LOOPBACK } from "../ports.js";
import { receiveAll, sender, zeromq } from "../sockets.js";

/**
 * The start-up handshake of protocol 5.6, in which a kernel chooses its ports and tells them on a socket of ours.
 * The connection file offers ports too, for a kernel that declares 5.6 but still reads its ports from the file.
 */
export class Registration {
  private onPorts: (connection: Connection) => void = () => {};
  /** Settles with the connection once the kernel has chosen its ports. */
  readonly chosen: Promise<Connection> = new Promise((resolve) => {
    this.onPorts = resolve;
  });
  private readonly id = randomUUID();
  private readonly socket: Router = new (zeromq().Router)({ linger: 0 });

  /** Listens, and gives the fields that tell the kernel where. */
  async open(offered: Connection): Promise<JsonObject> {
    await this.socket.bind(`tcp://${LOOPBACK}:*`);
    const send = sender(this.socket);
    const signed = (content: Buffer): Buffer[] => signedFrames([content], signerOf(offered));
    void receiveAll(this.socket, (frames) => {
      const content = frames.at(-1) as Buffer;
      const isSigned = frames.at(-2)?.equals(signed(content)[1] as Buffer);
      const ports = isSigned ? this.portsIn(content) : undefined;
      if (!ports) return;
      void send([...routeOf(frames), ...signed(Buffer.from('{"status": "ok"}'))]);
      this.onPorts({ ...offered, ...ports });
    });
    const port = this.socket.lastEndpoint?.split(":").at(-1) ?? "";
    // The specification shows a number here, but xeus, from which the handshake comes, reads only a text.
    return { kernel_id: this.id, registration_ip: LOOPBACK, registration_port: port };
  }

  private portsIn(content: Buffer): Partial<Connection> | undefined {
    try {
      const fields = parseJson(String(content));
      const ports = SOCKETS.map((name) => [`${name}_port`, Number(get(fields, `${name}_port`))] as const);
      const isValid = ports.every(([, port]) => Number.isInteger(port) && port > 0 && port < 2 ** 16);
      return isValid && getString(fields, "kernel_id") === this.id ? Object.fromEntries(ports) : undefined;
    } catch {
      return undefined;
    }
  }

  close(): void {
    this.socket.close();
  }
}
