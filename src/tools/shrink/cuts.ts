import type { JsonObject } from "../../jupyter/protocol/json.js";
import { lineCount, type TrialCase, type TrialStep } from "./trial-case.js";

/** One kind of part that a case can lose. The parts are numbered through the whole case. */
export interface Parts {
  count(trialCase: TrialCase): number;
  without(trialCase: TrialCase, from: number, to: number): TrialCase;
}

/** A filter that counts its calls, and drops the items from index `from` up to, but not including, `to`. */
const outside = (from: number, to: number): (() => boolean) => {
  let at = 0;
  return () => ++at <= from || at > to;
};

export const STEPS: Parts = {
  count: ({ steps }) => steps.length,
  without: (trialCase, from, to) => ({ ...trialCase, steps: trialCase.steps.filter(outside(from, to)) }),
};

export const LINES: Parts = {
  count: lineCount,
  without(trialCase, from, to) {
    const stays = outside(from, to);
    return { ...trialCase, steps: trialCase.steps.map((step) => ({ ...step, lines: step.lines.filter(stays) })) };
  },
};

export const OPTIONS: Parts = {
  count: ({ settings, steps }) => [settings, ...steps.map(({ options }) => options)].flatMap(Object.keys).length,
  without(trialCase, from, to) {
    const stays = outside(from, to);
    const kept = (options: JsonObject): JsonObject => Object.fromEntries(Object.entries(options).filter(stays));
    const settings = kept(trialCase.settings);
    return { ...trialCase, settings, steps: trialCase.steps.map((step) => ({ ...step, options: kept(step.options) })) };
  },
};

const indentOf = (line: string): number => (line.trim() === "" ? Number.POSITIVE_INFINITY : line.search(/\S/));

/**
 * Removing one line of a block, such as its `if`, breaks the syntax. So for each indented block this yields the case
 * without the whole block, and the case with only the body of the block.
 */
export function* blockCuts(trialCase: TrialCase): Generator<TrialCase> {
  for (const step of trialCase.steps) {
    const { lines } = step;
    const having = (others: string[]): TrialCase => ({
      ...trialCase,
      steps: trialCase.steps.map((each): TrialStep => (each === step ? { ...step, lines: others } : each)),
    });
    const margin = Math.min(...lines.map(indentOf));
    if (margin > 0 && Number.isFinite(margin)) yield having(lines.map((line) => line.slice(margin)));
    for (const [head, line] of lines.entries()) {
      let end = head + 1;
      while (end < lines.length && indentOf(lines[end] as string) > indentOf(line)) end++;
      const inside = lines.slice(head + 1, end);
      if (inside.every((each) => each.trim() === "")) continue;
      if (/^\s*(?:[)\]}]+[;,]?|end|fi|done)\s*$/.test(lines[end] ?? "")) end++;
      const depth = Math.min(...inside.map(indentOf)) - indentOf(line);
      yield having(lines.toSpliced(head, end - head));
      yield having(lines.toSpliced(head, end - head, ...inside.map((each) => each.slice(depth))));
    }
  }
}
