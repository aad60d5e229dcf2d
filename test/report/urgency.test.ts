import { expect, test } from "vitest";
import { diffOf } from "../../src/judge/compare/compare.ts";
import { patch } from "../../src/judge/compare/patch.ts";
import { resultsOf } from "../../src/judge/results/results.ts";
import { judge } from "../../src/judge/results/verdict.ts";
import { terminalReport } from "../../src/report/terminal.ts";
import { PLAIN } from "../../src/report/text.ts";
import { display, entry, stepOf, stream, transcriptOf } from "../support/transcripts.ts";

const picture = (svg, title, renderer) => ({
  ...display({ "image/svg+xml": svg }),
  figure: { shows: `title: ${title}\n`, renderer },
});
const failing = (ename, ...traceback) => {
  const error = { ename, evalue: "v", traceback };
  return stepOf([entry("error", error)], { reply: entry("execute_reply", { status: "error", ...error }) });
};
const environmentOf = (version, imported = []) => ({
  system: "Linux",
  processor: "arm",
  packages: { ipython: version, pandas: version, six: "1" },
  imported,
});

const titled = (steps) =>
  transcriptOf(...Object.entries(steps).map(([title, step]) => ({ ...(step.request ? step : stepOf(step)), title })));
const many = (version) =>
  Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`p${n}`, [picture(`${n} ${version}`, "t", version)]]));
const before = titled({
  ...many("1"),
  markup: [display({ "text/plain": "same", "text/html": "<p>old</p>" })],
  traceback: failing("E", "a", "b"),
  warns: [],
  page: [display({ "text/plain": "<HTML object>", "text/html": "<p>old</p>" })],
  figure: [picture("a", "accuracy 0.97", "1")],
  fails: failing("E", "a"),
});
const after = titled({
  ...many("2"),
  markup: [display({ "text/plain": "same", "text/html": "<p>new</p>" })],
  traceback: failing("E", "c", "d"),
  warns: [stream("careful\n", "stderr")],
  page: [display({ "text/plain": "<HTML object>", "text/html": "<p>new</p>" })],
  figure: [picture("b", "accuracy 0.12", "2")],
  fails: failing("Other", "a"),
});

test("the report has errors first, then values, warnings, layout and all that is redrawn, and names the packages once", () => {
  const results = ["a", "b"].map((path) =>
    judge(
      path,
      { ...before, environment: environmentOf("2") },
      { ...after, environment: environmentOf("3", ["pandas"]) },
    ),
  );
  const text = terminalReport(resultsOf(results), { colors: PLAIN }).join("\n");
  expect(text.match(/(?<=^a {2}).*/gm)).toEqual(["fails", "page", "figure", "warns", "markup", "traceback", "p0"]);
  expect(text).toContain("figure changed: title: accuracy 0.97 to accuracy 0.12");
  expect(text).toContain("+ careful\n");
  expect(text.match(/<p>new|the (?:error|plain text) is the same|figure redrawn.*60 times|changed since.*/g)).toEqual([
    "<p>new",
    "the plain text is the same",
    "the error is the same",
    expect.stringContaining("redrawn"),
    "changed since the approval: pandas 2 to 3, ipython 2 to 3",
  ]);
});

test("an error is one change with its reply, and a picture is approved with its renderer", () => {
  const diff = diffOf(before, after);
  expect(diff.changes.filter(({ change }) => change.channel === "reply")).toEqual([]);
  expect(patch(before, diff, new Set(diff.changes.map(({ change }) => change.id)))).toEqual(after);
});

test.each([
  ["the same renderer", picture("b", "t", "1"), "t", 1],
  ["an artist that is not understood", picture("b", "t\nnot understood: X", "2"), "t\nnot understood: X", 1],
  ["another renderer", picture("b", "t", "2"), "t", 0],
])('under figures = "content", another picture with %s', (_, now, title, count) => {
  const result = judge(
    "a",
    titled({ p: [picture("a", title, "1")] }),
    titled({ p: stepOf([now], { figures: "content" }) }),
  );
  expect([result.changes.length, result.redrawn]).toEqual([count, count ? undefined : 1]);
});
