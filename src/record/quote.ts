import { StartError } from "../base/errors.js";
import { withoutEscapes } from "../base/escapes.js";
import { displayPath } from "../base/files.js";
import type { Case } from "../case/case.js";
import { type Scrubs, SlowPatternError, withScrubs } from "../case/scrub/scrub.js";

export type Quote = (kernelText: string) => string;

/**
 * Applies the user's scrubs to kernel text that is shown outside a transcript: in a fault, a finding, the kernel's log
 * or `--verbose`. `build` must quote a text before it shortens the text, and may be called more than once.
 */
export type Quoting = <T>(build: (quote: Quote) => T) => Promise<T>;

/** A slow pattern is given up after this time. The error that names it comes from scrubbing the transcript. */
const SECONDS = 2;

/** Quoted text may belong to any step, so the scrubs of all steps are applied to it. */
export function quotingFor({ file, settings, steps }: Pick<Case, "file" | "settings" | "steps">): Quoting {
  const all = [settings, ...steps.map((step) => step.settings)].flatMap(({ scrub }) => scrub);
  const list = [...new Map(all.map((scrub) => [JSON.stringify(scrub), scrub])).values()];
  const scrubs: Scrubs = { list, seconds: SECONDS, location: displayPath(file) };
  let isTooSlow = false;
  return async (build) => {
    if (list.length === 0) return build((text) => text);
    try {
      // A colour code in the middle of a secret would hide the secret from the pattern.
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
