import fc from "fast-check";
import { expect, test } from "vitest";
import { splitLines } from "../../../src/base/words.ts";
import { align } from "../../../src/judge/compare/align.ts";
import { blocksOf, linesIn, linesOf } from "../../../src/judge/compare/lines.ts";
import { SEEDED } from "../../support/transcripts.ts";

function pairsByBlocks(before, after) {
  const [olds, news] = [linesOf(before), linesOf(after)];
  return [...blocksOf(olds, news)].flatMap(({ isSame, old, now }) => {
    const [removed, added] = [linesIn(olds, old), linesIn(news, now)];
    if (isSame) return removed.map((line, at) => [line, added[at]]);
    return [...removed.map((line) => [line, undefined]), ...added.map((line) => [undefined, line])];
  });
}

test("the blocks of two texts pair the lines that aligning their lists of lines does", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b\n", "\n", "✓\n"), maxLength: 30 });
  const property = fc.property(text, text, (before, after) => {
    expect(pairsByBlocks(before, after)).toEqual(align(splitLines(before), splitLines(after), [(line) => line]));
  });
  fc.assert(property, SEEDED);
});

test("two lines with the same hash are still different lines", () => {
  // These two words collide in FNV-1a.
  expect([...blocksOf(linesOf("costarring\n"), linesOf("liquid\n"))]).toEqual([
    { isSame: false, old: [0, 1], now: [0, 1] },
  ]);
});

test("with too many edits for a shortest diff, every line still stands once, in order", () => {
  const lines = Array.from({ length: 2000 }, (_, at) => `${at}\n`);
  const swapped = lines.map((_, at) => lines[at ^ 1]);
  const pairs = pairsByBlocks(lines.join(""), swapped.join(""));
  expect(pairs.flatMap(([old]) => old ?? [])).toEqual(lines);
  expect(pairs.flatMap(([, now]) => now ?? [])).toEqual(swapped);
  expect(pairs.filter(([old, now]) => old === now)).toHaveLength(1000);
});
