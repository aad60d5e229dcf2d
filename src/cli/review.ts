import path from "node:path";
import type { Command } from "commander";
import { refusalOf } from "../approval/approve.js";
import { pendingOutputs } from "../approval/pending.js";
import { type Decision, decide, lookAt, type Question } from "../approval/review.js";
import { stop } from "../base/cleanup.js";
import { groupLines } from "../report/diff.js";
import { type Group, groupChanges, headline, locate, spread } from "../report/groups.js";
import { colorsFor, visible } from "../report/text.js";
import { type CaseResult, isFailure } from "../results/results.js";
import { findCases } from "../store/find.js";
import type { Layout } from "../store/names.js";
import { addLayoutFlags, addPaths, sibling } from "./flags.js";
import { examples, print, warn } from "./output.js";

const DECISIONS: Record<string, Decision> = { a: "accept", r: "reject", s: "skip" };

export function define(command: Command): () => Promise<number> {
  addLayoutFlags(addPaths(command))
    .description(
      "Shows each pending change and takes one key for it. With no terminal, prints the commands that do the same.",
    )
    .addHelpText("after", examples("golden review", "golden review golden/plots"));
  return async () => {
    const layout = command.opts<Layout>();
    const open: CaseResult[] = [];
    for (const pending of pendingOutputs(findCases(command.args).cases, layout)) {
      const { result, output } = pending;
      const refusal = output ? refusalOf(pending) : result.reason;
      if (refusal) warn([visible(`${result.path} cannot be approved: ${refusal}`)]);
      else if (isFailure(result)) open.push(result);
    }
    const groups = groupChanges(open);
    const whole = open.filter(({ changes }) => changes.length === 0);
    if (open.length === 0) print(["Nothing to review."]);
    else if (process.stdin.isTTY && process.stdout.isTTY) await interact(questionsOf(groups, whole), layout);
    else print(scriptLines(groups, whole, command.args, layout));
    return 0;
  };
}

function questionsOf(groups: Group[], whole: CaseResult[]): Question[] {
  return [
    ...groups.flatMap(({ change, paths }) => paths.map((each) => ({ input: path.resolve(each), id: change.id }))),
    ...whole.map((result) => ({ input: path.resolve(result.path) })),
  ];
}

/** A shell script: one command for each decision, under a comment that says what it accepts. */
function scriptLines(groups: Group[], whole: CaseResult[], paths: string[], layout: Layout): string[] {
  return [
    `# No terminal, so no questions. "${sibling(["diff"], paths, layout)}" shows the changes; each command accepts one.`,
    ...groups.flatMap((group) => [
      `# ${locate(group.result.path, group.change)}: ${headline(group.change)} (${spread(group)})`,
      sibling(["approve", "--change", group.change.id], paths, layout),
    ]),
    ...whole.flatMap((result) => [`# ${result.reason ?? "a new case"}`, sibling(["approve"], [result.path], layout)]),
  ].map(visible);
}

async function* keys(): AsyncGenerator<string, void> {
  process.stdin.setRawMode(true).setEncoding("utf8");
  // An arrow key sends ESC [ A, which must not pass for the key A.
  for await (const typed of process.stdin) yield* String(typed).replace(/\x1b(?:[[O][\d;]*)?./gs, "");
}

async function interact(questions: Question[], layout: Layout): Promise<void> {
  const colors = colorsFor(process.stdout);
  const typed = keys();
  const forAll = new Map<string | undefined, Decision>();
  const counts = { accept: 0, reject: 0, skip: 0 };

  /** The decision, or nothing to quit. */
  const ask = async (
    question: Question,
    show: (full: boolean) => void,
    alike: number,
  ): Promise<Decision | undefined> => {
    const key = (letter: string, meaning: string): string => `${colors.bold(letter)} ${meaning}`;
    const all = alike > 1 ? [key("A", `accept all ${alike} like this (R, S: reject, skip all)`)] : [];
    const help = [
      key("a", "accept"),
      key("r", "reject"),
      key("s", "skip"),
      ...all,
      key("d", "full diff"),
      key("q", "quit"),
    ];
    const prompt = ["", `[${questions.indexOf(question) + 1}/${questions.length}] ${help.join("  ")}`];
    show(false);
    print(prompt);
    for (;;) {
      const { value: letter = "q" } = (await typed.next()) as { value?: string };
      if (letter === "\x03") await stop(130);
      if (letter === "q" || letter === "\x04") return undefined;
      if (letter === "d") {
        show(true);
        print(prompt);
      }
      const decision = DECISIONS[letter.toLowerCase()];
      if (decision && letter !== letter.toLowerCase()) forAll.set(question.id, decision);
      if (decision) return decision;
    }
  };

  for (const [index, question] of questions.entries()) {
    const now = lookAt(question, layout);
    if (!now) continue;
    const groups = groupChanges([{ ...now.pending.result, changes: now.changes }]);
    const show = (full: boolean): void => print(groupLines(groups, { colors, full, more: "d" }));
    const alike = questions.slice(index).filter(({ id }) => id === question.id).length;
    const decision = forAll.get(question.id) ?? (await ask(question, show, alike));
    if (!decision) break;
    decide(question, now.pending, decision);
    counts[decision]++;
  }
  await typed.return();
  print(["", `${counts.accept} accepted, ${counts.reject} rejected, ${counts.skip} skipped`]);
}
