// The raw recordings that the search alters. Each case is recorded once on its real kernel, and then read from a cache.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { digest } from "../../../src/base/digest.ts";
import { StartError } from "../../../src/base/errors.ts";
import { installedFile } from "../../../src/base/installed.ts";
import { type CaseFile, caseIn, caseReader } from "../../../src/case/case.ts";
import { ExactNumber } from "../../../src/jupyter/protocol/json.ts";
import { hasFault, type Recording } from "../../../src/record/exchange.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { quotingFor } from "../../../src/record/quote.ts";
import { onFreshKernels } from "../../../src/run/record.ts";

/** A case's file, and how often to record it. */
export interface Source {
  file: string;
  times: number;
}

export interface Recorded {
  name: string;
  caseFile: CaseFile;
  recordings: Recording[];
}

const specOf = (name: string, venv = installedFile(".kernels/venv")): string =>
  path.join(venv, "share/jupyter/kernels", name);

function casesIn(folder: string): Source[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".input"));
  return names.sort().map((name) => ({ file: path.join(folder, name), times: 2 }));
}

function write(folder: string, files: Record<string, string>): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
}

export const ownCases = (suite = ""): Source[] => casesIn(installedFile(`golden/${suite}`));

/** `--fix` works out its options from six recordings of a Python case. The seventh is the later run. */
export function ordinaryCells(folder: string): Source[] {
  write(folder, {
    "golden.toml": `kernel = ${JSON.stringify(specOf("python3"))}\n`,
    "ordinary.input": readFileSync(installedFile("test/bench/blind/ordinary.input"), "utf8"),
  });
  return [{ file: path.join(folder, "ordinary.input"), times: 7 }];
}

export function generatedSuite(folder: string, kernel: string): Source[] {
  if (!existsSync(path.join(folder, "golden"))) {
    mkdirSync(path.join(folder, ".git"), { recursive: true });
    const args = [installedFile("bin/golden.js"), "init", "--full", "--kernel", specOf(kernel)];
    execFileSync(process.execPath, args, { cwd: folder, stdio: "ignore" });
  }
  return casesIn(folder);
}

/** The cells of `npm run bench:libraries`, which also installs the libraries. */
export function libraryCells(folder: string): Source[] {
  const venv = process.env.LIBRARIES_VENV ?? installedFile(".kernels/libraries");
  const [, ...cells] = readFileSync(installedFile("test/bench/libraries.txt"), "utf8").split(/^# %% /m);
  write(folder, {
    "golden.toml": `kernel = ${JSON.stringify(specOf("python3", venv))}\ntimeout = 120\nsetup = "V = 3"\n`,
    ...Object.fromEntries(cells.map((cell) => [`${cell.split("\n", 1)[0]}.input`, `# %% ${cell}`])),
  });
  return casesIn(folder);
}

/** Gives `undefined` if the case's kernel is not installed. */
export async function recorded({ file, times }: Source, cache: string): Promise<Recorded | undefined> {
  const caseFile = caseReader()(file);
  const testCase = caseIn(NEWEST, caseFile);
  const cached = path.join(cache, `${path.basename(file)}-${digest(`${file} ${times} ${caseFile.bytes}`, 12)}.json`);
  if (!existsSync(cached)) {
    const made: Recording[] = [];
    try {
      while (made.length < times) made.push(await onFreshKernels({})(testCase, {}));
    } catch (error) {
      if (error instanceof StartError && error.missing) return undefined;
      throw error;
    }
    if (made.some(hasFault)) console.error(`${file} has a step with a fault, which the search leaves out`);
    write(cache, { [path.basename(cached)]: JSON.stringify(made, frozen) });
  }
  const recordings: Recording[] = JSON.parse(readFileSync(cached, "utf8"), thawed);
  for (const recording of recordings) {
    // Without `inherited`, golden does not search today's disk for the files that the recording changed.
    Object.assign(recording, { quoting: quotingFor(testCase), inherited: undefined });
    for (const exchange of recording.exchanges) {
      const reply = JSON.stringify(exchange.reply);
      exchange.reply = exchange.messages.find((message) => JSON.stringify(message) === reply);
    }
  }
  return { name: file.split(path.sep).slice(-2).join("/"), caseFile, recordings };
}

function frozen(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const own = this[key];
  if (Buffer.isBuffer(own)) return { $bytes: own.toString("base64") };
  return own instanceof ExactNumber ? { $number: own.text } : value;
}

function thawed(_key: string, value: { $bytes?: string; $number?: string } | null): unknown {
  if (value?.$bytes !== undefined) return Buffer.from(value.$bytes, "base64");
  return value?.$number === undefined ? value : new ExactNumber(value.$number);
}
