import { blockCuts, LINES, OPTIONS, type Parts, STEPS } from "./cuts.js";
import type { Sketch } from "./sketch.js";

export interface Judge {
  /** How many candidates are tried side by side. */
  jobs: number;
  shows(candidate: Sketch): Promise<boolean>;
  onBetter(sketch: Sketch): void;
}

/** Delta debugging over steps, then lines, then options, until no single one of them can go. */
export async function reduce(start: Sketch, judge: Judge): Promise<Sketch> {
  const reducer = new Reducer(start, judge);
  for (let before: Sketch | undefined; before !== reducer.best; ) {
    before = reducer.best;
    await reducer.takeOut(STEPS);
    await reducer.takeOut(LINES);
    while ((await reducer.first([...blockCuts(reducer.best)])) !== -1);
    await reducer.takeOut(OPTIONS);
  }
  return reducer.best;
}

class Reducer {
  best: Sketch;
  private readonly judge: Judge;

  constructor(start: Sketch, judge: Judge) {
    this.best = start;
    this.judge = judge;
  }

  /** Takes out runs of half the parts, then of a quarter, and so on. From the end, since later code needs earlier. */
  async takeOut(parts: Parts): Promise<void> {
    for (let size = Math.ceil(parts.count(this.best) / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      for (let end = parts.count(this.best); end > 0; ) {
        const ends = Array.from({ length: this.judge.jobs }, (_, at) => end - at * size).filter((each) => each > 0);
        const taken = await this.first(ends.map((to) => parts.without(this.best, Math.max(0, to - size), to)));
        end = (ends.at(taken) as number) - size;
      }
    }
  }

  /** Keeps the first candidate that shows the thing, whichever is done first, and gives its index or -1. */
  async first(candidates: Sketch[]): Promise<number> {
    const { jobs, shows, onBetter } = this.judge;
    for (let from = 0; from < candidates.length; from += jobs) {
      const at = (await Promise.all(candidates.slice(from, from + jobs).map(shows))).indexOf(true);
      if (at === -1) continue;
      this.best = candidates[from + at] as Sketch;
      onBetter(this.best);
      return from + at;
    }
    return -1;
  }
}
