import { UsageError } from "../base/errors.js";
import { lineAt } from "../base/words.js";
import { isEmptyObject, isObject, type Json, type JsonObject } from "../jupyter/protocol/json.js";
import { JsonError, parseJson } from "../jupyter/protocol/json-parse.js";
import type { RequestChannel } from "../jupyter/protocol/message.js";
import type { Cell, Stored } from "./cell.js";
import { COMMON_SIGN, isComment } from "./comments.js";
import { CASE_FOLDER, isLoneName, namesIn, readSave, readUntil, refuseUnknownNames } from "./conversation.js";
import { KINDS, type KindName } from "./kinds.js";
import { CASE_READERS, ENDINGS, type Ending, STEP_READERS, type StepSettings } from "./settings.js";
import * as read from "./values.js";

/** The options that belong to one step alone. */
interface StepOptions {
  stdin?: string[];
  interrupt_after?: number;
  queue?: boolean;
  expect?: Ending;
  skip?: string;
  record?: boolean;
  metadata?: JsonObject;
  /** Base64. */
  buffers?: string[];
  subshell_id?: string;
  /** `TYPE` or `TYPE:TEXT`: the next step goes once this step has had such a message. */
  until?: string;
  /** For each name, the path of the field whose value it stands for in later steps. */
  save?: Record<string, string>;
}

export interface Step<S = StepSettings> extends StepOptions {
  kind: KindName;
  title: string;
  /** The line of its marker, or of its first code if it has none. */
  line: number;
  /** In a notebook: the number of its cell, from 1. */
  cell?: number;
  /** True if an error in this step is a fault: the cell sets no `expect`, and the case's format refuses such errors. */
  isErrorRefused?: boolean;
  /** The outputs that the notebook has saved for this cell. Present only if the step is held against them. */
  stored?: Stored;
  channel: RequestChannel;
  type: string;
  /** The request's content as the case gives it: no defaults, and placeholders as typed. */
  content: JsonObject;
  /** The saved names, such as `<thread>`, and `<case>`, if they stand in its options or its JSON body. */
  uses?: string[];
  /** True if its code is an option or part of a JSON body, and holds a saved name. Code in a body is sent as typed. */
  fillsCode?: true;
  settings: S;
}

const COMMENT_LINE = new RegExp(String.raw`^[ \t]*${COMMON_SIGN}.*$`, "gm");
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

export const OPTION_READERS: read.Readers<StepOptions & { title: string }> = {
  title: read.text,
  stdin: read.texts,
  interrupt_after: read.delay,
  queue: read.flag,
  expect: read.choice("ending", ENDINGS),
  skip: read.skipReason,
  record: read.flag,
  metadata: read.table,
  buffers: (value) => {
    const buffers = read.texts(value);
    return buffers.every((item) => BASE64.test(item) && item.length % 4 === 0) ? buffers : read.refuse("base64 texts");
  },
  subshell_id: read.text,
  until: readUntil,
  save: readSave,
};

export const EXECUTE_OPTIONS = Object.keys({ ...OPTION_READERS, ...STEP_READERS, ...KINDS.execute.fields });

const REQUEST_READERS = { msg_type: read.text, channel: read.choice("channel", ["shell", "control"]) };

/** A field such as `cursor_pos` may be given as a saved name, whose type is known only when the case runs. */
function orSaved(fields: Record<string, read.Reader<Json>> = {}, known: ReadonlySet<string>): typeof fields {
  if (known.size === 0) return fields;
  const readers = Object.entries(fields).map(([name, reader]): [string, read.Reader<Json>] => [
    name,
    (value) => (isLoneName(value) && value !== CASE_FOLDER && known.has(value) ? value : reader(value)),
  ]);
  return Object.fromEntries(readers);
}

