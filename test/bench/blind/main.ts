// Usage: npm run bench:blind -- [--changes N] [--seed TEXT] [--case TEXT] [--way TEXT] [--verbose]
// The recordings are kept in .cache/blind. Remove that folder to record them again.
import path from "node:path";
import { parseArgs } from "node:util";
import { installedFile } from "../../../src/base/installed.ts";
import { generatedSuite, libraryCells, ordinaryCells, ownCases, type Recorded, recorded } from "./corpus.ts";
import { WAYS } from "./judging.ts";
import { LIMITS } from "./limits/limits.ts";
import { search } from "./search.ts";

const { values: flags } = parseArgs({
  options: {
    changes: { type: "string", default: "100000" },
    seed: { type: "string", default: "1" },
    case: { type: "string", default: "" },
    way: { type: "string", default: "" },
    verbose: { type: "boolean" },
  },
});
const folder = installedFile(".cache/blind");
const at = (name: string): string => path.join(folder, name);

const sources = [
  ...ordinaryCells(at("ordinary")),
  ...ownCases(),
  ...["python3", "bash"].flatMap((kernel) => generatedSuite(at(kernel), kernel)),
  ...libraryCells(at("libraries")),
];
const corpus: Recorded[] = [];
for (const source of sources.filter(({ file }) => new RegExp(flags.case).test(file))) {
  const made = await recorded(source, at("recordings"));
  if (made) corpus.push(made);
  else console.error(`left out, since its kernel is not installed: ${source.file}`);
}

const began = process.cpuUsage();
const ways = WAYS.filter(({ name }) => name.includes(flags.way));
const options = { changes: Number(flags.changes), seed: flags.seed, folder, ways };
const { tried, explained, unexplained, steps, unsteady } = await search(corpus, options);
const { user, system } = process.cpuUsage(began);

const table = (head: string, rows: [string, number][]): string =>
  [head, "| --- | --- |", ...rows.map((row) => `| ${row.join(" | ")} |`), ""].join("\n");
console.log(table("| judged under | changes |", [...tried]));
console.log(
  table(
    "| limit | passes |",
    LIMITS.map(({ name }) => [name, explained.get(name) ?? 0]),
  ),
);
for (const [place, passes] of unexplained) {
  console.log(`${place}: ${passes.length} passed with no stated limit`);
  for (const pass of passes.slice(0, flags.verbose ? 40 : 3)) console.log(`  ${pass}`);
}
if (flags.verbose) for (const place of unsteady) console.log(`left out, since it fails unaltered: ${place}`);

const sum = (counts: Iterable<number>): number => [...counts].reduce((total, count) => total + count, 0);
const missed = [...unexplained.values()].flat().length;
console.log(
  `${sum(tried.values())} changes of ${steps.size} steps in ${corpus.length} cases took ${Math.round((user + system) / 1e6)} s of CPU time.`,
  `${sum(explained.values())} passed by a stated limit, and ${missed} with none.`,
  `${unsteady.length} pairs of a step and a way were left out, since they fail unaltered.`,
);
process.exitCode = missed > 0 || tried.size === 0 ? 1 : 0;
