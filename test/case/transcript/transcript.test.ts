import { readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { UsageError } from "../../../src/base/errors.ts";
import { readTranscript } from "../../../src/case/transcript/read.ts";
import { writeTranscript } from "../../../src/case/transcript/write.ts";
import { compare } from "../../../src/judge/compare/compare.ts";
import { canonical } from "../../../src/jupyter/protocol/json.ts";
import { json, text } from "../../support/arbitraries.ts";
import { ROOT } from "../../support/kernels.ts";
import { entry, SEEDED, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

const approved = glob
  .sync("golden/**/*.expected", { cwd: ROOT, absolute: true })
  .map((file) => readFileSync(file, "utf8"));
const validate = new Ajv().compile(JSON.parse(readFileSync(`${ROOT}/docs/transcript.schema.json`, "utf8")));

test("writing and then reading is the identity, and gives plain JSON that fits the schema", () => {
  fc.assert(
    fc.property(json, json, text, (content, metadata, title) => {
      const transcript = transcriptOf(stepOf([{ msg_type: "x", content, metadata }], { title, reply: null }));
      const written = writeTranscript(transcript);
      expect(canonical(readTranscript(Buffer.from(written).toString()))).toBe(canonical(transcript));
      expect(validate(JSON.parse(written))).toBe(true);
    }),
    { ...SEEDED, numRuns: 1000 },
  );
});

test("text is a list of lines, and a list that looks like lines is told from it", () => {
  const written = (value) =>
    JSON.parse(writeTranscript(transcriptOf(stepOf([stream(value)])))).steps[0].iopub[0].content.text;
  expect(["a\n", "a\nb", ["a\n", "b"], ["a", "b"]].map(written)).toEqual([
    "a\n",
    ["a\n", "b"],
    { $list: ["a\n", "b"] },
    ["a", "b"],
  ]);
});

test("a short message takes one line, with sorted keys", () => {
  const written = writeTranscript(transcriptOf(stepOf([entry("x", { b: null, 10: {}, 9: [] })])));
  expect(written).toContain('\n        {"msg_type": "x", "content": {"10": {}, "9": [], "b": null}}\n');
});

test("every transcript in golden/ fits the schema, and is in the one layout", () => {
  expect(approved.length).toBeGreaterThan(20);
  for (const written of approved) {
    expect(validate(JSON.parse(written)), JSON.stringify(validate.errors)).toBe(true);
    expect(writeTranscript(readTranscript(written))).toBe(written);
  }
  expect(validate({ golden: 1, steps: [{}] })).toBe(false);
});

test("any damage to a transcript gives one that can be compared, or a named error", () => {
  const source = approved.find((written) => written.includes("input_request"));
  const whole = readTranscript(source);
  const insertion = fc.constantFrom("", "null", "[]", "{}", '"', "1", ",", '"$list"', "\n<<<<<<< x\n");
  const tokens = source.match(/"(?:[^"\\]|\\.)*"|\w+|\s+|./g);
  fc.assert(
    fc.property(fc.nat(tokens.length), fc.nat(8), insertion, (at, length, inserted) => {
      try {
        compare(whole, readTranscript(tokens.toSpliced(at, length, inserted).join(""), "name"));
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        expect(error.message).toMatch(/^name[:\d]* \w/);
      }
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});
