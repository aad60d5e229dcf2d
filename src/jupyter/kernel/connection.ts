import { getHashes, randomBytes } from "node:crypto";
import { UsageError } from "../../base/errors.js";
import { displayPath, readText } from "../../base/files.js";
import { getString } from "../protocol/json.js";
import type { Signer } from "../protocol/wire.js";
import { LOOPBACK } from "./ports.js";

export const SOCKETS = ["shell", "iopub", "stdin", "control", "hb"] as const;
export type SocketName = (typeof SOCKETS)[number];

const CURVE_KEY = /^[0-9a-zA-Z.\-:+=^!/*?&<>()[\]{}@%$#]{40}$/;

/** The content of a connection file. */
export interface Connection extends Record<`${SocketName}_port`, number> {
  transport: string;
  ip: string;
  key: string;
  signature_scheme: string;
  kernel_name?: string;
  /** One CurveZMQ key pair, in Z85, which both ends use. */
  curve_publickey?: string;
  curve_secretkey?: string;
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

/** The options of a socket, if the connection is encrypted. */
export function curveOptions({ curve_publickey, curve_secretkey }: Connection, end: "client" | "kernel"): object {
  if (!curve_publickey || !curve_secretkey) return {};
  const keys = { curvePublicKey: curve_publickey, curveSecretKey: curve_secretkey };
  return end === "client" ? { ...keys, curveServerKey: curve_publickey } : { ...keys, curveServer: true };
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
  const keys = [connection.curve_publickey, connection.curve_secretkey];
  if (keys.some(Boolean) && !keys.every((key) => typeof key === "string" && CURVE_KEY.test(key)))
    fail("curve_publickey and curve_secretkey must both be keys of 40 characters in Z85");
  return connection;
}
