import path from "node:path";
import { decodeText } from "../../base/decode.js";
import { UsageError } from "../../base/errors.js";
import { displayPath, isFile, namesIn, readBytes } from "../../base/files.js";
import { installedFile } from "../../base/installed.js";
import { lineOfKey, parseToml } from "../../base/toml.js";
import { isStep } from "../../case/cell.js";
import { defaultPaths } from "../../case/config.js";
import { parseInput } from "../../case/parse.js";
import { PERCENT } from "../../case/percent/syntax.js";
import { NEWEST_FORMAT } from "../../case/transcript/types.js";
import * as read from "../../case/values.js";
import type { WrittenStep } from "../../case/write.js";
import { getString, isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";

/** What the code of each sample does. */
export const PURPOSES = {
  stdout: 'prints "hello, world" and a newline',
  stderr: "prints anything to standard error",
  many_lines: "prints 200 lines",
  result: "is an expression for 42",
  rich_result: "has a value with a rich MIME type",
  error: "fails",
  syntax_error: "does not parse",
  slow_error: "fails after half a second",
  sleep: "runs for a minute",
  stdin: "prompts, and prints the answer",
  define: "defines a long name",
  name: "is that name",
  astral: "holds a character beyond U+FFFF, and may stand before the name on one line",
  complete_code: "is complete, to is_complete",
  incomplete_code: "needs another line",
  invalid_code: "is wrong, whatever follows",
  display: "displays text/html",
  display_update: "displays something, and updates it",
  clear_output: "clears the output",
  pager: "shows help in the pager",
  comm_target: 'registers the comm target "golden", which sends back the data that it gets',
  async_sleep: "awaits for a minute",
  print: "prints the text {text}, with no newline",
  not_utf8: "prints the byte 0xFF between two letters",
  child_output: "starts a process that prints a line",
  comment: "is only a comment",
  continuation: "ends in the sign that a line goes on",
  password: "prompts for a password, and prints the answer",
  function_call:
    'defines a function of "number" whose lines 2 and 3 set "twice" and return it, and calls it with 21 on its last line',
  picture: "displays a picture of the MIME type {mime}, whose bytes are {base64}",
} as const;

export type SampleKey = keyof typeof PURPOSES;
export type Samples = Partial<Record<SampleKey, string>>;
export const KEYS = Object.keys(PURPOSES) as SampleKey[];

/** Code that has no effect in any language, and is a valid expression in most. */
export const NEUTRAL_CODE = "1";

export const TOPICS = [
  ...["execution", "output", "displays", "errors", "queues", "prompts", "completion", "inspection"],
  ...["is-complete", "history", "comms", "control", "interrupts", "life-cycle", "posix"],
  ...["magics", "event-loops", "plots", "libraries", "debugger", "concurrency"],
] as const;
export type Topic = (typeof TOPICS)[number];

type TopicSteps = [Topic, WrittenStep[]][];

/** Steps that are written only if the kernel can run the code `needs`, such as `import matplotlib`. */
export interface Library {
  needs: string;
  steps: TopicSteps;
}

/** The samples for a language or a kernel. `steps` are extra steps, by topic, for features that only it has. */
export interface SampleSet {
  samples: Samples;
  steps: TopicSteps;
  libraries: Library[];
}

/** The samples of one language. Those that need a certain kernel's library are under `implementations`, by its name. */
export interface SampleFile extends SampleSet {
  /** In lower case. Empty means any. */
  languages: string[];
  implementations: Map<string, SampleSet>;
}

/** The name of the samples file that is loaded from the suite's folder without `--samples`. */
export const SAMPLES_NAME = "samples.toml";

export const HOW_TO_ADD_SAMPLES = `Write samples into golden/${SAMPLES_NAME}, or into a file for --samples FILE; "Code samples" in golden's docs/reference/generated-suite.md explains them.`;

const SHIPPED = installedFile("src/tools/samples/languages");
const CODE_READERS = Object.fromEntries(KEYS.map((key) => [key, read.text])) as read.Readers<Samples>;
const TOPIC_READERS = Object.fromEntries(TOPICS.map((topic) => [topic, read.text]));

/** The shipped files, then the user's, so that the user's win. */
export function loadSamples(given: readonly string[]): SampleFile[] {
  const [suite] = defaultPaths([]).filter((folder) => folder !== ".");
  const own = suite ? [path.join(suite, SAMPLES_NAME)].filter(isFile) : [];
  const files = [...namesIn(SHIPPED).map((name) => path.join(SHIPPED, name)), ...own, ...given];
  return [...new Set(files.map((file) => path.resolve(file)).reverse())].reverse().map(readSampleFile);
}

function readSampleFile(file: string): SampleFile {
  const name = displayPath(file);
  const source = decodeText(readBytes(file), name);
  const locationOf = (key: string): string => `${name}:${lineOfKey(source, key)}`;
  type SetKeys = Samples & { steps: JsonObject; libraries: JsonObject };
  const readers = { ...CODE_READERS, steps: read.table, libraries: read.table };

  const tablesIn = (parent: string, tables: JsonObject): [string, JsonObject][] =>
    Object.entries(tables).map(([key, table]) => {
      if (!isObject(table)) throw new UsageError(`${locationOf(key)}: ${parent}.${key} must be a table`);
      return [key, table];
    });
  const stepsOf = (table: JsonObject): TopicSteps => {
    const texts = read.readAll<Record<string, string>>("topic", TOPIC_READERS, table, locationOf);
    const given = TOPICS.filter((topic) => texts[topic]?.trim());
    return given.map((topic) => [topic, stepsIn(texts[topic] ?? "", `${name}, steps.${topic}`)]);
  };
  const libraryOf = ([key, table]: [string, JsonObject]): Library => {
    type Keys = { needs: string; steps: JsonObject };
    const { needs, steps = {} } = read.readAll<Keys>("key", { needs: read.text, steps: read.table }, table, locationOf);
    if (!needs) throw new UsageError(`${locationOf(key)}: libraries.${key} lacks needs = 'CODE THAT LOADS IT'`);
    return { needs, steps: stepsOf(steps) };
  };
  const setOf = ({ steps = {}, libraries = {}, ...samples }: Partial<SetKeys>): SampleSet => ({
    samples,
    steps: stepsOf(steps),
    libraries: tablesIn("libraries", libraries).map(libraryOf),
  });

  type FileKeys = SetKeys & { languages: string[]; implementations: JsonObject };
  const topReaders = { ...readers, languages: read.texts, implementations: read.table };
  const {
    languages = [],
    implementations = {},
    ...own
  } = read.readAll<FileKeys>("sample", topReaders, parseToml(source, name), locationOf);
  const special = tablesIn("implementations", implementations).map(([kernel, table]): [string, SampleSet] => [
    kernel,
    setOf(read.readAll<SetKeys>("sample", readers, table, locationOf)),
  ]);
  return { ...setOf(own), languages: languages.map((each) => each.toLowerCase()), implementations: new Map(special) };
}

function stepsIn(text: string, name: string): WrittenStep[] {
  parseInput(text, name, { version: NEWEST_FORMAT, syntax: PERCENT });
  const cells = PERCENT.split(text, name).cells.filter(isStep);
  return cells.map(({ kind, title, options, body }) => ({ kind, title, options, body: body || undefined }));
}

export function samplesFor(files: SampleFile[], language: string, implementation = ""): SampleSet {
  const fitting = files.filter(({ languages }) => languages.length === 0 || languages.includes(language.toLowerCase()));
  const sets = fitting.flatMap((file) => [file, file.implementations.get(implementation) ?? []].flat());
  return {
    samples: Object.assign({}, ...sets.map(({ samples }) => samples)),
    steps: sets.flatMap(({ steps }) => steps),
    libraries: sets.flatMap(({ libraries }) => libraries),
  };
}

export const languageOf = (info: Message): string => getString(info.content, "language_info", "name") ?? "";

/** `info` is a kernel's `kernel_info_reply`. */
export const samplesOf = (files: SampleFile[], info: Message): SampleSet =>
  samplesFor(files, languageOf(info), getString(info.content, "implementation"));
