// The quick part of `npm run bench:blind`: a few thousand changes to the recordings of ordinary cells.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ordinaryCells, ownCases, recorded } from "../bench/blind/corpus.ts";
import { WAYS } from "../bench/blind/judging.ts";
import { LIMITS } from "../bench/blind/limits/limits.ts";
import { search } from "../bench/blind/search.ts";
import { ROOT, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";

test("docs/trust.md and the search name the same limits", () => {
  const page = readFileSync(path.join(ROOT, "docs/trust.md"), "utf8");
  const stated = Array.from(page.matchAll(/^\| \*\*(.+?)\*\*/gm), ([, name]) => name);
  expect(stated.sort()).toEqual(LIMITS.map(({ name }) => name).sort());
});

withKernel("python3")("a change passes only by a stated limit", async () => {
  const { dir: folder } = project();
  const [ordinary] = ordinaryCells(folder);
  const corpus = [await recorded({ ...ordinary, times: 6 }, folder)];
  const { tried, explained, unexplained } = await search(corpus, { changes: 2000, seed: "1", folder });
  expect(Object.fromEntries(unexplained)).toEqual({});
  expect([...tried.keys()]).toEqual(WAYS.map(({ name }) => name));
  expect([...explained.keys()]).toContain("the protocol's ids");
});

test("the search reports the changes that a careless tolerance lets through", async () => {
  const { dir: folder } = project();
  const corpus = [await recorded(ownCases("echo")[0], folder)];
  const ways = [{ name: "a scrub for all letters", settings: () => ({ scrub: [["[A-Za-z]+", "x"]] }) }];
  const { unexplained } = await search(corpus, { changes: 1000, seed: "1", folder, ways });
  expect([...unexplained.values()].flat().join("\n")).toMatch(/^word, in the run .* → .*(?:FAILED|None|dead)/m);
});
