import { StartError } from "../base/errors.js";
import { withoutEscapes } from "../base/escapes.js";
import { displayPath } from "../base/files.js";
import type { Case } from "../case/case.js";
import { type Scrubs, SlowPatternError, withScrubs } from "../case/scrub/scrub.js";

export type Quote = (kernelText: string) => string;

/**
 * The one way out for kernel text that is no part of a transcript's messages: what a fault or a finding quotes, the
 * kernel's log, and `--verbose`. `build` must quote a text before it cuts it, and may be called more than once.
 */
export type Quoting = <T>(build: (quote: Quote) => T) => Promise<T>;

/** A transcript's own scrubbing names a slow pattern, so here it is given up soon. */
const SECONDS = 2;

/** Such text belongs to no one step, so it passes the scrubs of all. */
export function quotingFor({ file, settings, steps }: Pick<Case, "file" | "settings" | "steps">): Quoting {
  const all = [settings, ...steps.map((step) => step.settings)].flatMap(({ scrub }) => scrub);
  const list = [...new Map(all.map((scrub) => [JSON.stringify(scrub), scrub])).values()];
  const scrubs: Scrubs = { list, seconds: SECONDS, location: displayPath(file) };
  let isTooSlow = false;
  return async (build) => {
    if (list.length === 0) return build((text) => text);
    try {
      // An escape in the middle of a secret would hide it from the pattern.
      if (!isTooSlow) return await withScrubs((scrub) => build((text) => scrub(withoutEscapes(text), scrubs)));
    } catch (error) {
      if (!(error instanceof SlowPatternError)) throw error;
      isTooSlow = true;
    }
    return build((text) => text && "(left out: a scrub pattern takes too long)");
  };
}

export async function withQuotedLog({ message, missing, log }: StartError, quoting: Quoting): Promise<StartError> {
  return new StartError(message, { missing, log: await quoting((quote) => quote(log)) });
}
