import path from "node:path";
import type { Command } from "commander";
import { displayPath } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { type CaseResult, isFailure } from "../judge/results/results.js";
import { type Group, groupChanges, headline, locate, spread } from "../report/groups.js";
import { warningLines } from "../report/terminal.js";
import { visible } from "../report/text.js";
import { refusalOf } from "../run/approval/approve.js";
import { pendingOutputs } from "../run/approval/pending.js";
import { type Question, readingOfAll } from "../run/approval/review.js";
import { type CaseSet, findCases, WITH_OUTPUTS } from "../store/find.js";
import type { Layout } from "../store/names.js";
import { addLayoutFlags, addPaths, suggestedCommand } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";
import { ask } from "./questions.js";

export function define(command: Command): () => Promise<number> {
  addLayoutFlags(addPaths(command))
    .description(
      "Shows each change of the last run, and asks whether to accept it. Without a terminal, it prints the commands that accept each change.",
    )
    .addHelpText("after", examples("golden review", "golden review golden/plots"));
  return async () => {
    const flags = command.opts<Layout>();
    const { sets } = findCases(command.args, flags, WITH_OUTPUTS);
    const reviews = sets.map(reviewOf).filter(({ groups, whole }) => groups.length + whole.length > 0);
    if (reviews.length === 0) print(["Nothing to review."]);
    else if (process.stdin.isTTY && process.stdout.isTTY) await ask(reviews.flatMap(questionsOf));
    else {
      const pathsOf = ({ inputs }: Review): string[] => (sets.length > 1 ? inputs.map(displayPath) : command.args);
      print(reviews.flatMap((review) => scriptLines(review, pathsOf(review))));
    }
    return 0;
  };
}

/** What is to be decided in the outputs of one variant. */
interface Review extends CaseSet {
  groups: Group[];
  /** The cases that have no usable `.expected`. */
  whole: CaseResult[];
}

function reviewOf(set: CaseSet): Review {
  const open: CaseResult[] = [];
  for (const pending of pendingOutputs([set])) {
    const { result, output } = pending;
    const refusal = output ? refusalOf(pending) : result.reason;
    if (refusal) warn([visible(`${result.path} cannot be approved: ${refusal}`)]);
    else if (isFailure(result)) open.push(result);
  }
  return { ...set, groups: groupChanges(open), whole: open.filter(({ changes }) => changes.length === 0) };
}

function questionsOf({ groups, whole, layout }: Review): Question[] {
  const ofChanges = groups.flatMap(({ change: { id }, occurrences }) =>
    [...groupBy(occurrences, ({ result }) => result.path)].map(([file, inCase]) => {
      return { input: path.resolve(file), layout, id, reading: readingOfAll(inCase.map(({ change }) => change)) };
    }),
  );
  return [...ofChanges, ...whole.map((result) => ({ input: path.resolve(result.path), layout, reading: result.path }))];
}

/** A shell script: one command for each decision, under a comment that says what it accepts. */
function scriptLines({ groups, whole, layout }: Review, paths: string[]): string[] {
  return [
    `# There is no terminal, so golden cannot ask. "${suggestedCommand(["diff"], paths, layout)}" shows the changes; each command below accepts a change.`,
    ...groups.flatMap((group) => [
      `# ${locate(group.result.path, group.change)}: ${headline(group.change)} (${spread(group)})`,
      suggestedCommand(["approve", "--change", group.change.id], paths, layout),
    ]),
    ...whole.flatMap((result) => [
      `# ${result.reason ?? "a new case"}`,
      ...warningLines(result).map((line) => `# ${line}`),
      suggestedCommand(["approve"], [result.path], layout),
    ]),
  ].map(visible);
}
