import { expect, test } from "vitest";
import { readNotebook } from "../../../src/case/notebook/read.ts";

test("the lines of a saved output are joined, and every other list stays a list", () => {
  const lines = Array.from({ length: 2500 }, (_, at) => `"${at}"\n`);
  const lists = { "application/json": ["a\n", "b"], "text/x-odd": ["a", 1] };
  const metadata = { text: ["a\n", "b"] };
  const cellWith = (text) => ({
    cell_type: "code",
    source: ["x\n", "y"],
    metadata,
    outputs: [{ text }, { data: { "text/html": text, ...lists }, metadata }],
  });
  const { cells } = readNotebook(JSON.stringify({ cells: [cellWith(lines)] }, null, 1), "a.ipynb");
  expect(cells[0].json).toEqual(cellWith(lines.join("")));
});
