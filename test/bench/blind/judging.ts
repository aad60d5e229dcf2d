// The ways in which a run judges a step. Each goes through the code of `golden run`, with recordings in place of a kernel.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { escapeRegExp } from "../../../src/base/words.ts";
import { type Case, type CaseFile, caseIn } from "../../../src/case/case.ts";
import type { Settings } from "../../../src/case/settings.ts";
import { writeTranscript } from "../../../src/case/transcript/write.ts";
import { findingsOfCase } from "../../../src/judge/findings/case.ts";
import { referenceOf } from "../../../src/judge/reference.ts";
import { breaksMust, holdAgainst } from "../../../src/judge/results/verdict.ts";
import { diagnose } from "../../../src/judge/stability/variations.ts";
import { get, getString, isObject, type Json, mapStrings } from "../../../src/jupyter/protocol/json.ts";
import type { Recording, StepMessage } from "../../../src/record/exchange.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { makePlan, type PlanFlags } from "../../../src/run/plan.ts";
import { type Recordings, recordByPlan } from "../../../src/run/transcribe.ts";
import { type Expected, expectedFrom } from "../../../src/store/expected.ts";
import { withMessages } from "./alterations.ts";

/** A case of one step, and its `.expected` if it is held against that. */
export interface Approved {
  testCase: Case;
  expected?: Expected;
}

export interface Way {
  name: string;
  format?: number;
  settings?(folder: string): Partial<Settings>;
  isStrict?: boolean;
  /** Gives the case with the options that the way adds, or `undefined` if the way does not suit the step. */
  prepare?(testCase: Case, recordings: Recording[]): Promise<Case | undefined>;
  /** The messages that are worth altering, if not all are. */
  isAltered?(message: StepMessage): boolean;
  /** What another machine makes of the recordings that are approved, or of those that are held against them. */
  asApproved?(recording: Recording): Recording;
  asRun?(recording: Recording): Recording;
}

export const RTOL = 1e-9;
const SAVED_TYPES = ["stream", "display_data", "execute_result", "error"];

export const WAYS: Way[] = [
  ...Array.from({ length: NEWEST.version }, (_, at) => ({ name: `format ${at + 1}`, format: at + 1 })),
  {
    name: "stored",
    settings: () => ({ against: "stored" }),
    isAltered: ({ type }) => SAVED_TYPES.includes(type),
    asApproved: inOtherFolder,
  },
  { name: "rtol", settings: () => ({ rtol: RTOL }) },
  { name: "rtol, with other last digits", settings: () => ({ rtol: RTOL }), asRun: withOtherLastDigits },
  { name: "on Windows", asRun: onWindows },
  { name: "--fix", prepare: fixed },
  { name: "--strict", isStrict: true },
  { name: "sanitize", settings: (folder) => ({ sanitize: sanitizeFileIn(folder) }) },
];

function sanitizeFileIn(folder: string): string {
  const file = path.join(folder, "emoji.cfg");
  writeFileSync(file, "[emoji]\nregex: [\\U00010000-\\U0010ffff]+\nreplace: EMOJI\n");
  return file;
}

/** The case under a way's settings, and without any tolerance of its own. */
export function caseFor(way: Way, caseFile: CaseFile, folder: string): Case {
  const settings = { ...caseFile.config.settings, scrub: [], ...way.settings?.(folder) };
  const whole = caseIn(NEWEST, { ...caseFile, config: { ...caseFile.config, settings } });
  const { scrub, rtol } = whole.settings;
  const steps = whole.steps.map((step) => ({ ...step, settings: { ...step.settings, ignore: [], scrub, rtol } }));
  // With a setup, golden works out from a case's first step whether the setup took an execution count.
  return { ...whole, format: way.format ?? NEWEST.version, settings: { ...whole.settings, setup: undefined }, steps };
}

/** Gives the recordings to `recordByPlan` one by one, for as long as the plan of a real run asks for another. */
function replay({ testCase, expected }: Approved, recordings: Recording[], flags: PlanFlags = {}): Promise<Recordings> {
  const plan = makePlan(flags, {
    kind: "notebook",
    configuredAgainst: testCase.settings.against,
    hasExpected: expected !== undefined,
    approvedFormat: expected && testCase.format,
    isUnedited: expected !== undefined,
    isolation: "process",
    preload: [],
  });
  const waiting = [...recordings];
  return recordByPlan({ testCase, reference: referenceOf(testCase, expected) }, plan, async () => waiting.shift());
}

