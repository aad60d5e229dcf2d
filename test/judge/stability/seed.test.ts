import { expect, test } from "vitest";
import { haveSettled } from "../../../src/judge/stability/seed.ts";

test.each([
  ["a score among timings", true, ["0.81 t1 t2", "0.77 t3 t4", "0.93 t5 t6"], ["0.5 t1 t4", "0.5 t7 t2", "0.5 t8 t9"]],
  ["a shuffle beside a timing", true, ["a b c t1", "b c a t2", "c a b t3"], ["b a c t4", "b a c t5", "b a c t6"]],
  ["a set, of which one item stays", false, ["a b c d", "b c d a", "c d a b"], ["a b c d", "a c d b", "a d b c"]],
  ["a set, of which half stays", false, ["a b c d", "b c a d", "c b d a"], ["a b c d", "a d c b", "a b c d"]],
  ["a die beside a timing", true, ["1 of 4 t1", "4 of 4 t2", "3 of 4 t3"], ["2 of 4 t4", "2 of 4 t5", "2 of 4 t6"]],
  ["timings alone", false, ["took t1", "took t2", "took t3"], ["took t4", "took t5", "took t6"]],
])("whether a seed has steadied %s: %s", (_, isSettled, before, after) => {
  const wordsIn = (texts) => texts.map((text) => text.split(" "));
  expect(haveSettled(wordsIn(before), wordsIn(after))).toBe(isSettled);
});
