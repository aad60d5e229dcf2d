// An upgrade changes the same thing in many places, and its report must stay readable.
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { compare, diffOf } from "../../src/judge/compare/compare.ts";
import { patch } from "../../src/judge/compare/patch.ts";
import { emptyResult, resultsOf } from "../../src/judge/results/results.ts";
import { groupChanges, headline, otherReadings } from "../../src/report/groups.ts";
import { markdown } from "../../src/report/markdown.ts";
import { display, entry, stepOf, stream, transcriptOf } from "../support/transcripts.ts";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const failed = (path, before, after) => emptyResult(path, "failed", { changes: compare(before, after) });

const counted = (code, execution_count, iopub = [], ofReply = execution_count) =>
  stepOf([entry("execute_input", { code, execution_count }), ...iopub], {
    request: entry("execute_request", { code }),
    reply: entry("execute_reply", { execution_count: ofReply }),
  });

test("counts that all shift are one change, shown last, and a count that disagrees is another", () => {
  const suite = (shift, word) =>
    transcriptOf(
      ...times(30, (at) => counted(`cell ${at}`, at + 1 + shift)),
      counted("fails", 31 + shift, [entry("error", { traceback: [`Cell In[${31 + shift}], line 1`] })]),
      counted("prints", 32 + shift, [stream(word)]),
      counted("disagrees", 33 + shift, [], 33),
    );
  const [before, after] = [suite(0, "old"), suite(1, "new")];
  const small = [0, 2].map((shift) => transcriptOf(counted("one", 1 + shift)));
  const groups = groupChanges([failed("a.input", before, after), failed("b.input", ...small)]);
  expect(groups.map(({ change, paths }) => [headline(change), paths.length])).toEqual([
    ["iopub stream (stdout): content.text changed", 1],
    ["iopub execute_input: content.execution_count changed", 1],
    ["execution counts shifted in 32 steps, first from 1 to 2", 2],
  ]);
  const approved = patch(before, diffOf(before, after), new Set([groups[2].change.id]));
  expect(compare(approved, after).map(({ title }) => title)).toEqual(["prints", "disagrees"]);
});

test("the same change of a label in five figures has one id, and another label has another", () => {
  const picture = (grey) => {
    const png = new PNG({ width: 2, height: 2 });
    png.data.fill(grey);
    return PNG.sync.write(png).toString("base64");
  };
  const figures = (labelOf, grey) =>
    transcriptOf(
      ...times(6, (at) => {
        const figure = { shows: `title: plot ${at}\nx label: ${labelOf(at)}\n`, renderer: "r" };
        return stepOf([{ ...display({ "image/png": picture(grey + at) }), figure }], { title: `plot ${at}` });
      }),
    );
  const result = failed(
    "a.input",
    figures(() => "time", 10),
    figures((at) => (at < 5 ? "seconds" : "hours"), 100),
  );
  const groups = groupChanges([result]);
  expect(groups.map((group) => [group.occurrences.length, otherReadings(group).length])).toEqual([
    [1, 0],
    [5, 0],
  ]);
});

test.each([
  [
    "40 changed tables",
    40,
    (at, side) => times(60, (row) => `row ${row} of ${at}: ${`${side}${at}.${row} `.repeat(12)}\n`).join(""),
  ],
  ["3000 small changes", 3000, (at, side) => `${side}${at}`],
  [
    "lines of backticks and escapes",
    40,
    (at, side) => times(9, () => `${side}${at} ${"`\x1b".repeat(3000)}\n`).join(""),
  ],
])("the Markdown report of %s fits a GitHub comment, and counts what it left out", (_, count, textOf) => {
  const cases = times(count, (at) =>
    failed(`${at}.input`, ...["old", "new"].map((side) => transcriptOf(stepOf([stream(textOf(at, side))])))),
  );
  const text = markdown(resultsOf(cases));
  expect(text.length).toBeLessThan(65_536);
  const [shown, listed] = [/^#### /gm, /^- `/gm].map((pattern) => text.match(pattern)?.length ?? 0);
  const [leftOut, unlisted] = [/diffs of (\d+) more/, /^- … and (\d+)/m].map((pattern) =>
    Number(pattern.exec(text)?.[1] ?? 0),
  );
  expect(shown).toBeGreaterThan(4);
  expect([shown + leftOut, listed + unlisted]).toEqual([count, leftOut]);
});
