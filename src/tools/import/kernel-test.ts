import { truncate, unknownName } from "../../base/words.js";
import type { Entry } from "../../case/transcript/types.js";
import { canonical, get, getString, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Draft, DraftStep, ImportedStep } from "./draft.js";
import type { Definition } from "./python.js";

type Verify = NonNullable<DraftStep["verify"]>;

/** The attribute does not have the form that jupyter_kernel_test gives it. */
class InvalidAttribute extends Error {}

function text(value: Json | undefined): string {
  if (typeof value !== "string") throw new InvalidAttribute();
  return value;
}

function list(value: Json | undefined): Json[] {
  if (!Array.isArray(value)) throw new InvalidAttribute();
  return value;
}

const show = (value: Json | undefined): string => (value === undefined ? "nothing" : truncate(canonical(value), 200));

const differs = (what: string, wanted: Json | undefined, got: Json | undefined): string | undefined =>
  canonical(wanted) === canonical(got) ? undefined : `${what} should be ${show(wanted)}, and is ${show(got)}`;

const replied = ({ step }: ImportedStep, ...keys: string[]): Json | undefined => get(step.reply?.content, ...keys);
const ofType = ({ step }: ImportedStep, type: string): Entry[] =>
  step.iopub?.filter(({ msg_type }) => msg_type === type) ?? [];

function execute(title: string, code: Json | undefined, verify: Verify, status = "ok"): DraftStep {
  return {
    title,
    options: status === "error" ? { expect: "error" } : {},
    body: text(code),
    verify: (importedStep) => differs("the status", status, replied(importedStep, "status")) ?? verify(importedStep),
  };
}

function streamed(name: string, words = ""): Verify {
  return (importedStep) => {
    const streams = ofType(importedStep, "stream").filter(({ content }) => getString(content, "name") === name);
    if (streams.some(({ content }) => getString(content, "text")?.includes(words))) return undefined;
    return words ? `${name} should hold "${words}"` : `something should come on ${name}`;
  };
}

function bundles(type: string, mime: string, wanted?: Json): Verify {
  return (importedStep) => {
    const [cleaned] = importedStep.clean([{ msg_type: type, content: { data: { [mime]: wanted ?? null } } }]);
    const problems = ofType(importedStep, type).map(({ content }) => {
      const got = get(content, "data", mime);
      if (got === undefined) return `${type} should have ${mime}`;
      return wanted === undefined ? undefined : differs(mime, get(cleaned?.content, "data", mime), got);
    });
    return problems.length === 0 ? `${type} should be published` : problems.find(Boolean);
  };
}

function completion(sample: Json): DraftStep {
  const matches = get(sample, "matches");
  const asSet = (items: Json | undefined): Json => [...new Set([items ?? []].flat().map(String))].sort();
  const verify: Verify = (importedStep) =>
    differs("the matches", asSet(matches), asSet(replied(importedStep, "matches")));
  return { kind: "complete", body: text(get(sample, "text")), verify: matches === undefined ? undefined : verify };
}

const completeness =
  (status: string) =>
  (samples: Json): DraftStep[] =>
    list(samples).map((code) => ({
      kind: "is_complete",
      title: status,
      body: text(code),
      verify: (importedStep) => differs("the status", status, replied(importedStep, "status")),
    }));

const languageInfo =
  (key: string) =>
  (wanted: Json): DraftStep[] => [
    {
      kind: "kernel_info",
      title: key,
      verify: (importedStep) =>
        differs(`language_info.${key}`, text(wanted), replied(importedStep, "language_info", key)),
    },
  ];

function history(operations: Json, all: JsonObject): DraftStep[] {
  const codes = list(all.code_execute_result).map((sample) => text(get(sample, "code")));
  const pattern = all.code_history_pattern;
  const items = (importedStep: ImportedStep): Json[] => [replied(importedStep, "history") ?? []].flat();
  const input = (item: Json): Json => (Array.isArray(item) ? (item[2] ?? null) : null);
  const ask = (title: string, options: JsonObject, verify: Verify): DraftStep => ({
    kind: "history",
    title,
    options,
    verify,
  });
  const counts =
    (wanted: number): Verify =>
    (importedStep) =>
      differs("the number of items", wanted, items(importedStep).length);
  const search = { hist_access_type: "search", pattern: pattern ?? "" };
  const steps: Record<string, DraftStep[]> = {
    tail: [
      ask("tail", { n: codes.length }, (importedStep) => differs("the inputs", codes, items(importedStep).map(input))),
      ask("tail with output", { n: codes.length, output: true }, (importedStep) =>
        Array.isArray(input(items(importedStep)[0] ?? null))
          ? undefined
          : "an item should end in an input and an output",
      ),
    ],
    range: [ask("range", { hist_access_type: "range", start: 1, stop: 2 }, counts(1))],
    search: pattern
      ? [
          ask("search", search, (importedStep) =>
            items(importedStep).length > 0 ? undefined : "the search should find something",
          ),
          ask("unique", { ...search, unique: true }, counts(1)),
          ask("the last three", { ...search, n: 3 }, counts(3)),
        ]
      : [],
  };
  // A search for the last three needs three runs of the samples.
  const again = [...codes, ...codes, ...codes].map((body): DraftStep => ({ options: { record: false }, body }));
  return [
    ...again,
    ...Object.keys(steps).flatMap((name) => (list(operations).includes(name) ? (steps[name] ?? []) : [])),
  ];
}

