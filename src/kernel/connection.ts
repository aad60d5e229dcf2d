import { getHashes, randomBytes } from "node:crypto";
import { UsageError } from "../base/errors.js";
import { displayPath, readText } from "../base/files.js";
import { getString } from "../protocol/json.js";
import type { Signer } from "../protocol/wire.js";
import { LOOPBACK } from "./ports.js";

export const SOCKETS = ["shell", "iopub", "stdin", "control", "hb"] as const;
export type SocketName = (typeof SOCKETS)[number];

/** The content of a connection file. */
export interface Connection extends Record<`${SocketName}_port`, number> {
  transport: string;
  ip: string;
  key: string;
  signature_scheme: string;
  kernel_name?: string;
}

/** On loopback, with a random key. */
export function newConnection(name: string, ports: number[]): Connection {
  return {
    transport: "tcp",
    ip: LOOPBACK,
    key: randomBytes(32).toString("hex"),
    signature_scheme: "hmac-sha256",
    kernel_name: name,
    ...Object.fromEntries(SOCKETS.map((socket, index) => [`${socket}_port`, ports[index]])),
  } as Connection;
}

export function addressOf(connection: Connection, socket: SocketName): string {
  const { transport, ip } = connection;
  return `${transport}://${ip}${transport === "ipc" ? "-" : ":"}${connection[`${socket}_port`]}`;
}

export function signerOf({ key, signature_scheme }: Connection): Signer {
  return { key, hash: signature_scheme.replace(/^hmac-/, "") || "sha256" };
}

export function readConnection(file: string): Connection {
  const fail = (cause: string): never => {
    throw new UsageError(`${displayPath(file)}: not a connection file: ${cause}`);
  };
  const text = readText(file);
  let fields: Partial<Connection> | null = null;
  try {
    fields = JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which holds the key.
    fail("it is not valid JSON");
  }
  const missing = SOCKETS.find((socket) => !Number.isInteger(fields?.[`${socket}_port`]));
  if (missing) fail(`it has no ${missing}_port`);
  const connection = {
    ...(fields as Connection),
    transport: getString(fields, "transport") ?? "tcp",
    ip: getString(fields, "ip") ?? "127.0.0.1",
    key: getString(fields, "key") ?? "",
    signature_scheme: getString(fields, "signature_scheme") ?? "hmac-sha256",
  };
  if (!["tcp", "ipc"].includes(connection.transport)) fail(`unknown transport "${connection.transport}"`);
  if (!getHashes().includes(signerOf(connection).hash)) fail(`unknown scheme "${connection.signature_scheme}"`);
  return connection;
}
