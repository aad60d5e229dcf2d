// The library. All that is exported here keeps working in every later release, so it is little.

import { writeFileSync } from "node:fs";
import path from "node:path";
import { decodeText } from "./base/decode.js";
import { unlessUsageError } from "./base/errors.js";
import { type CaseFile, caseIn, type Case as FullCase } from "./case/case.js";
import { configReader } from "./case/config.js";
import { readTranscript as readText } from "./case/transcript/read.js";
import type { Transcript } from "./case/transcript/types.js";
import type { Change } from "./judge/compare/change.js";
import { compare as compareTranscripts } from "./judge/compare/compare.js";
import type { Results } from "./judge/results/results.js";
import { newConnection } from "./jupyter/kernel/connection.js";
import { removeFolder } from "./jupyter/kernel/kill.js";
import { connectionFileIn } from "./jupyter/kernel/local/command.js";
import { reservePorts } from "./jupyter/kernel/ports.js";
import { scratchFolder } from "./jupyter/kernel/scratch.js";
import type { JsonObject } from "./jupyter/protocol/json.js";
import { formatOf, NEWEST, OLDEST } from "./record/formats/formats.js";
import { select } from "./run/select.js";
import { runSelection } from "./run/suite.js";
import { transcribeFresh } from "./run/transcribe.js";
import { peekExpected } from "./store/expected.js";
import { filesOf } from "./store/names.js";
import { replay } from "./tools/serve/replay.js";
import { loadTranscripts } from "./tools/serve/script.js";
import { KernelServer } from "./tools/serve/server.js";

export type { Change, Results, Transcript };

/** A parsed case. Only `parseCase` makes one. */
export interface Case {
  readonly file: string;
  readonly steps: readonly { kind: string; title: string; line: number; content: JsonObject }[];
}

/** As the flags `--kernel`, `--kernel-cmd`, `--server`, `--existing`, `--lite` and `--browser`. With none, the settings choose. */
export interface KernelOptions {
  kernel?: string;
  kernelCmd?: string;
  server?: string;
  existing?: string;
  lite?: string;
  browser?: string;
}

interface RecordOptions extends KernelOptions {
  /** By default that of the case's `.expected`, or 1 if it has none. */
  format?: number;
}

export interface SuiteOptions extends KernelOptions {
  jobs?: number;
  variant?: string;
  outDir?: string;
}

export interface ReplayKernel {
  /** For a Jupyter client, or for the option `existing`. */
  connectionFile: string;
  close(): Promise<void>;
}

const choiceOf = ({ kernel, kernelCmd, server, existing, lite, browser }: KernelOptions): KernelOptions => ({
  kernel,
  kernelCmd,
  server,
  existing,
  lite,
  browser,
});

/** Parses an `.input` or a notebook. `file` need not exist: it tells which, the `golden.toml`, and the kernel's folder. */
export function parseCase(source: string | Uint8Array, file = "case.input"): Case {
  const absolute = path.resolve(file);
  const input = { file: absolute, bytes: Buffer.from(source), config: configReader()(path.dirname(absolute)) };
  const approved = peekExpected(filesOf(absolute))?.format;
  // What only a later format can parse is of use to a `record` that asks for that.
  const testCase = approved
    ? caseIn(approved, input)
    : (unlessUsageError(() => caseIn(OLDEST, input)) ?? caseIn(NEWEST, input));
  inputs.set(testCase, input);
  return testCase;
}

/** A format is also a way to parse, so `record` may have to do that again. */
const inputs = new WeakMap<Case, CaseFile>();

/** Runs a case on a fresh kernel, and gives its normalized transcript. Writes no file. */
export async function record(testCase: Case, options: RecordOptions = {}): Promise<Transcript> {
  const asked = options.format === undefined ? undefined : formatOf(options.format);
  const format = asked ?? peekExpected(filesOf(testCase.file))?.format ?? OLDEST;
  const input = inputs.get(testCase);
  const parsed = input ? caseIn(format, input) : { ...(testCase as FullCase), format: format.version };
  return (await transcribeFresh(parsed, choiceOf(options))).transcript;
}

/** Reads the content of an `.output` or `.expected`. */
export function readTranscript(source: string | Uint8Array): Transcript {
  return readText(decodeText(Buffer.from(source), "transcript"));
}

/** The changes from one transcript to another; none if they agree. */
export function compare(before: Transcript, after: Transcript): Change[] {
  return compareTranscripts(before, after);
}

/** Does what `golden run` does, and gives what `--reporter json` prints. */
export async function runSuite(paths: string[] = [], options: SuiteOptions = {}): Promise<Results> {
  const { jobs, variant, outDir } = options;
  return runSelection(select(paths, { variant, outDir }), { ...choiceOf(options), jobs, keepTranscripts: true });
}

/** Starts, in this process and on loopback, a kernel that answers from the transcripts at `paths`. */
export async function startReplay(paths: string[]): Promise<ReplayKernel> {
  const mock = replay(loadTranscripts(paths));
  const [ports, folder] = [await reservePorts(), scratchFolder()];
  const connection = newConnection("replay", ports.numbers);
  const connectionFile = connectionFileIn(folder);
  writeFileSync(connectionFile, JSON.stringify(connection), { mode: 0o600 });
  const server = await KernelServer.start(connection, mock).finally(ports.release);
  return { connectionFile, close: () => server.close().finally(() => removeFolder(folder)) };
}
