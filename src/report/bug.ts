import { truncate } from "../base/words.js";
import type { CaseResult } from "../results/results.js";
import { entriesOf, type RecordedStep } from "../transcript/types.js";
import { writeEntry } from "../transcript/write.js";
import { IN_A_FILE, occurrenceLines } from "./diff.js";
import { groupChanges, headline, stepName } from "./groups.js";
import { code, fenced } from "./markdown.js";
import { capped, visible } from "./text.js";

/** What a kernel's maintainer needs to see a thing for themselves. */
export interface BugReport {
  title: string;
  facts: [name: string, value: string][];
  cases: { path: string; text: string }[];
  changes: CaseResult[];
  /** The step in question, where there is no diff. */
  messages?: RecordedStep;
  /** golden's own sentences. */
  notes?: string[];
  command: string;
}

const MAX_CHANGES = 20;

/** Markdown for a tracker. All that comes from a kernel or a user stands in code. */
export function bugMarkdown({ title, facts, cases, changes, messages, notes = [], command }: BugReport): string {
  const system = `${process.platform} ${process.arch}`;
  const groups = groupChanges(changes);
  const sent = (messages ? entriesOf(messages) : []).map((entry) =>
    visible(truncate(writeEntry(entry).replace(/\n */g, " "), 300)),
  );
  return [
    `## ${code(truncate(title, 200))}`,
    "",
    ...[...facts, ["system", system] as const].map(([name, value]) => `- ${name}: ${code(value)}`),
    "",
    ...cases.flatMap(({ path, text }) => [
      `${code(path)}, in which each \`%%\` begins a cell:`,
      "",
      ...fenced(
        text
          .trimEnd()
          .split("\n")
          .map((line) => line.split("\t").map(visible).join("\t")),
      ),
    ]),
    ...groups
      .slice(0, MAX_CHANGES)
      .flatMap((group) => [
        `In ${code(stepName(group.change))}, ${code(headline(group.change))}:`,
        "",
        ...fenced(occurrenceLines(group, IN_A_FILE), "diff"),
      ]),
    ...(groups.length > MAX_CHANGES ? [`… and ${groups.length - MAX_CHANGES} more changes.`, ""] : []),
    ...(sent.length > 0
      ? ["What the kernel sent in that step:", "", ...fenced(capped(sent, 20, "more messages"))]
      : []),
    ...notes.flatMap((note) => [note, ""]),
    "To see it with golden (`jupyter-golden`):",
    "",
    ...fenced([visible(command)], "sh"),
  ].join("\n");
}
