import { stop } from "../base/cleanup.js";
import { groupLines } from "../report/diff.js";
import { groupChanges } from "../report/groups.js";
import { warningLines } from "../report/terminal.js";
import { type Colors, colorsFor } from "../report/text.js";
import { type Decision, decide, lookAt, type Question, readingOfAll } from "../run/approval/review.js";
import { picturesCommand } from "./flags.js";
import { print } from "./output.js";

const DECISIONS: Record<string, Decision> = { a: "accept", r: "reject", s: "skip" };

interface Answer {
  decision: Decision;
  isForAll: boolean;
}

/** Shows each question in the terminal, and carries out the key that is typed for it. */
export async function ask(questions: Question[]): Promise<void> {
  const colors = colorsFor(process.stdout);
  const typed = keys();
  // "Reject all" and "skip all" apply to every change with the same id. "Accept all" is stricter: it applies only to
  // changes whose diff has the same lines as the diff that was shown.
  const acceptedReadings = new Set<string>();
  const turnedDown = new Map<string | undefined, Decision>();
  const counts = { accept: 0, reject: 0, skip: 0 };

  for (const [index, question] of questions.entries()) {
    const now = lookAt(question);
    if (!now) continue;
    const reading = readingOfAll(now.changes);
    let decision = acceptedReadings.has(reading) ? "accept" : turnedDown.get(question.id);
    if (!decision) {
      const groups = groupChanges([{ ...now.pending.result, changes: now.changes }]);
      const alike = questions.slice(index).filter((other) => other.reading === question.reading).length;
      const pictures = picturesCommand([now.pending.result.path], question.layout);
      const prompt = `[${index + 1}/${questions.length}] ${keyHelp(alike, colors)}`;
      const show = (full: boolean): void =>
        print([
          ...groupLines(groups, { colors, full, more: "d", pictures }),
          ...warningLines(now.pending.result),
          "",
          prompt,
        ]);
      const answer = await answerTo(show, typed);
      if (!answer) break;
      decision = answer.decision;
      if (answer.isForAll && decision === "accept") acceptedReadings.add(reading);
      else if (answer.isForAll) turnedDown.set(question.id, decision);
    }
    decide(question, now.pending, decision);
    counts[decision]++;
  }
  await typed.return();
  print(["", `${counts.accept} accepted, ${counts.reject} rejected, ${counts.skip} skipped`]);
}

function keyHelp(alike: number, colors: Colors): string {
  const all = alike > 1 ? { A: `accept all ${alike} like this (R, S: reject, skip all)` } : {};
  const meanings = { a: "accept", r: "reject", s: "skip", ...all, d: "full diff", q: "quit" };
  return Object.entries(meanings)
    .map(([letter, meaning]) => `${colors.bold(letter)} ${meaning}`)
    .join("  ");
}

/** Shows a question and waits for a key that decides it. Returns `undefined` if the user quits. */
async function answerTo(show: (full: boolean) => void, typed: AsyncGenerator<string>): Promise<Answer | undefined> {
  show(false);
  for (;;) {
    const { value: letter = "q" } = (await typed.next()) as { value?: string };
    if (letter === "\x03") await stop(130);
    if (letter === "q" || letter === "\x04") return undefined;
    if (letter === "d") show(true);
    const decision = DECISIONS[letter.toLowerCase()];
    if (decision) return { decision, isForAll: letter !== letter.toLowerCase() };
  }
}

async function* keys(): AsyncGenerator<string, void> {
  process.stdin.setRawMode(true).setEncoding("utf8");
  // An arrow key sends ESC [ A, which must not pass for the key A.
  for await (const typed of process.stdin) yield* String(typed).replace(/\x1b(?:[[O][\d;]*)?./gs, "");
}
