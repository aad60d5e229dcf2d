import { displayPath } from "../../base/files.js";
import { quoteWords } from "../../base/shell.js";
import { plural } from "../../base/words.js";
import { asNumber } from "../../jupyter/protocol/json.js";
import { type Colors, indent, visible } from "../../report/text.js";
import { briefScriptOf } from "../bug-report/brief-script.js";
import { type BugReport, bugMarkdown } from "../bug-report/markdown.js";
import { scriptOf } from "../bug-report/script.js";
import { generatedCase } from "../generated/steps.js";
import { rateText, reportOfSighting } from "../shrink/report.js";
import { type TrialStep, textOf } from "../shrink/trial-case.js";
import type { Explorer } from "./explorer.js";
import { type Bug, PATIENCE, REPEATS } from "./reproducer.js";
import { healthCheckStep, isOptional, isWrongAnswer, requestKindOf } from "./symptoms.js";
import type { Target } from "./target.js";

/** How often the script tries. It uses jupyter_client, which may hit a race less often than golden does. */
const TRIES = { steady: 1, sometimes: 8 };

const ANSWERED_ELSEWHERE = "This request is optional, but the kernel does answer other requests of its type.";

const isInterruptedAtOnce = ({ options }: TrialStep): boolean => (asNumber(options.interrupt_after) ?? 1) < 0.03;

function caveatsOf({ state, rate, repeats }: Bug): string[] {
  if (state === "seen") return ["It was seen once. There was no time to try it again, or to shrink it."];
  const sometimes =
    repeats > 1
      ? [`It shows only sometimes: with its steps ${repeats} times in a row${rate ? `, in ${rateText(rate)}` : ""}.`]
      : [];
  return [
    ...sometimes,
    ...(state === "shrunk"
      ? []
      : ['There was no time to shrink it further; "golden shrink" can go on from this case.']),
  ];
}

export function reportOfBug(bug: Bug, { spec, timeout, setup, healthCheck, answered, trialCaseOf }: Target): BugReport {
  const { sighting, trialCase, repeats, state, file } = bug;
  const { symptom, trial } = sighting;
  // The script repeats the steps itself. For a wrong answer, it first runs the health check to learn the right answer.
  const reference = isWrongAnswer(symptom) ? trialCaseOf([healthCheckStep(healthCheck.code)]).steps : [];
  const shown = trial.trialCase.steps[symptom.step ?? -1];
  const steps = [...reference, ...trialCase.steps];
  const step = shown && reference.length + trialCase.steps.findIndex(({ origin }) => origin === shown.origin);
  const isRace = repeats > 1 || state === "seen" || steps.some(({ options }) => "interrupt_after" in options);
  const testCase = generatedCase(setup.file, textOf({ ...trialCase, steps }), timeout * PATIENCE, setup.config);
  const script = scriptOf(testCase, {
    kernel: spec,
    step,
    test: symptom.summary.test,
    tries: isRace ? TRIES.sometimes : TRIES.steady,
    repeats: steps.some(isInterruptedAtOnce) ? REPEATS : repeats,
  });
  const path = displayPath(file.file);
  const exchange = trial.sides[0].recording.exchanges[symptom.step ?? -1];
  const isSometimesAnswered =
    symptom.key.startsWith("no-reply") && exchange && isOptional(exchange) && answered.has(requestKindOf(exchange));
  return {
    ...reportOfSighting(sighting, script),
    cases: [{ path, text: file.text ?? "" }],
    notes: [...(isSometimesAnswered ? [ANSWERED_ELSEWHERE] : []), ...caveatsOf(bug)],
    command: quoteWords(["golden", "run", "--strict", path]),
  };
}

/**
 * The report as it is pasted into a tracker. If one message has a wrong field, that message says all, so the report has
 * neither the kernel's log nor the step's other messages, and its script only prints the message.
 */
export function markdownOfBug(bug: Bug, target: Target): string {
  const report = reportOfBug(bug, target);
  const { symptom, trial } = bug.sighting;
  const { message } = symptom.summary;
  const exchange = trial.sides[0].recording.exchanges[symptom.step ?? -1];
  const type = message?.msg_type ?? "";
  const channel = exchange?.messages.find((each) => each.type === type)?.channel ?? "shell";
  const isSteady = bug.repeats === 1 && bug.state !== "seen";
  const options = { kernel: target.spec, step: symptom.step, channel, type };
  const script = message && isSteady && channel !== "stdin" ? briefScriptOf(trial.testCase, options) : undefined;
  return bugMarkdown(script ? { ...report, message, script, log: undefined } : report);
}

export const titleOf = ({ sighting }: Bug): string => sighting.symptom.summary.title;

export function explorationLines(explorer: Explorer, seed: number, colors: Colors): string[] {
  const { bugs, dropped, metAgain, counts } = explorer;
  const isLost = (bug: Bug): boolean => !bugs.some((other) => other.sighting.symptom.key === bug.sighting.symptom.key);
  const lost = [...new Set(dropped.filter(isLost).map(titleOf))].map(visible);
  const found = bugs.length > 0 ? colors.red(plural(bugs.length, "new symptom")) : colors.green("no new symptom");
  return [
    ...bugs.flatMap((bug) => [
      colors.bold(visible(titleOf(bug))),
      ...indent([visible(displayPath(bug.file.file)), ...caveatsOf(bug)]),
      "",
    ]),
    ...(lost.length > 0
      ? ["These symptoms did not show again in a fresh kernel, so they are not reported:", ...indent(lost), ""]
      : []),
    `${found} in ${plural(counts.requests, "request")} of ${plural(counts.cases, "case")}, with --seed ${seed}` +
      (metAgain.size > 0 ? `; ${metAgain.size} known already` : ""),
    ...(bugs.length > 0 ? ["Beside each case is a report for the kernel's tracker."] : []),
  ];
}

export function explorationJson({ bugs, metAgain, counts }: Explorer, target: Target, seed: number): object {
  return {
    golden_explore: 1,
    seed,
    ...counts,
    known: [...metAgain].map(displayPath),
    faults: bugs.map((bug) => {
      const { title, section, log, script } = reportOfBug(bug, target);
      const path = displayPath(bug.file.file);
      return { path, title, section, state: bug.state, repeats: bug.repeats, log: log || undefined, script };
    }),
  };
}
