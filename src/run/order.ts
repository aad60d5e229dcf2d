// In which order cases run. Under `sequential = true` a folder's cases form one sequence, and any other case is a sequence
// by itself.
import { basename, resolve } from "node:path";
import { displayPath, statOf } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { folderOf } from "../case/case.js";
import type { CaseResult } from "../judge/results/results.js";
import { get, getString, isStringList } from "../jupyter/protocol/json.js";
import type { Recording } from "../record/exchange.js";
import { caseTextOf } from "../record/normalize/context.js";
import type { Prepared } from "./load.js";

/** The cases must be in the order of their paths, and keep that order in each sequence. */
export function sequencesOf(cases: Prepared[]): Prepared[][] {
  return [...groupBy(cases, ({ snapshot: { input } }) => input.config.sequence ?? input.file).values()];
}

/** The longest start first, so that no case is left running alone at the end. A case that has never run may be long. */
export function longestFirst(sequences: Prepared[][], durations: Map<string, number>): Prepared[][] {
  const lengthOf = ({ testCase }: Prepared): number =>
    durations.get(displayPath(testCase.file)) ?? 1e9 + testCase.steps.length;
  const measured = sequences.map((cases) => ({ cases, length: cases.reduce((sum, each) => sum + lengthOf(each), 0) }));
  return measured.sort((a, b) => b.length - a.length).map(({ cases }) => cases);
}

const caseTexts = new WeakMap<Prepared, string>();

/** No system says which process wrote a file, so golden goes by whether the file's name stands in a case's code. */
export function namesFile(prepared: Prepared, file: string): boolean {
  const text = caseTexts.get(prepared) ?? caseTextOf(prepared.testCase);
  caseTexts.set(prepared, text);
  return ["'", '"', "/", " "].some((before) => text.includes(before + basename(file)));
}

const SAYS_MISSING = /no such file|not found|does not exist|doesn't exist|cannot (?:find|open)|no files? found|ENOENT/i;
const MOST_LINES = 20;

/** The words in a recording's errors that may name a missing file. R and Bash print the name, and raise an error without it. */
export function missingNamesIn({ exchanges }: Recording): string[] {
  const texts = exchanges.flatMap(({ messages }) => {
    if (!messages.some(({ type, content }) => type === "error" || get(content, "status") === "error")) return [];
    return messages.flatMap(({ content }) => {
      const traceback = get(content, "traceback");
      return [getString(content, "evalue"), getString(content, "text"), ...(isStringList(traceback) ? traceback : [])];
    });
  });
  const lines = texts.flatMap((text = "") => text.split("\n").filter((line) => SAYS_MISSING.test(line)));
  const names = lines.slice(0, MOST_LINES).flatMap((line) => {
    const quoted = Array.from(line.slice(0, 2000).matchAll(/['"‘`]([^'"’`]+)['"’`]/g), ([, name = ""]) => name);
    return [...quoted, ...line.split(/\s+/, 100).map((word) => word.replace(/[:.,]$/, ""))];
  });
  return [...new Set(names)].filter((name) => name !== "");
}

/** When a case ran, in milliseconds since 1970, and what it may have missed. */
export interface Turn {
  prepared: Prepared;
  from: number;
  to: number;
  missing: string[];
}

/** A file's time may lag behind the clock by this many milliseconds. */
const CLOCK_TICK = 20;

/** If the case missed a file that another case has since written, its result says so, and names the setting `sequential`. */
export function withOrderAdvice(result: CaseResult, own: Turn, all: Turn[]): CaseResult {
  const { testCase } = own.prepared;
  for (const file of own.missing.map((name) => resolve(folderOf(testCase), name))) {
    const stats = statOf(file);
    const born = stats ? stats.birthtimeMs || stats.ctimeMs : 0;
    const ranThen = ({ from, to }: Turn): boolean => born >= from - CLOCK_TICK && born <= to;
    const others = born >= own.from - CLOCK_TICK ? all.filter((each) => each !== own && ranThen(each)) : [];
    const writer = others.find(({ prepared }) => namesFile(prepared, file)) ?? (ranThen(own) ? undefined : others[0]);
    if (!writer) continue;

    const message = `${displayPath(file)} was missing, and ${displayPath(writer.prepared.testCase.file)} has since written it`;
    const warning = { message: `${message}; ${remedyFor(own.prepared, writer.prepared)}` };
    // Allowing the error would be the wrong cure.
    const faults = result.faults.map((fault) => ({ ...fault, message: fault.message.replace(/; if it may,.*/s, "") }));
    return { ...result, faults, warnings: [...(result.warnings ?? []), warning] };
  }
  return result;
}

function remedyFor({ snapshot: { input: reader } }: Prepared, { snapshot: { input: writer } }: Prepared): string {
  const rename = `rename one of the two, so that ${displayPath(writer.file)} comes first`;
  const { sequence } = reader.config;
  if (sequence && sequence === writer.config.sequence)
    return `sequential = true goes by the order of the paths, so ${rename}`;
  const setting = "to run both in the order of their paths, set sequential = true in a golden.toml above them";
  return writer.file < reader.file ? setting : `${setting}, and ${rename}`;
}