/** `known` has the names that this step may use: those that earlier steps save, and perhaps `<case>`. */
export function buildStep(
  kindName: KindName,
  cell: Cell,
  file: string,
  known: ReadonlySet<string>,
): Step<Partial<StepSettings>> {
  const kind = KINDS[kindName];
  const location = `${file}:${cell.line}`;
  const request = kindName === "request" ? REQUEST_READERS : {};
  const readers: Record<string, read.Reader<unknown>> = {
    ...OPTION_READERS,
    ...STEP_READERS,
    ...orSaved(kind.fields, known),
    ...request,
  };
  const misplaced = Object.keys(cell.options).find((key) => Object.hasOwn(CASE_READERS, key) && !(key in readers));
  if (misplaced) {
    const place = cell.number ? "the notebook's metadata" : "a [settings] line";
    throw new UsageError(
      `${location}: ${misplaced} is a setting for a whole case; put it in ${place} or in golden.toml`,
    );
  }
  const values = read.readAll<Record<string, NonNullable<unknown>>>(
    "option",
    readers as read.Readers<Record<string, NonNullable<unknown>>>,
    cell.options,
    () => location,
  );
  const pick = <T>(names: object = {}): T =>
    Object.fromEntries(Object.entries(values).filter(([key]) => Object.hasOwn(names, key))) as T;

  const { msg_type: type = kind.type, channel = kind.channel ?? "shell" } = pick<{
    msg_type?: string;
    channel?: RequestChannel;
  }>(request);
  if (!type) throw new UsageError(`${location}: a [request] step needs msg_type="..."`);
  const given = withBody(kindName, pick<JsonObject>(kind.fields), cell, file);
  if (kindName === "comm_open" && given.target_name === undefined) {
    throw new UsageError(`${location}: a [comm_open] step needs target_name="..."`);
  }
  if (kindName === "debug") {
    if (given.command === undefined) throw new UsageError(`${location}: a [debug] step needs command="..."`);
    refuseUnknownNames(given, known, location);
  }
  const options = pick<StepOptions>(OPTION_READERS);
  if (options.until !== undefined && kind.type === "shutdown_request")
    throw new UsageError(`${location}: a [${kindName}] step ends the kernel's process, so it cannot have until`);
  const hasCodeAsData = kind.body !== "code" || Object.hasOwn(values, "code");
  return {
    kind: kindName,
    title: cell.title,
    line: cell.line,
    cell: cell.number,
    stored: cell.stored,
    channel,
    type,
    content: { ...kind.implied?.(given), ...given },
    settings: pick(STEP_READERS),
    ...options,
    ...namesUsed(given, options, hasCodeAsData, known),
  };
}

function namesUsed(
  { code = "", ...fields }: JsonObject,
  { metadata = {}, subshell_id = "", stdin = [], until = "" }: StepOptions,
  hasCodeAsData: boolean,
  known: ReadonlySet<string>,
): Pick<Step, "uses" | "fillsCode"> {
  const inCode = hasCodeAsData ? namesIn(code).filter((name) => known.has(name) && name !== CASE_FOLDER) : [];
  const uses = [...namesIn([fields, metadata, subshell_id, stdin, until]).filter((name) => known.has(name)), ...inCode];
  return { ...(uses.length > 0 && { uses }), ...(inCode.length > 0 && { fillsCode: true }) };
}

/** Refuses code under a marker that would not send it. */
export function refuseBody(what: string, cell: Cell, file: string): void {
  const at = cell.body.split("\n").findIndex((line) => !isComment(line, cell.sign));
  if (at === -1) return;
  throw new UsageError(`${file}:${cell.bodyLine + at}: ${what} takes no body; start a new step with a "%%" marker`);
}

function withBody(kindName: KindName, fields: JsonObject, cell: Cell, file: string): JsonObject {
  const { body } = KINDS[kindName];
  if (body === undefined || Object.hasOwn(fields, body)) {
    refuseBody(body ? `a step with ${body}=` : `a [${kindName}] step`, cell, file);
    return fields;
  }
  if (body === "code") return { code: cell.body, ...fields };
  const value = parseBody(cell, file);
  if (body === "data") return { ...fields, data: value };
  if (!isObject(value))
    throw new UsageError(`${file}:${cell.bodyLine}: the body of a [${kindName}] must be a JSON object`);
  if (body === "content") return value;
  return isEmptyObject(value) ? fields : { ...fields, arguments: value };
}

function parseBody(cell: Cell, file: string): Json {
  const source = cell.body.replace(COMMENT_LINE, "");
  try {
    return source.trim() === "" ? {} : parseJson(source, { lenient: true });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const line = cell.bodyLine + lineAt(source, error.offset) - 1;
    throw new UsageError(`${file}:${line}: the body of this step must be JSON: ${error.message}`);
  }
}
