import { UsageError } from "../../base/errors.js";
import { asNumber, get, isObject, type Json } from "../../jupyter/protocol/json.js";
import { DEPTH_CEILING, describeJsonError, JsonError, parseJson } from "../../jupyter/protocol/json-parse.js";
import { fromWritten } from "./lines.js";
import { ANY, listOf, must, OBJECT, oneOf, orNull, record, TEXT, TEXTS } from "./shape.js";
import { LISTS, NEWEST_FORMAT, OUTCOMES, type Transcript } from "./types.js";

/** The transcript is from a later release of golden. Unlike a damaged transcript, it must not be replaced. */
export class NewerFormatError extends UsageError {}

/** Reads a transcript's text. `name` is what errors call it. */
export function readTranscript(text: string, name = "transcript"): Transcript {
  const root = fromWritten(parse(text, name));
  const version = asNumber(get(root, "golden"));
  if (!isObject(root) || version === undefined || !Number.isInteger(version) || version < 1) {
    throw new UsageError(`${name}: not a golden transcript: it has no "golden" version number`);
  }
  if (version > NEWEST_FORMAT) {
    throw new NewerFormatError(
      `${name}: written in format ${version}, and this golden reads up to ${NEWEST_FORMAT}; upgrade jupyter-golden`,
    );
  }
  const transcript = { kernel: {}, ...root, golden: version };
  const problem = TRANSCRIPT(transcript);
  if (problem) throw new UsageError(`${name}: not a valid transcript: ${problem.replace(/^\./, "")}`);
  return transcript as unknown as Transcript;
}

function parse(text: string, name: string): Json {
  try {
    // A message may nest to the ceiling, and the file wraps it in a few levels of its own.
    return parseJson(text, { maxDepth: DEPTH_CEILING + 10 });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new UsageError(describeJsonError(text, error, name, "not valid JSON"));
  }
}

const NUMBER = must("a number", (value) => asNumber(value) !== undefined);

export const ENTRY = record(["msg_type"], {
  msg_type: orNull(TEXT),
  channel: oneOf("control"),
  subshell_id: TEXT,
  parent: oneOf("none", "unknown", null),
  parent_subshell: oneOf("none", "other"),
  invalid: TEXTS,
  content: ANY,
  metadata: ANY,
  buffers: TEXTS,
  raw: OBJECT,
  figure: record(["shows", "renderer"], { shows: TEXT, renderer: TEXT }),
});

export const STEP = record(["request"], {
  title: TEXT,
  request: ENTRY,
  queued: oneOf(true),
  until: TEXT,
  save: record([], {}, TEXT),
  during: oneOf(true),
  interrupted: oneOf(true),
  ...Object.fromEntries(LISTS.map((name) => [name, listOf(ENTRY)])),
  reply: orNull(ENTRY),
  outcome: oneOf(...OUTCOMES),
  fault: TEXT,
  id_shapes: TEXTS,
  replaces: record(["occurrence"], { occurrence: NUMBER, execution_count: NUMBER }),
  rtol: NUMBER,
  atol: NUMBER,
  figures: oneOf("content"),
  image_tolerance: must('a number or "bytes"', (value) => value === "bytes" || asNumber(value) !== undefined),
});

export const ENVIRONMENT = record(["system", "processor", "packages", "imported"], {
  system: TEXT,
  processor: TEXT,
  packages: record([], {}, TEXT),
  imported: TEXTS,
});

const TRANSCRIPT = record(["steps"], {
  golden: ANY,
  kernel: OBJECT,
  input: TEXT,
  variant: TEXT,
  other_steps: oneOf("plain"),
  steps: listOf(STEP),
  environment: ENVIRONMENT,
});
