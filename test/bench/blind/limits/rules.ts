// What the rules leave untested in any run.
import { inflateSync } from "node:zlib";
import { canonical, get, getString } from "../../../../src/jupyter/protocol/json.ts";
import type { Exchange } from "../../../../src/record/exchange.ts";
import { nextOnChannel } from "../alterations.ts";
import { changedMatch, isSameAfter, type Limit, type Pass, placeOf, textsOf, varies } from "./pass.ts";

export const UUID = "[0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}";
const LONG_TOKEN = new RegExp(`${UUID}|[0-9a-f]{8}-[0-9a-f]{24}|[0-9a-f]{16,}|[A-Za-z0-9]{20,}`, "g");
const ESCAPES = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)/g;
export const MOMENT =
  /\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d:?\d\d)?|(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d \d{4}|(?<=datetime\()\d{4}(?:, \d+){4,6}|(?<!\d)[12]\d{9,18}(?:\.\d+)?/g;
const DURATION = /\d[\d.]*(?:e[+-]\d+)? ?(?:[nμµm]?s|min)\b/g;

const isOrder = ({ path }: Pass): boolean => path.length === 0;
const swappedTypes = ({ before, after }: Pass): string => [before, after].sort().join();
const isOnlyUse = ({ exchange }: Pass, id: string): boolean =>
  canonical(exchange.messages.map(({ content, metadata }) => [content, metadata])).split(id).length === 2;

/** A long token, or a part of an HTML element's name, if it is new in each recording. */
export function changedId(pass: Pass): { old: string; now: string } | undefined {
  const inName = String(pass.before).includes("id=")
    ? changedMatch(pass, /(?<=[-_"'])[A-Za-z0-9]{5,19}(?![A-Za-z0-9])/g)
    : undefined;
  return [changedMatch(pass, LONG_TOKEN), inName].find((found) => found && varies(pass, found.old));
}

function isDuringRun(moment: string, { recording }: Pass): boolean {
  const inUtc = /(?:Z|[+-]\d\d:?\d\d)$/.test(moment) ? moment : `${moment}Z`;
  const [year, month, ...rest] = moment.split(", ").map(Number);
  const ofFields = Date.UTC(year, month - 1, ...rest.slice(0, 4));
  const counts = [1e3, 1, 1e-3, 1e-6, 10 ** (13 - moment.length)].map((unit) => Number(moment) * unit);
  const slack = /\d\d:\d\d:\d\d|^[\d.]+$/.test(moment) ? 2000 : 61_000;
  return [Date.parse(inUtc.replace(",", ".")), ofFields, ...counts].some(
    (time) => time > recording.startedAt - slack && time < recording.endedAt + 2000,
  );
}

/** The chunks of a PNG that say what it looks like, with its pixels inflated. */
function pictureIn(base64: string): string {
  const bytes = Buffer.from(base64, "base64");
  const [kept, pixels] = [[], []];
  for (let at = 8; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const [type, data] = [
      bytes.toString("latin1", at + 4, at + 8),
      bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    ];
    if (type === "IDAT") pixels.push(data);
    else if (/IHDR|PLTE|tRNS|acTL|fcTL|fdAT/.test(type)) kept.push(data);
  }
  try {
    return Buffer.concat([...kept, inflateSync(Buffer.concat(pixels))]).toString("latin1");
  } catch {
    return bytes.toString("latin1");
  }
}

export const bytesOf = (base64: string): string => Buffer.from(base64, "base64").toString("latin1");

/** Whether the step clears this message away, or sends a later update of the same display. */
function isDrawnAgain({ messages }: Exchange, index: number): boolean {
  const [{ type, content }, later] = [messages[index], messages.slice(index + 1)];
  const idOf = (of: unknown) => get(of, "transient", "display_id");
  if (type === "update_display_data" && later.some((each) => idOf(each.content) === idOf(content))) return true;
  const clears = messages.filter((each) => each.type === "clear_output");
  // An Output widget's `msg_id` is set and emptied around each frame that it captures.
  const isCapture = type === "comm_msg" && get(content, "data", "state", "msg_id") !== undefined;
  const isOfFrame = isCapture || /stream|display_data|clear_output/.test(type);
  return isOfFrame && clears.length > 1 && later.includes(clears.at(-1));
}

/** The message that was altered, and the next one if the two have changed places. */
const involved = (pass: Pass): number[] =>
  isOrder(pass) ? [pass.index, nextOnChannel(pass.exchange.messages, pass.index)] : [pass.index];

function isOfShowingWidget({ exchange, recording }: Pass, index: number): boolean {
  const { type, content } = exchange.messages[index];
  const opening = [...recording.setups, exchange]
    .flatMap(({ messages }) => messages)
    .find((each) => each.type === "comm_open" && get(each.content, "comm_id") === get(content, "comm_id"));
  const model = getString(opening?.content, "data", "state", "_model_name") ?? "";
  return type === "comm_msg" && /Progress|HTML|Label/.test(model);
}

/** Whether a carriage return or a cursor move comes behind the altered place, before its line is left for good. */
function isWrittenOver(pass: Pass): boolean {
  const { exchange, message, index, before, field } = pass;
  if (message.type !== "stream") return false;
  if (isSameAfter(pass, (text) => text.replace(/(?<=\r[^\n]*) +$/gm, ""))) return true;
  const later = exchange.messages
    .slice(index + 1)
    .filter(({ content }) => get(content, "name") === message.content.name);
  const own = field === "content.text" ? String(before).slice(placeOf(pass)[0]) : message.content.text;
  const rest = own + later.map(({ content }) => content.text).join("");
  return /^[^\n]*(?:\r(?!\n)|\x08)/.test(rest) || /\x1b\[\d*A/.test(rest);
}

/** Whether a version field has another number, or only the brackets behind a version in the banner differ. */
function isOfVersion(pass: Pass): boolean {
  if (pass.message.type !== "kernel_info_reply") return false;
  if (/^content\.(?:implementation_version|language_info\.version)$/.test(pass.field)) {
    return typeof pass.after === "string" && /\d/.test(pass.after);
  }
  return isSameAfter(pass, (text) => text.replace(/(?<=\d\.\d+(?: Patched)?)(?: ?\([^)\n]*\)| ?\[[^\]\n]*\])+/g, ""));
}

/** Whether the altered item of a traceback, or the altered line of it, is a frame that names none of the case's cells. */
function isInOthersFrame(pass: Pass): boolean {
  const { field, before, after, exchange, message } = pass;
  const plain = (text: unknown): string => String(text).replace(ESCAPES, "");
  const isOthers = (item: unknown): boolean => {
    const call = /^\d+\. ([\w.:]+\(|\()/.exec(plain(item))?.[1];
    if (call) return !String(exchange.recordedContent.code).includes(call);
    return /^File \S*[\\/]\S+:\d+|^\s*(?:at )?[\w.$/<>]+\((?:\w+\.java:\d+|Native Method)\)$/.test(plain(item));
  };
  if (field.endsWith("traceback") && Array.isArray(after)) {
    return before.every((item, at) => item === after[at] || isOthers(item));
  }
  if (/traceback\.\d+$/.test(field) && isOthers(before)) return typeof after === "string";
  const frame = /^ +(?:File "(?!<|.*_\d+\/\d+\.py).*(?:\n {4}.*)*|at .*\/.*:\d+:\d+\)?)$/gm;
  return (
    (/traceback/.test(field) || message.type === "stream") &&
    isSameAfter(pass, (text) => plain(text).replace(frame, ""))
  );
}

const SIDE_EVENT = /^(?:initialized|process|thread|module|output|continued|terminated|debugpy\w+)$/;

function isOfDebugger(pass: Pass): boolean {
  const { exchange, message, field } = pass;
  const { kind, until } = exchange.step;
  if (kind !== "debug" && until === undefined) return false;
  if (isOrder(pass)) return swappedTypes(pass).includes("debug_event");
  if (
    message.type === "debug_event" &&
    SIDE_EVENT.test(message.content.event) &&
    !until?.endsWith(message.content.event)
  )
    return true;
  if (message.type === "stream")
    return isSameAfter(pass, (text) => text.replace(/^\d+\.\d\ds - (?=.*(?:[Dd]ebugg|frozen)).*\n?/gm, ""));
  const isCounter = /^content\.seq$|\.variablesReference$|\.stackFrames\.\d+\.id$/.test(field);
  return message.type.startsWith("debug_") && isCounter && typeof pass.before === "number" && textsOf(pass).length > 0;
}

export const OF_RULES: Limit[] = [
  {
    name: "the protocol's ids",
    explains: (pass) =>
      /^(?:metadata\.engine|content\.(?:comm_id|subshell_id|transient\.display_id))$/.test(pass.field) &&
      typeof pass.after === "string" &&
      isOnlyUse(pass, String(pass.before)),
  },
  {
    name: "generated ids",
    explains(pass) {
      const ofAnyShape = pass.format === 2 ? changedMatch(pass, /[\w-]{21,}/g) : undefined;
      const id = changedId(pass) ?? (ofAnyShape && varies(pass, ofAnyShape.old) ? ofAnyShape : undefined);
      return id !== undefined && isOnlyUse(pass, id.old);
    },
  },
  {
    name: "moments of the run",
    explains(pass) {
      const isRetyped = pass.format === 1 && canonical(pass.before) === pass.after;
      const moment = isRetyped ? { old: pass.after, now: pass.after } : changedMatch(pass, MOMENT);
      return moment !== undefined && isDuringRun(moment.old, pass) && isDuringRun(moment.now, pass);
    },
  },
  {
    name: "addresses",
    explains: (pass) => {
      const address = changedMatch(pass, /(?<= at |: |file \()0x[0-9a-fA-F]{6,16}|(?<=\w@)[0-9a-f]{4,8}/g);
      return address !== undefined && (address.old.length > 10 || varies(pass, address.old));
    },
  },
  {
    name: "the kernel's own folders",
    explains: (pass) =>
      isSameAfter(pass, (text) =>
        text
          .replace(/(?:\/[^\s/]+)*\/(?:ipykernel|xpython)_\d+/g, "CELLS")
          .replace(/(?:\/[^\s/]+)+\/lib\/python3\.\d+\//g, "PREFIX"),
      ),
  },
  {
    name: "the spelling of a path on Windows",
    explains: (pass) =>
      isSameAfter(pass, (text) =>
        text.replace(/\b[a-z]:[\\/](?:[^\s'"]| (?=[^\s'":]*[\\/]))*/gi, (file) =>
          file
            .replace(/\\+/g, "/")
            .replace(/^.*\//, (folder) => folder.toLowerCase())
            .replace(/^.*\/(?:lib(?=\/)|ipykernel_\d+)/, "PREFIX"),
        ),
      ),
  },
  {
    name: "temporary names",
    explains: (pass) =>
      changedMatch(pass, /(?<=[\\/]tmp(?:\/|\\+))(?:tmp\w{6,8}|Rtmp\w{6}|file[0-9a-f]{8,16})/g) !== undefined,
  },
  {
    name: "the figures of `%time`",
    explains: (pass) =>
      isSameAfter(pass, (text) =>
        text.replace(/^(?:CPU times: |Wall time: |.* per loop \(mean).*/gm, (line) =>
          line.replace(DURATION, "TIME").replace(/[\d,]+ loops?/, "LOOPS"),
        ),
      ),
  },
  {
    name: "tqdm's bar and times",
    explains: (pass) =>
      isSameAfter(pass, (text) =>
        text
          .replace(/%\|[^|\n]*\|/g, "BAR")
          .replace(/(?<=\[\d+\/\d+ )\d+:\d\d&lt;(?:\d+:\d\d|\?)(?=\])/g, "TIMES")
          .replace(/\[\d+:\d\d(?:(?:<|&lt;)(?:\d+:\d\d|\?))?,\s+[\d.?]+\s?\w*\/\w+\] */g, "TIMES"),
      ),
  },
  { name: "colours", explains: (pass) => isSameAfter(pass, (text) => text.replace(ESCAPES, "")) },
  { name: "text that is written over", explains: isWrittenOver },
  {
    name: "earlier states of a display",
    explains: (pass) => pass.format > 1 && involved(pass).some((at) => isDrawnAgain(pass.exchange, at)),
  },
  {
    name: "updates of a progress widget",
    explains(pass) {
      const { format, exchange, index, message } = pass;
      if (format === 1) return false;
      if (isOrder(pass)) return involved(pass).some((at) => isOfShowingWidget(pass, at));
      const others = exchange.messages.filter((other) => other !== message);
      const isClosed = others.some(({ type }) => type === "comm_close");
      const hasMore = others.some(
        ({ type, content }) => type === "comm_msg" && content.comm_id === message.content.comm_id,
      );
      return isOfShowingWidget(pass, index) && (isClosed || hasMore);
    },
  },
  {
    name: "the order of streams",
    explains: (pass) =>
      isOrder(pass) &&
      (/^(?:error|execute_result),stream$/.test(swappedTypes(pass)) ||
        (swappedTypes(pass) === "stream,stream" &&
          pass.message.content.name !==
            pass.exchange.messages[nextOnChannel(pass.exchange.messages, pass.index)].content.name)),
  },
  {
    name: "late output",
    explains: (pass) => isOrder(pass) && involved(pass).some((at) => pass.exchange.messages[at].late),
  },
  {
    name: "the last messages of a process",
    explains: ({ exchange, message, after, path }) =>
      (/shutdown|restart/.test(exchange.step.kind) || exchange.outcome === "death") &&
      message.channel === "iopub" &&
      [message.type, path.length === 0 && after].some((type) =>
        /^(?:status|execute_input|shutdown(?:_reply)?)$/.test(type),
      ),
  },
  {
    name: "a PNG's encoding",
    explains: (pass) =>
      pass.field.endsWith("image/png") && !/[-_]/.test(String(pass.after)) && isSameAfter(pass, pictureIn),
  },
  {
    name: "the dates and ids of a PDF or an SVG",
    explains: (pass) =>
      pass.field.endsWith("application/pdf")
        ? isSameAfter(pass, (text) => bytesOf(text).replace(/Date \(D:[^)]*\)|\/ID \[[^\]]*\]/g, ""))
        : isSameAfter(pass, (text) => text.replace(/<dc:date>[^<]*|(?<=id=")[a-z][0-9a-f]{10}(?=")/g, "")),
  },
  {
    name: "IPython's tip",
    explains: (pass) =>
      pass.field === "content.banner" &&
      textsOf(pass).length > 0 &&
      isSameAfter(pass, (text) => text.split("\nTip: ")[0]),
  },
  { name: "the kernel's version", explains: (pass) => pass.format >= 4 && isOfVersion(pass) },
  { name: "the frames of libraries", explains: (pass) => pass.format >= 4 && isInOthersFrame(pass) },
  { name: "a debugger's counters and side events", explains: isOfDebugger },
  {
    name: "counted ids",
    explains: (pass) =>
      pass.format >= 4 &&
      (/^debug_/.test(pass.message.type) && /\.(?:port|p?pid|\w*[pP]rocessId)$/.test(pass.field)
        ? textsOf(pass).length > 0
        : changedMatch(pass, /(?<=Task-)\d+/g) !== undefined),
  },
];
