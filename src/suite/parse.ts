import { UsageError } from "../base/errors.js";
import { unknownName } from "../base/words.js";
import { isEmptyObject } from "../protocol/json.js";
import { COMMENT_SIGN, isComment } from "./comments.js";
import { isKindName, KINDS } from "./kinds.js";
import { isMarker, parseMarker } from "./marker.js";
import { CASE_READERS, type Settings, type StepSettings } from "./settings.js";
import { buildStep, type Cell, refuseBody, type Step } from "./step.js";
import { readAll } from "./values.js";

type ParsedStep = Step<Partial<StepSettings>>;

/** A case as its file has it, before `golden.toml` and the flags apply. */
export interface ParsedCase {
  settings: Partial<Settings>[];
  steps: ParsedStep[];
}

const FENCE = new RegExp(String.raw`^(?:;+|${COMMENT_SIGN})[ \t]*---\s*$`);
const PROSE = ["markdown", "md", "raw"];

/** Parses the text of an `.input` file, with LF line ends. `file` is what errors call it. */
export function parseInput(text: string, file: string): ParsedCase {
  const parsed: ParsedCase = { settings: [], steps: [] };
  for (const { kind, ...cell } of splitCells(text, file)) {
    const location = `${file}:${cell.line}`;
    if (PROSE.includes(kind)) continue;
    if (kind === "" && cell.title === "" && cell.body === "" && isEmptyObject(cell.options)) continue;
    if (kind === "settings") {
      refuseBody("[settings]", cell, file);
      parsed.settings.push(readAll("setting", CASE_READERS, cell.options, () => location));
      continue;
    }
    const name = kind || "execute";
    if (!isKindName(name)) {
      throw new UsageError(`${location}: ${unknownName("kind", name, [...Object.keys(KINDS), ...PROSE, "settings"])}`);
    }
    parsed.steps.push(buildStep(name, cell, file));
  }
  if (parsed.steps.length === 0) throw new UsageError(`${file}: the case is empty: it has no step to run`);
  checkOrder(parsed.steps, file);
  return parsed;
}

function splitCells(text: string, file: string): (Cell & { kind: string })[] {
  const lines = text.split("\n");
  const starts = lines.flatMap((line, at) => (isMarker(line) ? [at] : []));
  const bodyOf = (from: number, to: number): { body: string; bodyLine: number } => {
    let [start, end] = [from, to];
    while (start < end && lines[start]?.trim() === "") start++;
    while (end > start && lines[end - 1]?.trim() === "") end--;
    return { body: lines.slice(start, end).join("\n"), bodyLine: start + 1 };
  };
  const firstMarker = starts[0] ?? lines.length;
  const lead = bodyOf(headerLength(lines.slice(0, firstMarker)), firstMarker);
  const cells = starts.map((start, index) => ({
    ...parseMarker(lines[start] as string, `${file}:${start + 1}`),
    ...bodyOf(start + 1, starts[index + 1] ?? lines.length),
    line: start + 1,
  }));
  return [{ kind: "", title: "", options: {}, line: lead.bodyLine, ...lead }, ...cells];
}

/** The lines that a Jupytext header takes: commented YAML between two `---`, maybe after a shebang or coding line. */
function headerLength(lines: string[]): number {
  const isFence = (line: string): boolean => FENCE.test(line);
  const open = lines.findIndex((line) => line.trim() !== "" && !/^#!|^#.*coding[:=]/.test(line));
  if (open === -1 || !isFence(lines[open] as string)) return 0;
  const close = lines.findIndex((line, at) => at > open && isFence(line));
  const yaml = lines.slice(open + 1, Math.max(close, 0));
  return yaml.every(isComment) && yaml.some((line) => /\b(?:jupyter|jupytext):/.test(line)) ? close + 1 : 0;
}

function checkOrder(steps: ParsedStep[], file: string): void {
  let previous: ParsedStep | undefined;
  let opened = false;
  for (const step of steps.filter(({ skip }) => !skip)) {
    const fail = (message: string): never => {
      throw new UsageError(`${file}:${step.line}: ${message}`);
    };
    if (previous?.kind === "shutdown") fail("no step can follow [shutdown]; use [restart] to go on in a new process");
    if (step.queue && (previous === undefined || previous.kind === "restart")) {
      fail("queue=true needs a running step to queue behind");
    }
    opened ||= step.kind === "comm_open";
    if ((step.kind === "comm_msg" || step.kind === "comm_close") && step.content.comm_id === undefined && !opened) {
      fail(`a [${step.kind}] step needs comm_id="<comm-1>", or a [comm_open] step before it`);
    }
    previous = step;
  }
}