/** As `golden run --update` does, or as a front end does that saves the notebook. */
export async function approve(testCase: Case, recordings: Recording[]): Promise<Approved> {
  if (testCase.settings.against === "stored") {
    const stored = { outputs: savedBy(recordings[0].exchanges[0].messages), wasRun: true, isChecked: false };
    return { testCase: { ...testCase, steps: [{ ...testCase.steps[0], stored }] } };
  }
  const [{ transcript }] = (await replay({ testCase }, recordings)).recordings;
  return { testCase, expected: expectedFrom(writeTranscript(transcript), "step.expected") };
}

export async function passes(way: Way, approved: Approved, recordings: Recording[]): Promise<boolean> {
  const [first] = (await replay(approved, recordings)).recordings;
  const { status } = await holdAgainst(referenceOf(approved.testCase, approved.expected), first, "step");
  return status === "passed" && !(way.isStrict && breaksMust({ findings: await findingsOfCase(first) }));
}

async function fixed(testCase: Case, recordings: Recording[]): Promise<Case | undefined> {
  const options = diagnose(await replay({ testCase }, recordings, { repeat: recordings.length })).fixes.get(0);
  if (!options || options.settle) return undefined;
  const [step] = testCase.steps;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...testCase, steps: [{ ...step, settings: { ...step.settings, ...Object.fromEntries(given) } }] };
}

/** The outputs that a front end saves of a cell. */
function savedBy(messages: StepMessage[]): Json[] {
  let [outputs, isStale, isCaptured] = [[], false, false];
  for (const { type, content } of messages.filter((message) => isObject(message.content))) {
    const [capture, id] = [getString(content, "data", "state", "msg_id"), get(content, "transient", "display_id")];
    if (type === "comm_msg" && capture !== undefined) isCaptured = capture !== "";
    if (type === "update_display_data") {
      outputs = outputs.map((old) => (get(old, "transient", "display_id") === id ? { ...old, ...content } : old));
    }
    if (isCaptured) continue;
    if (type === "clear_output") [outputs, isStale] = content.wait ? [outputs, true] : [[], false];
    if (!SAVED_TYPES.includes(type)) continue;
    [outputs, isStale] = [[...(isStale ? [] : outputs), { ...content, output_type: type }], false];
  }
  return outputs;
}

function withTexts(recording: Recording, change: (text: string) => string): Recording {
  const changed = (message: StepMessage): StepMessage =>
    SAVED_TYPES.includes(message.type) ? { ...message, content: mapStrings(message.content, change) } : message;
  return { ...recording, exchanges: recording.exchanges.map((exchange) => withMessages(exchange, changed)) };
}

function inOtherFolder(recording: Recording): Recording {
  const [folder] = recording.knownFolders.findLast(([, name]) => name === "case");
  return withTexts(recording, (text) => text.replaceAll(folder, "/home/ann/proj"));
}

/** Each path in a known folder moves to the drive C:. In quotes it is written as a repr would write it. */
function onWindows(recording: Recording): Recording {
  const moved = (file: string, separator = "\\"): string => `C:${file.replaceAll("/", separator)}`;
  const folders = recording.knownFolders.map(([folder]) => escapeRegExp(folder)).join("|");
  const paths = new RegExp(String.raw`(?<![\w/])('?)((?:${folders})(?![\w-])(?:/[\w.-]+)*)`, "g");
  const withPaths = withTexts(recording, (text) =>
    text.replace(
      paths,
      (_, quote, file) => quote + moved(file.replace(/lib\/python3\.\d+/, "Lib"), quote ? "\\\\" : "\\"),
    ),
  );
  return { ...withPaths, knownFolders: recording.knownFolders.flatMap((each) => [each, [moved(each[0]), each[1]]]) };
}

/** The first short decimal of each text gets a rounding error, which also makes that decimal wider. */
function withOtherLastDigits(recording: Recording): Recording {
  return withTexts(recording, (text) => text.replace(/(?<=^|[ [(])\d\.\d{0,5}[1-9](?=$|[\s,\])])/, "$&000000000001"));
}
