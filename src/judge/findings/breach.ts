import type { FindingName } from "../../jupyter/protocol/findings.js";
import { canonical, getString, type Json, mapStrings } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";
import type { Quote } from "../../record/quote.js";

/** A finding before it is given its place in a case. */
export interface Breach {
  name: FindingName;
  detail: string;
  /** The offending message. Absent if the breach is a missing message. */
  message?: Message;
  /** The section of the specification, if it differs from the section that `FINDINGS` gives for this name. */
  section?: string;
}

/** The x of the protocol version 5.x that a kernel declares; 0 if it declares none that golden knows. */
export function minorVersion(info: Message): number {
  return Number(/^5\.(\d+)/.exec(getString(info.content, "protocol_version") ?? "")?.[1] ?? 0);
}

/** The beginning of a value that a kernel sent, for a breach's detail. */
export const excerpt = (value: Json, length: number, quote: Quote): string =>
  canonical(mapStrings(value, quote)).slice(0, length);
