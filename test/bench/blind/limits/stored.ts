// What `--against stored` leaves untested, beyond what the rules do.
import { canonical, isObject } from "../../../../src/jupyter/protocol/json.ts";
import { changedMatch, isSameAfter, type Limit, type Pass, varies } from "./pass.ts";
import { bytesOf, changedId, MOMENT } from "./rules.ts";

const COMPARED = /^content\.(?:text|name|data|ename|evalue)(?:\.|$)/;

function isOutsideOutputs({ field, before, after }: Pass): boolean {
  if (field !== "content") return field !== "" && !COMPARED.test(field);
  const comparedIn = (content: unknown) =>
    Object.keys(content).filter((key) => COMPARED.test(`content.${key}`) && content[key] !== "");
  return isObject(after) && comparedIn(before).join() === comparedIn(after).join();
}

/** The saved path begins otherwise, and what stands for the run's folder does not end in the name of a file. */
function isOtherFolder(pass: Pass): boolean {
  const path = pass.side === "approved" ? changedMatch(pass, /(?:\/+[^\s/]+(?: [^\s/]+(?=\/))?)+/g) : undefined;
  const folders = ["/home/ann/proj", ...pass.recording.knownFolders.map(([folder]) => folder)];
  const folder = folders.filter((each) => path?.old.startsWith(each)).sort((a, b) => b.length - a.length)[0];
  if (!folder) return false;
  const rest = path.old.slice(folder.length);
  return path.now.endsWith(rest) && !path.now.slice(0, path.now.length - rest.length).endsWith(".csv");
}

const LIMITS: Limit[] = [
  { name: "counts, metadata and tracebacks", explains: isOutsideOutputs },
  {
    name: "pictures and widgets",
    explains: ({ field, exchange, index }) =>
      /^content\.data\.(?:image\/(?:png|jpeg|gif|webp)|application\/vnd\.jupyter\.widget-view)/.test(field) ||
      (field.endsWith("/pdf") && Object.keys(exchange.messages[index].content.data).includes("image/jpeg")),
  },
  {
    name: "how a text is stored",
    explains: ({ field, before, after }) =>
      (Array.isArray(after) && after.length === 1 && after[0] === before) ||
      (/^content\.(?:ename|evalue|text|data)$/.test(field) &&
        ['""', "{}"].includes(canonical(before)) &&
        typeof after !== "string"),
  },
  {
    name: "what a front end does not keep",
    explains({ exchange, index, message, path, after }) {
      const [earlier, later] = [exchange.messages.slice(0, index), exchange.messages.slice(index + 1)];
      const isMovedPast = (type: unknown): boolean => /^(?:stream|status|comm_\w+)$/.test(String(type));
      const id = message.content.transient?.display_id;
      if (path.length === 0) {
        const nextId = later.find(({ channel }) => channel === message.channel)?.content.transient?.display_id;
        const isUpdateOfAnother = [message.type, after].includes("update_display_data") && id !== nextId;
        return isUpdateOfAnother || (message.type !== after && [message.type, after].some(isMovedPast));
      }
      const isUpdated = id !== undefined && later.some(({ content }) => content.transient?.display_id === id);
      const isCaptured = earlier.findLast(({ content }) => content.data?.state?.msg_id !== undefined)?.content.data
        .state.msg_id;
      return isUpdated || Boolean(isCaptured) || later.some(({ type }) => type === "clear_output");
    },
  },
  {
    name: "the names of cells",
    explains: (pass) => changedMatch(pass, /(?<=ipykernel_\d+\/)\d+(?=\.py)/g) !== undefined,
  },
  { name: "the folder in which it was saved", explains: isOtherFolder },
  {
    name: "the time at which it was saved",
    explains(pass) {
      const moment = pass.side === "approved" ? changedMatch(pass, MOMENT) : undefined;
      const unitOf = (text: string): number => /^\d*/.exec(text)[0].length;
      return moment !== undefined && varies(pass, moment.old) && unitOf(moment.old) === unitOf(moment.now);
    },
  },
  { name: "the ids with which it was saved", explains: (pass) => changedId(pass) !== undefined },
  {
    name: "the writer of a file",
    explains: (pass) =>
      /\/pdf$|audio\//.test(pass.field) &&
      isSameAfter(pass, (text) =>
        bytesOf(text).replace(/\/(?:Producer|Creator) \([^)]*\)|\/Length \d+|startxref\s+\d+|\d{10} \d{5} [nf]/g, ""),
      ),
  },
];

export const OF_STORED: Limit[] = LIMITS.map(({ name, explains }) => ({
  name,
  explains: (pass) => pass.way === "stored" && explains(pass),
}));
