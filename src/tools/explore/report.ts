import { displayPath } from "../../base/files.js";
import { quoteWords } from "../../base/shell.js";
import { plural } from "../../base/words.js";
import { asNumber } from "../../jupyter/protocol/json.js";
import { type Colors, indent, visible } from "../../report/text.js";
import type { BugReport } from "../bug-report/markdown.js";
import { scriptOf } from "../bug-report/script.js";
import { bugOfSighting, rateText } from "../shrink/report.js";
import type { SketchStep } from "../shrink/sketch.js";
import type { Explorer } from "./explorer.js";
import { canaryStep, isWrongAnswer } from "./faults.js";
import type { Ground } from "./ground.js";
import { type Fault, PATIENCE, REPEATS } from "./pursue.js";

/** How often the script tries. It uses jupyter_client, which may hit a race less often than golden does. */
const TRIES = { steady: 1, sometimes: 8 };

const isInterruptedAtOnce = ({ options }: SketchStep): boolean => (asNumber(options.interrupt_after) ?? 1) < 0.03;

function caveatsOf({ state, rate, repeats }: Fault): string[] {
  if (state === "seen") return ["It was seen once. There was no time to try it again, or to shrink it."];
  const sometimes =
    repeats > 1
      ? [`It shows only sometimes: with its steps ${repeats} times in a row${rate ? `, in ${rateText(rate)}` : ""}.`]
      : [];
  return [...sometimes, ...(state === "shrunk" ? [] : ["There was no time to shrink it further."])];
}

export function bugOfFault(fault: Fault, { spec, timeout, benchWith, canary, sketchOf }: Ground): BugReport {
  const { sighting, sketch, repeats, state, file } = fault;
  const { symptom, run } = sighting;
  // The script repeats the steps itself. For a wrong answer, it first runs the health check to learn the right answer.
  const reference = isWrongAnswer(symptom) ? sketchOf([canaryStep(canary.code)]).steps : [];
  const shown = run.sketch.steps[symptom.step ?? -1];
  const steps = [...reference, ...sketch.steps];
  const step = shown && reference.length + sketch.steps.findIndex(({ origin }) => origin === shown.origin);
  const isRace = repeats > 1 || state === "seen" || steps.some(({ options }) => "interrupt_after" in options);
  const script = scriptOf(benchWith({ timeout: timeout * PATIENCE }).caseOf({ ...sketch, steps }), {
    kernel: spec,
    step,
    test: symptom.complaint.test,
    tries: isRace ? TRIES.sometimes : TRIES.steady,
    repeats: steps.some(isInterruptedAtOnce) ? REPEATS : repeats,
  });
  const path = displayPath(file.file);
  return {
    ...bugOfSighting(sighting, script),
    cases: [{ path, text: file.text ?? "" }],
    notes: caveatsOf(fault),
    command: quoteWords(["golden", "run", "--strict", path]),
  };
}

export const titleOf = ({ sighting }: Fault): string => sighting.symptom.complaint.title;

export function explorationLines(explorer: Explorer, seed: number, colors: Colors): string[] {
  const { faults, dropped, metAgain, counts } = explorer;
  const isLost = (fault: Fault): boolean =>
    !faults.some((other) => other.sighting.symptom.key === fault.sighting.symptom.key);
  const lost = [...new Set(dropped.filter(isLost).map(titleOf))].map(visible);
  const found = faults.length > 0 ? colors.red(plural(faults.length, "new fault")) : colors.green("no new fault");
  return [
    ...faults.flatMap((fault) => [
      colors.bold(visible(titleOf(fault))),
      ...indent([visible(displayPath(fault.file.file)), ...caveatsOf(fault)]),
      "",
    ]),
    ...(lost.length > 0 ? ["Seen, and not again in a fresh kernel, so not reported:", ...indent(lost), ""] : []),
    `${found} in ${plural(counts.requests, "request")} of ${plural(counts.cases, "case")}, with --seed ${seed}` +
      (metAgain.size > 0 ? `; ${metAgain.size} known already` : ""),
    ...(faults.length > 0 ? ["Beside each case is a report for the kernel's tracker."] : []),
  ];
}

export function explorationJson({ faults, metAgain, counts }: Explorer, ground: Ground, seed: number): object {
  return {
    golden_explore: 1,
    seed,
    ...counts,
    known: [...metAgain].map(displayPath),
    faults: faults.map((fault) => {
      const { title, section, log, script } = bugOfFault(fault, ground);
      const path = displayPath(fault.file.file);
      return { path, title, section, state: fault.state, repeats: fault.repeats, log: log || undefined, script };
    }),
  };
}
