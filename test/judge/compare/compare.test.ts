import fc from "fast-check";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { align } from "../../../src/judge/compare/align.ts";
import { compare, diffOf } from "../../../src/judge/compare/compare.ts";
import { patch } from "../../../src/judge/compare/patch.ts";
import { json } from "../../support/arbitraries.ts";
import { display, entry, SEEDED, status, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

const between = (before, after, more) => compare(transcriptOf(stepOf(before)), transcriptOf(stepOf(after, more)));

test("a missing idle is a change", () => {
  expect(between([status("busy"), status("idle")], [status("busy")])).toMatchObject([
    { kind: "removed", message: "status (idle)" },
  ]);
});

test("a count that changes with no new step is shown as it is", () => {
  const counted = (execution_count) => [entry("execute_input", { execution_count })];
  expect(between(counted(1), counted(2))).toMatchObject([{ kind: "changed", field: "content.execution_count" }]);
});

test("the same words swapped in different texts are one change, and other words another", () => {
  const id = (before, after) => between([stream(before)], [stream(after)])[0].id;
  expect(id("old: a\n", "new: a\n")).toBe(id("x\nold: b\n", "x\nnew: b\n"));
  expect(id("old: a\n", "new: a\n")).not.toBe(id("old: a\n", "new: b\n"));
  expect(id("n = 142", "n = 143")).not.toBe(id("n = 242", "n = 243"));
});

test("PNGs compare by pixels, within the tolerance", () => {
  const png = (red, deflateLevel = 9) => {
    const image = new PNG({ width: 10, height: 10 });
    image.data[0] = red;
    return [display({ "image/png": PNG.sync.write(image, { deflateLevel }).toString("base64") })];
  };
  expect(between(png(0), png(0, 0))).toEqual([]);
  expect(between(png(0), png(0, 0), { image_tolerance: "bytes" })).toHaveLength(1);
  expect(between(png(0), png(1))).toMatchObject([{ note: "1 of 100 pixels differ" }]);
  expect(between(png(0), png(1), { image_tolerance: 0.01 })).toEqual([]);
  expect(between(png(0), [display({ "image/png": "junk" })], { image_tolerance: 1 })).toHaveLength(1);
});

test("past the bound on edits, alignment still gives both sides whole and in order", () => {
  const before = Array.from({ length: 3000 }, (_, n) => String(n % 1500));
  const after = before.toReversed();
  const pairs = align(before, after, [(item) => item]);
  expect([0, 1].map((side) => pairs.flatMap((pair) => pair[side] ?? []))).toEqual([before, after]);
});

test("taking no change gives the old transcript, and taking all gives the new", () => {
  const message = fc.tuple(fc.constantFrom("a", "b"), json).map(([type, value]) => entry(type, { value }));
  const step = fc
    .tuple(
      fc.constantFrom("x", "y", "z"),
      fc.array(message, { maxLength: 3 }),
      fc.oneof(message, fc.constantFrom(null, undefined)),
    )
    .map(([code, iopub, reply]) => ({ request: entry("execute_request", { code }), iopub, reply }));
  const transcript = fc.array(step, { maxLength: 4 }).map((steps) => transcriptOf(...steps));
  fc.assert(
    fc.property(transcript, transcript, (before, after) => {
      const ids = new Set(compare(before, after).map(({ id }) => id));
      expect(compare(patch(before, diffOf(before, after), new Set()), before)).toEqual([]);
      expect(compare(patch(before, diffOf(before, after), ids), after)).toEqual([]);
    }),
    SEEDED,
  );
});

test("a traceback's cell moves with the steps before that cell, and with no others", () => {
  const cell = (code, execution_count, traceback = []) => ({
    request: entry("execute_request", { code }),
    reply: entry("execute_reply", { execution_count, traceback }),
  });
  const kinds = (traceback) =>
    compare(
      transcriptOf(cell("def", 1), cell("call", 2, ["In[2] calls In[1]"])),
      transcriptOf(cell("def", 1), cell("new", 2), cell("call", 3, [traceback])),
    ).map(({ kind }) => kind);
  expect(kinds("In[3] calls In[1]")).toEqual(["added", "counts"]);
  expect(kinds("In[3] calls In[2]")).toEqual(["added", "counts", "changed"]);
});

test("a PNG in URL-safe base64 is another picture, and one with line breaks is the same", () => {
  const png = new PNG({ width: 16, height: 16 });
  png.data = Buffer.from(Array.from(png.data, (_, at) => (at * at) % 251));
  const base64 = PNG.sync.write(png).toString("base64");
  const showing = (text) => transcriptOf(stepOf([display({ "image/png": text })]));
  const urlSafe = base64.replaceAll("+", "-").replaceAll("/", "_");
  expect(compare(showing(base64), showing(urlSafe))).toMatchObject([{ note: "the bytes differ" }]);
  expect(compare(showing(base64), showing(base64.replace(/.{76}/g, "$&\n")))).toEqual([]);
});