/** For each attribute of a test class, the steps that do what its test does. */
const ATTRIBUTES: Record<string, (value: Json, all: JsonObject) => DraftStep[]> = {
  kernel_name: () => [],
  language_name: languageInfo("name"),
  file_extension: languageInfo("file_extension"),
  code_hello_world: (code) => [execute("hello world", code, streamed("stdout", "hello, world"))],
  code_stderr: (code) => [execute("stderr", code, streamed("stderr"))],
  completion_samples: (samples) => list(samples).map(completion),
  complete_code_samples: completeness("complete"),
  incomplete_code_samples: completeness("incomplete"),
  invalid_code_samples: completeness("invalid"),
  code_page_something: (code) => [
    execute("pager", code, (importedStep) => {
      const pages = [replied(importedStep, "payload") ?? []]
        .flat()
        .map((item) => [getString(item, "source"), get(item, "data", "text/plain") !== undefined]);
      return String(pages) === "page,true" ? undefined : "there should be one page payload, with text/plain";
    }),
  ],
  code_generate_error: (code) => [
    execute(
      "error",
      code,
      ({ step }) => {
        const outputs = step.iopub
          ?.map(({ msg_type }) => msg_type)
          .filter((type) => type !== "status" && type !== "execute_input");
        return differs("the output", ["error"], outputs);
      },
      "error",
    ),
  ],
  code_execute_result: (samples) =>
    list(samples).map((each) =>
      execute(
        "result",
        get(each, "code"),
        bundles("execute_result", getString(each, "mime") ?? "text/plain", get(each, "result")),
      ),
    ),
  code_display_data: (samples) =>
    list(samples).map((each) =>
      execute("display", get(each, "code"), bundles("display_data", text(get(each, "mime")))),
    ),
  code_inspect_sample: (code) => [
    {
      kind: "inspect",
      body: text(code),
      verify: (importedStep) =>
        differs("found", true, replied(importedStep, "found")) ??
        (canonical(replied(importedStep, "data")) === "{}" ? "there should be data" : undefined),
    },
  ],
  code_clear_output: (code) => [
    execute("clear_output", code, (importedStep) =>
      ofType(importedStep, "clear_output").length > 0 ? undefined : "clear_output should be published",
    ),
  ],
  code_history_pattern: () => [],
  supported_history_operations: history,
};

export function draftOfDefinition({ name, attributes, notes: earlier }: Definition): Draft {
  const notes = [...earlier];
  const isSet = (value: Json | undefined): value is Json =>
    Boolean(value) && !(Array.isArray(value) && value.length === 0);
  const steps = Object.entries(ATTRIBUTES).flatMap(([key, build]) => {
    try {
      return isSet(attributes[key]) ? build(attributes[key], attributes) : [];
    } catch (error) {
      if (!(error instanceof InvalidAttribute)) throw error;
      notes.push(`${key} does not have the form that its test needs`);
      return [];
    }
  });
  for (const key of Object.keys(attributes).filter((each) => !Object.hasOwn(ATTRIBUTES, each))) {
    const isWelcome = key === "support_iopub_welcome";
    notes.push(
      isWelcome
        ? `${key} belongs to no step; "golden check" tests it`
        : unknownName("attribute", key, Object.keys(ATTRIBUTES)),
    );
  }
  const hasLostKernel = earlier.some((note) => note.includes("kernel_name"));
  const kernel = getString(attributes, "kernel_name") ?? (hasLostKernel ? undefined : "python3");
  return { name, language: getString(attributes, "language_name"), settings: kernel ? { kernel } : {}, steps, notes };
}
