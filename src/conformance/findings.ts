import { truncate } from "../base/words.js";
import { FINDINGS, type FindingName, type Level } from "../protocol/findings.js";
import { asJson, getString, mapStrings } from "../protocol/json.js";
import { toEntry } from "../record/entries.js";
import type { Exchange, Recording } from "../record/exchange.js";
import type { Entry } from "../transcript/types.js";
import { type Breach, minorVersion } from "./breach.js";
import { breachesOfExchange, countChecker } from "./exchange.js";
import { breachesOfMessage } from "./message.js";

/** A breach of the messaging specification. */
export interface Finding {
  name: FindingName;
  level: Level;
  /** The section of the specification. */
  section: string;
  detail: string;
  /** The step, from 0; absent for the kernel's first `kernel_info_reply`. */
  step?: number;
  title?: string;
  line?: number;
  /** The offending message, with long texts cut. */
  message?: Entry;
}

/** Checks all that was recorded, by the version that the kernel declares. Gives each finding where it first occurs. */
export function findingsOf({ info, exchanges }: Recording): Finding[] {
  const minor = minorVersion(info);
  const findings = new Map<string, Finding>();
  const add = (breaches: Breach[], step?: number): void => {
    for (const { name, detail, message, section } of breaches) {
      if (findings.has(name + detail)) continue;
      const [level, usualSection] = FINDINGS[name];
      const entry =
        message && (mapStrings(asJson(toEntry(message)), (text) => truncate(text, 2000)) as unknown as Entry);
      findings.set(name + detail, { name, level, section: section ?? usualSection, detail, step, message: entry });
    }
  };

  add(breachesOfMessage(info, minor));
  const declared = getString(info.content, "protocol_version");
  if (declared !== undefined && !/^5\.\d+(?:\.\d+)?$/.test(declared)) {
    add([{ name: "protocol-version", detail: `the protocol version "${declared}" is not 5.x`, message: info }]);
  }
  const checkCount = countChecker();
  const ids = new Set<string>();
  let previous: Exchange | undefined;
  for (const [step, exchange] of exchanges.entries()) {
    if (!exchange.sent) continue;
    for (const message of exchange.messages.filter(({ type }) => type !== "input_reply")) {
      add(breachesOfMessage(message, minor), step);
      const id = getString(message.header, "msg_id");
      if (id === undefined) continue;
      if (ids.has(exchange.process + id))
        add([{ name: "duplicate-id", detail: "two messages share a msg_id", message }], step);
      ids.add(exchange.process + id);
    }
    add([...breachesOfExchange(exchange, previous, minor), ...checkCount(exchange)], step);
    previous = exchange;
  }
  return [...findings.values()];
}
