import fc from "fast-check";
import { expect, test } from "vitest";
import { reduce } from "../../../src/tools/shrink/reduce.ts";

const linesOf = ({ steps }) => steps.flatMap(({ lines }) => lines);

test("no single step, line or option can be taken from the result, even where taking more can bring it back", () => {
  const steps = fc.array(fc.array(fc.constantFrom(..."abcdefgh"), { maxLength: 4 }), { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(steps, fc.nat(), fc.integer({ min: 1, max: 4 }), async (bodies, seed, jobs) => {
    const start = { settings: { a: 1 }, steps: bodies.map((lines, origin) => ({ origin, lines, options: { b: 1 } })) };
    const needed = linesOf(start).filter((_, at) => (seed >> at) % 4 === 0);
    const parity = (trialCase) => linesOf(trialCase).filter((line) => line === "a").length % 2;
    const holds = (trialCase) =>
      needed.every((line) => linesOf(trialCase).includes(line)) && parity(trialCase) === parity(start);
    const best = await reduce(start, { jobs, shows: async (trialCase) => holds(trialCase), onBetter: () => {} });
    expect(holds(best)).toBe(true);
    expect([best.settings, ...best.steps.map(({ options }) => options)].flatMap(Object.keys)).toEqual([]);
    for (const [at, step] of best.steps.entries()) {
      expect(holds({ steps: best.steps.toSpliced(at, 1) })).toBe(false);
      for (const line of step.lines.keys())
        expect(holds({ steps: best.steps.with(at, { lines: step.lines.toSpliced(line, 1) }) })).toBe(false);
    }
  });
  return fc.assert(property, { seed: 16, numRuns: 300 });
});
