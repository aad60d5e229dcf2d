// Finds out which libraries the kernel can load, since a step that needs a library is written only if that is installed.
import type { Case } from "../../case/case.js";
import type { WrittenStep } from "../../case/write.js";
import { errorIn } from "../../record/faults.js";
import { statusOf } from "../check/examination.js";
import { run } from "../generated/steps.js";
import { COLD_FACTOR, PAST_FAULTS, recordTrials } from "../generated/trials.js";
import type { Library } from "../samples/samples.js";
import type { Bench } from "./try.js";

/**
 * The libraries whose `needs` runs with no error. This is also the first import of each library, which may compile it
 * or build a cache, so it gets more time than a step does.
 */
export async function installedOf(
  libraries: Library[],
  caseOf: (steps: WrittenStep[], timeout: number) => Case,
  { recordOnce, timeout }: Bench,
): Promise<Library[]> {
  if (libraries.length === 0) return [];
  const steps = libraries.map(({ needs }) => run(needs));
  const { recordings } = await recordTrials(caseOf(steps, timeout * COLD_FACTOR), recordOnce, 1, PAST_FAULTS);
  const { exchanges } = recordings[0].recording;
  return libraries.filter((_, at) => {
    const exchange = exchanges[at];
    return exchange && statusOf(exchange) === "ok" && !exchange.fault && !errorIn(exchange);
  });
}
