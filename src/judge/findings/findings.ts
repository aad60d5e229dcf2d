// This folder checks a recording against Jupyter's messaging specification, and gives a finding for each breach. Start
// with `findingsOf` below. `message.ts` checks a single message against the fields in `contents.ts`, and `exchange.ts`
// checks the messages of a step together.
import { truncate } from "../../base/words.js";
import type { Entry } from "../../case/transcript/types.js";
import { FINDINGS, type FindingName, type Level } from "../../jupyter/protocol/findings.js";
import { asJson, getString, type JsonObject, mapStrings } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";
import { toEntry } from "../../record/entries.js";
import type { Exchange, Recording } from "../../record/exchange.js";
import type { Quote } from "../../record/quote.js";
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
  cell?: number;
  /** The offending message, with long texts cut. */
  message?: Entry;
}

/** A finding whose message is still as the kernel sent it. */
type RawFinding = Omit<Finding, "message"> & { message?: Message };

/** Checks all that was recorded, by the version that the kernel declares. Gives each finding where it first occurs. */
export function findingsOf({ info, exchanges }: Pick<Recording, "info" | "exchanges">, quote: Quote): RawFinding[] {
  const minor = minorVersion(info);
  const findings = new Map<string, RawFinding>();
  const add = (breaches: Breach[], step?: number): void => {
    for (const { name, detail, message, section } of breaches) {
      if (findings.has(name + detail)) continue;
      const [level, usualSection] = FINDINGS[name];
      findings.set(name + detail, { name, level, section: section ?? usualSection, detail, step, message });
    }
  };

  add(breachesOfMessage(info, minor, quote));
  const declared = getString(info.content, "protocol_version");
  if (declared !== undefined && !/^5\.\d+(?:\.\d+)?$/.test(declared)) {
    add([{ name: "protocol-version", detail: `the protocol version "${quote(declared)}" is not 5.x`, message: info }]);
  }
  const checkCount = countChecker();
  const ids = new Set<string>();
  let previous: Exchange | undefined;
  for (const [step, exchange] of exchanges.entries()) {
    if (!exchange.sent) continue;
    for (const message of exchange.messages.filter(({ type }) => type !== "input_reply")) {
      add(breachesOfMessage(message, minor, quote), step);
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

/** The findings, ready to be shown: each message is passed through `tidy`, then scrubbed, then cut to length. */
export async function quotedFindings(recording: Recording, tidy = (entry: Entry): Entry => entry): Promise<Finding[]> {
  const found = await recording.quoting((quote) => findingsOf(recording, quote));
  const entries = found.map(({ message, step }) => {
    return message && tidy(toEntry(withWholeLines(message, recording.exchanges[step ?? -1])));
  });
  return recording.quoting((quote) =>
    found.map((finding, at) => ({ ...finding, message: entries[at] && shortened(quotedEntry(entries[at], quote)) })),
  );
}

export function quotedEntry(entry: Entry, quote: Quote): Entry {
  const quoted = asJson({ ...entry });
  for (const part of ["content", "metadata", "raw"]) {
    if (quoted[part] !== undefined) quoted[part] = mapStrings(quoted[part], quote);
  }
  return quoted as unknown as Entry;
}

const shortened = (entry: Entry): Entry =>
  mapStrings(asJson(entry), (text) => truncate(text, 2000)) as unknown as Entry;

/** Extends a chunk of a stream to whole lines. A secret that is split between two chunks would match no scrub. */
function withWholeLines(message: Message, exchange: Exchange | undefined): Message {
  const textOf = ({ type, content }: Message): string | undefined => {
    const isSameStream = type === "stream" && getString(content, "name") === getString(message.content, "name");
    return isSameStream ? getString(content, "text") : undefined;
  };
  const own = textOf(message);
  if (own === undefined || !exchange?.step.settings.scrub.length) return message;
  const at = exchange.messages.indexOf(message);
  const [earlier = "", later = ""] = [exchange.messages.slice(0, at), exchange.messages.slice(at + 1)].map((chunks) =>
    chunks.map((chunk) => textOf(chunk) ?? "").join(""),
  );
  const head = earlier.slice(earlier.lastIndexOf("\n") + 1);
  const tail = own.endsWith("\n") ? "" : later.slice(0, later.indexOf("\n") + 1 || undefined);
  return { ...message, content: { ...(message.content as JsonObject), text: head + own + tail } };
}
