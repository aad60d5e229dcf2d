// This folder writes bug reports for a kernel's maintainer, who may not have golden. Start with `bugMarkdown` below.
// `summary.ts` words the title and the test for a symptom, and `script.ts` writes a Python script that reproduces it
// with only jupyter_client.
import { truncate } from "../../base/words.js";
import { type Entry, entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { writeEntry } from "../../case/transcript/write.js";
import type { CaseResult } from "../../judge/results/results.js";
import { IN_A_FILE, occurrenceLines } from "../../report/diff.js";
import { groupChanges, headline, stepName } from "../../report/groups.js";
import { code, fenced } from "../../report/markdown.js";
import { capped, visible } from "../../report/text.js";

/** What a kernel's maintainer needs to reproduce a bug. */
export interface BugReport {
  title: string;
  facts: [name: string, value: string][];
  /** The section of the messaging specification that the kernel breaks. */
  section?: string;
  cases: { path: string; text: string }[];
  changes: CaseResult[];
  /** The step in question. */
  step?: RecordedStep;
  /** The only message that is shown, if the step's other messages have no part in the bug. */
  message?: Entry;
  log?: string;
  /** Absent for a kernel in a browser, which jupyter_client cannot reach. */
  script?: string;
  /** Paragraphs that golden wrote itself. They are not escaped, so they must hold no text from a kernel. */
  notes?: string[];
  command: string;
}

const MAX_CHANGES = 20;
const LOG_LINES = 30;
const SPECIFICATION = "https://jupyter-client.readthedocs.io/en/stable/messaging.html";

/**
 * Markdown for an issue tracker. Text from a kernel or a user goes into code spans or blocks, where it cannot be
 * markup.
 */
export function bugMarkdown(report: BugReport): string {
  const { title, facts, section, cases, changes, step, message, log, script, notes = [], command } = report;
  const system = `${process.platform} ${process.arch}`;
  const logLines = log ? log.split(/\r?\n/) : [];
  const logTail = logLines.slice(-LOG_LINES).map((line) => visible(truncate(line, 300)));
  return [
    `## ${code(truncate(title, 200))}`,
    "",
    ...[...facts, ["system", system] as const].map(([name, value]) => `- ${name}: ${code(value)}`),
    ...(section ? [`- specification: [${section}](${SPECIFICATION}#${anchorOf(section)})`] : []),
    "",
    ...notes.flatMap((note) => [note, ""]),
    ...(step ? stepLines(step, message) : []),
    ...(!step && message ? cameLines([lineOf(message, 1000)]) : []),
    ...changeLines(changes),
    ...(logTail.length > 0 ? ["The kernel's log:", "", ...fenced(logTail)] : []),
    ...(script
      ? ["This shows it with nothing but jupyter_client:", "", ...fenced(script.trimEnd().split("\n"), "python")]
      : []),
    ...cases.flatMap(({ path, text }) => [
      `As a case for golden (\`jupyter-golden\`), ${code(path)}, in which each \`%%\` begins a cell:`,
      "",
      ...fenced(
        text
          .trimEnd()
          .split("\n")
          .map((line) => line.split("\t").map(visible).join("\t")),
      ),
    ]),
    ...fenced([visible(command)], "sh"),
  ].join("\n");
}

const anchorOf = (section: string): string => (section.toLowerCase().match(/[a-z]+/g) ?? []).join("-");

/** A message on one line, cut to length and safe to print. */
const lineOf = (entry: Entry, length: number): string =>
  visible(truncate(writeEntry(entry).replace(/\n */g, " "), length));

export const messageLine = (entry: Entry): string => lineOf(entry, 300);

const cameLines = (lines: string[]): string[] => ["What came:", "", ...fenced(lines)];

function stepLines(step: RecordedStep, message: Entry | undefined): string[] {
  const came = message ? [lineOf(message, 1000)] : capped(entriesOf(step).map(messageLine), 20, "more messages");
  const ending = step.fault ? [`(${visible(step.fault.replace(/; to allow more time.*/, ""))})`] : [];
  return [
    `Sent${step.queued ? " in a queue" : ""}${step.interrupted ? ", and then interrupted" : ""}:`,
    "",
    ...fenced([messageLine(step.request)]),
    ...cameLines([...(came.length > 0 ? came : ["nothing"]), ...ending]),
  ];
}

function changeLines(changes: CaseResult[]): string[] {
  const groups = groupChanges(changes);
  const lines = groups
    .slice(0, MAX_CHANGES)
    .flatMap((group) => [
      `In ${code(stepName(group.change))}, ${code(headline(group.change))}:`,
      "",
      ...fenced(occurrenceLines(group, IN_A_FILE), "diff"),
    ]);
  return groups.length > MAX_CHANGES ? [...lines, `… and ${groups.length - MAX_CHANGES} more changes.`, ""] : lines;
}
