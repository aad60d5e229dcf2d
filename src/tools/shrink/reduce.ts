import { blockCuts, LINES, OPTIONS, type Parts, STEPS } from "./cuts.js";
import type { TrialCase } from "./trial-case.js";

interface ReduceOptions {
  /** How many candidates are tried side by side. */
  jobs: number;
  shows(candidate: TrialCase): Promise<boolean>;
  onBetter(trialCase: TrialCase): void;
}

/** Delta debugging over steps, then lines, then options, until no single one of them can go. */
export async function reduce(start: TrialCase, { jobs, shows, onBetter }: ReduceOptions): Promise<TrialCase> {
  let best = start;

  /** Keeps the first candidate in the list that shows the symptom, and gives its index or -1. */
  async function keepFirst(candidates: TrialCase[]): Promise<number> {
    for (let from = 0; from < candidates.length; from += jobs) {
      const at = (await Promise.all(candidates.slice(from, from + jobs).map(shows))).indexOf(true);
      if (at === -1) continue;
      best = candidates[from + at] as TrialCase;
      onBetter(best);
      return from + at;
    }
    return -1;
  }

  /** Removes half the parts at a time, then a quarter, and so on. It starts at the end, which no other code needs. */
  async function takeOut(parts: Parts): Promise<void> {
    for (let size = Math.ceil(parts.count(best) / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      for (let end = parts.count(best); end > 0; ) {
        const ends = Array.from({ length: jobs }, (_, at) => end - at * size).filter((each) => each > 0);
        const taken = await keepFirst(ends.map((to) => parts.without(best, Math.max(0, to - size), to)));
        end = (ends.at(taken) as number) - size;
      }
    }
  }

  for (let before: TrialCase | undefined; before !== best; ) {
    before = best;
    await takeOut(STEPS);
    await takeOut(LINES);
    while ((await keepFirst([...blockCuts(best)])) !== -1);
    await takeOut(OPTIONS);
  }
  return best;
}
