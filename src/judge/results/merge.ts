import { UsageError } from "../../base/errors.js";
import { readText } from "../../base/files.js";
import { groupBy } from "../../base/group.js";
import { unlessEmpty } from "../../base/lists.js";
import { lineAt } from "../../base/words.js";
import { ENTRY, STEP } from "../../case/transcript/read.js";
import { ANY, listOf, must, OBJECT, oneOf, record, type Shape, TEXT, TEXTS } from "../../case/transcript/shape.js";
import { asNumber, get, type Json } from "../../jupyter/protocol/json.js";
import { DEPTH_CEILING, JsonError, parseJson } from "../../jupyter/protocol/json-parse.js";
import { isVariantName } from "../../store/names.js";
import { emptyResult, RESULTS_VERSION, type Results, resultsOf, STATUSES } from "./results.js";

/**
 * Merges the JSON results of several shards into the results of one run. A missing shard counts as a case with an
 * error.
 */
export function mergeResults(files: readonly string[]): Results {
  const parts = files.map(readResults);
  if (new Set(parts.map(({ variant }) => variant)).size > 1) {
    throw new UsageError("these results are of different variants; take one variant at a time");
  }
  const cases = parts.flatMap((part) => part.cases);
  const shards = parts.flatMap(({ shard }) => shard ?? []);
  if (new Set(shards.map(({ total, suite }) => `${total} ${suite}`)).size > 1) {
    throw new UsageError(
      "these shards are not of one run: they differ in their number, or in the cases that they split",
    );
  }
  const twice = [...groupBy(cases, ({ path }) => path)].find(([, same]) => same.length > 1);
  if (twice) throw new UsageError(`${twice[0]} is in these results twice`);
  cases.sort((a, b) => (a.path < b.path ? -1 : 1));
  const total = shards[0]?.total ?? 0;
  for (let index = 1; index <= total; index++) {
    if (shards.some((shard) => shard.index === index)) continue;
    const name = `shard ${index}/${total}`;
    cases.push(emptyResult(name, "error", { error: "file", reason: `the results of ${name} are missing` }));
  }
  return resultsOf(cases, {
    variant: parts[0]?.variant,
    duration_ms: Math.max(...parts.map(({ duration_ms }) => duration_ms)),
    orphans: [...new Set(parts.flatMap(({ orphans }) => orphans))].sort(),
    moved: unlessEmpty(
      [
        ...groupBy(
          parts.flatMap(({ moved = [] }) => moved),
          ({ orphan }) => orphan,
        ).values(),
      ].map(([first]) => first),
    ),
    not_cases: unlessEmpty([...new Set(parts.flatMap(({ not_cases = [] }) => not_cases))].sort()),
    unchanged: parts.reduce((sum, { unchanged = 0 }) => sum + unchanged, 0) || undefined,
    orphans_fail: parts.some(({ orphans_fail }) => orphans_fail),
  });
}

export function readResults(file: string): Results {
  const text = readText(file);
  let value: Json;
  try {
    value = parseJson(text, { maxDepth: DEPTH_CEILING + 20 });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new UsageError(
      `${file}:${lineAt(text, error.offset)}: not the results of "--reporter json": ${error.message}`,
    );
  }
  if ((asNumber(get(value, "golden_results")) ?? 0) > RESULTS_VERSION) {
    throw new UsageError(`${file}: written by a later release; upgrade jupyter-golden`);
  }
  const problem = RESULTS(value);
  if (problem) throw new UsageError(`${file}: not the results of "--reporter json": ${problem.replace(/^\./, "")}`);
  return value as unknown as Results;
}

/** The shape of an object that may also have unknown fields, which a later release may add. */
const open = (required: string[], shapes: Record<string, Shape>): Shape => record(required, shapes, ANY);

const NUMBER = must("a number", (value) => typeof value === "number");
const ANY_NUMBER = must("a number", (value) => asNumber(value) !== undefined);
const LOCATION = { step: NUMBER, title: TEXT, line: NUMBER, cell: NUMBER };
const texts = (...keys: string[]): Record<string, Shape> => Object.fromEntries(keys.map((key) => [key, TEXT]));

const CHANGE: Shape = (value) => {
  const isWhole = get(value, "field") === undefined;
  const side = isWhole
    ? get(value, "channel") === undefined
      ? STEP
      : (item: unknown) => (item === null ? undefined : ENTRY(item))
    : ANY;
  const shapes = {
    ...LOCATION,
    ...texts("id", "kind", "channel", "message", "field", "note", "code", "formats"),
    before: side,
    after: side,
  };
  return open(["id", "kind", "step", "title"], shapes)(value);
};

const CASE = open(["path", "status", "duration_ms", "changes", "faults", "findings"], {
  ...texts("path", "against", "reason", "tolerance", "log", "output", "transcript", "saved"),
  status: oneOf(...STATUSES),
  duration_ms: NUMBER,
  not_run: NUMBER,
  recordings: NUMBER,
  redrawn: NUMBER,
  tolerated: open(["count", "largest"], {
    count: NUMBER,
    largest: open(["before", "after"], { ...LOCATION, before: ANY_NUMBER, after: ANY_NUMBER }),
  }),
  by_shape: NUMBER,
  uncompared_pictures: NUMBER,
  skipped_steps: NUMBER,
  environment: listOf(open(["name"], texts("name", "before", "after"))),
  kernel: OBJECT,
  approved_kernel: OBJECT,
  changes: listOf(CHANGE),
  faults: listOf(open(["title", "message"], { ...LOCATION, ...texts("message", "traceback") })),
  findings: listOf(
    open(["name", "level", "section", "detail"], {
      ...LOCATION,
      ...texts("section", "detail"),
      name: must("a finding's name", (name) => typeof name === "string" && /^[\w-]+$/.test(name)),
      level: oneOf("must", "should"),
      message: ENTRY,
    }),
  ),
  variations: listOf(
    open(["field", "samples", "fix"], {
      ...LOCATION,
      ...texts("field", "fix", "advice"),
      samples: TEXTS,
      files: TEXTS,
    }),
  ),
  fixes: listOf(open(["title", "options"], { ...LOCATION, options: TEXT })),
  warnings: listOf(open(["message"], { ...LOCATION, message: TEXT })),
  format: NUMBER,
  migrated: TEXTS,
});

const SHARD_NUMBER = must("from 1 to 10000", (value) => typeof value === "number" && value >= 1 && value <= 10_000);

const RESULTS = open(["golden_results", "duration_ms", "cases", "orphans"], {
  variant: must("a variant's name", (name) => typeof name === "string" && isVariantName(name)),
  shard: open(["index", "total", "suite"], { index: SHARD_NUMBER, total: SHARD_NUMBER, suite: TEXT }),
  duration_ms: NUMBER,
  cases: listOf(CASE),
  orphans: TEXTS,
  not_cases: TEXTS,
  unchanged: NUMBER,
  moved: listOf(open(["orphan", "advice"], { orphan: TEXT, advice: TEXT })),
});
