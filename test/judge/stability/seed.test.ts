import { expect, test } from "vitest";
import { haveSettled, isSteadier } from "../../../src/judge/stability/seed.ts";
import { caseOf, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

test.each([
  ["a score among timings", true, ["0.81 t1 t2", "0.77 t3 t4", "0.93 t5 t6"], ["0.5 t1 t4", "0.5 t7 t2", "0.5 t8 t9"]],
  ["a shuffle beside a timing", true, ["a b c t1", "b c a t2", "c a b t3"], ["b a c t4", "b a c t5", "b a c t6"]],
  ["a set, of which one item stays", false, ["a b c d", "b c d a", "c d a b"], ["a b c d", "a c d b", "a d b c"]],
  ["a set, of which half stays", false, ["a b c d", "b c a d", "c b d a"], ["a b c d", "a d c b", "a b c d"]],
  ["a die beside a timing", true, ["1 of 4 t1", "4 of 4 t2", "3 of 4 t3"], ["2 of 4 t4", "2 of 4 t5", "2 of 4 t6"]],
  ["words after a line that came once", false, ["t1 of 4", "slow t2 of 4", "t3 of 4"], ["t4 of 4", "t5 of 4"]],
  ["timings alone", false, ["took t1", "took t2", "took t3"], ["took t4", "took t5", "took t6"]],
])("whether a seed has steadied %s: %s", (_, isSettled, before, after) => {
  const wordsIn = (texts) => texts.map((text) => text.split(" "));
  expect(haveSettled(wordsIn(before), wordsIn(after))).toBe(isSettled);
});

const samplesOf = (texts) =>
  texts.map((text) => ({ testCase: caseOf("x"), transcript: transcriptOf(stepOf([stream(text)])), recording: {} }));

test.each(["took % s, 0 rows", "%s for 0 rows", "time: % (0 rows)", "% ms, 0 rows"])(
  "a seed has not steadied '%s' where one timing was a round number",
  (form) => {
    const lines = (timings) => samplesOf(timings.map((timing) => form.replace("%", timing)));
    const seeded = lines(["4.31", "4.47", "4.52", "4.68", "4.73"]);
    for (const unseeded of ["4.0 4.14 4.28", "4.14 4.0 4.28", "4.0 4.14", "4.14 4.0"])
      expect(isSteadier(lines(unseeded.split(" ")), seeded), unseeded).toBe(false);
  },
);

test("a seed has steadied a shuffle after a timing, even where one timing was a round number", () => {
  const unseeded = samplesOf(["4.14 s: a b c", "4.0 s: b c a", "4.28 s: c a b"]);
  expect(isSteadier(unseeded, samplesOf(["4.31 s: b a c", "4.5 s: b a c", "4.52 s: b a c"]))).toBe(true);
});
