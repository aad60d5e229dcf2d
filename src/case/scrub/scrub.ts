// This folder applies the `scrub` setting: the user's regular expressions, each with its replacement. A pattern may
// backtrack without end, so slow scrubbing moves to a worker thread that can be stopped. Start with `withScrubs` below;
// `replace.ts` does the replacing.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { UsageError } from "../../base/errors.js";
import { installedFile } from "../../base/installed.js";
import { within } from "../../base/time.js";
import { runWithin } from "../../base/vm.js";
import { type Batch, replaceIn, type Scrub } from "./replace.js";

/** Nearly all scrubbing ends within this time. Scrubbing that takes longer is cut off, and starts again in a worker. */
const INLINE_MS = 50;

/** A list of the user's replacements, and how long each may take. */
export interface Scrubs {
  list: Scrub[];
  seconds: number;
  ids?: Batch["ids"];
  /** The `file:line` that an error names. */
  location: string;
}

export type ScrubText = (text: string, scrubs: Scrubs) => string;

export class SlowPatternError extends UsageError {}

/**
 * Calls `build` with a function that scrubs a text, and returns the result. No pattern runs inside `build`, where it
 * could not be stopped. A first call only collects the texts, and `build` is called again once they are scrubbed, so it
 * must have no side effects.
 */
export async function withScrubs<T>(build: (scrub: ScrubText) => T): Promise<T> {
  const done = new Map<Scrubs, Map<string, string>>();
  for (;;) {
    const wanted = new Map<Scrubs, Set<string>>();
    const built = build((text, scrubs) => {
      const known = scrubs.list.length === 0 ? text : done.get(scrubs)?.get(text);
      if (known === undefined) wanted.set(scrubs, (wanted.get(scrubs) ?? new Set()).add(text));
      return known ?? text;
    });
    if (wanted.size === 0) return built;
    const jobs = [...wanted].map(([scrubs, texts]): Job => ({ scrubs, texts: [...texts] }));
    const results = runWithin(INLINE_MS, () => jobs.map(scrubInline)) ?? (await scrubInThread(jobs));
    for (const [index, { scrubs, texts }] of jobs.entries()) {
      const known = done.get(scrubs) ?? new Map<string, string>();
      for (const [at, text] of texts.entries()) known.set(text, results[index]?.[at] as string);
      done.set(scrubs, known);
    }
  }
}

interface Job {
  scrubs: Scrubs;
  texts: string[];
}

function scrubInline({ scrubs, texts }: Job): string[] {
  return scrubs.list.reduce((soFar, scrub) => replaceIn({ scrub, texts: soFar, ids: scrubs.ids }), texts);
}

async function scrubInThread(jobs: Job[]): Promise<string[][]> {
  const worker = new Worker(installedFile("dist/case/scrub/worker.js"), { execArgv: [] });
  try {
    await once(worker, "online");
    const results: string[][] = [];
    for (const job of jobs) {
      let { texts } = job;
      for (const scrub of job.scrubs.list) {
        worker.postMessage({ scrub, texts, ids: job.scrubs.ids });
        const answer = await within(job.scrubs.seconds * 1000, once(worker, "message"));
        if (!answer) throw tooSlow(scrub, job.scrubs);
        texts = answer[0] as string[];
      }
      results.push(texts);
    }
    return results;
  } finally {
    await worker.terminate();
  }
}

function tooSlow(scrub: Scrub, { seconds, location }: Scrubs): SlowPatternError {
  return new SlowPatternError(
    `${location}: the scrub pattern ${scrub.written ?? scrub[0]} takes too long: over ${seconds} s, the step's timeout. ` +
      "A repeat inside a repeat, as in (a+)+, can take for ever",
  );
}
