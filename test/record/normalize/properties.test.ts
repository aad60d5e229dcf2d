import fc from "fast-check";
import { expect, test } from "vitest";
import { readTranscript } from "../../../src/case/transcript/read.ts";
import { writeTranscript } from "../../../src/case/transcript/write.ts";
import { compare } from "../../../src/judge/compare/compare.ts";
import { canonical } from "../../../src/jupyter/protocol/json.ts";
import { json, noisyText } from "../../support/arbitraries.ts";
import { display, entry, normalized, SEEDED, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

const message = fc.oneof(
  fc.tuple(noisyText, fc.constantFrom("stdout", "stderr")).map(([text, name]) => stream(text, name)),
  noisyText.map((text) => display({ "text/plain": text })),
  json.map((value) => entry("execute_result", { data: value })),
);
const messages = fc.array(message, { maxLength: 6 });

test("in format 1, which escapes nothing, normalizing twice equals normalizing once", () => {
  fc.assert(
    fc.property(fc.array(messages, { maxLength: 3 }), fc.option(fc.constant(3), { nil: undefined }), (all, digits) => {
      const once = normalized(
        all.map((iopub) => stepOf(iopub)),
        { digits, format: 1 },
      );
      expect(canonical(normalized(once, { digits, format: 1 }))).toBe(canonical(once));
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});

test("any chunking of a stream gives one transcript", () => {
  fc.assert(
    fc.property(messages, fc.infiniteStream(fc.nat(6)), (iopub, sizes) => {
      const chunked = iopub.flatMap((each) => {
        if (each.msg_type !== "stream") return [each];
        const chunks = [];
        for (let rest = each.content.text; rest !== ""; rest = rest.slice(chunks.at(-1).length)) {
          chunks.push(rest.slice(0, sizes.next().value));
        }
        return chunks.map((text) => stream(text, each.content.name));
      });
      const [whole, cut] = [iopub, chunked].map((each) => writeTranscript(transcriptOf(...normalized([stepOf(each)]))));
      expect(cut).toBe(whole);
    }),
    SEEDED,
  );
});

test("changing any field that no rule names is detected", () => {
  const places = [
    (value) => stepOf([display({ "application/json": value })]),
    (value) => stepOf([{ ...entry("comm_msg", {}), metadata: { value } }]),
    (value) => stepOf([], { reply: entry("execute_reply", value) }),
    (value) => stepOf([], { stdin: [entry("input_request", { a: [1, { value }] })] }),
  ];
  fc.assert(
    fc.property(json, json, fc.constantFrom(...places), (before, after, place) => {
      const [old, now] = [before, after].map((value) =>
        readTranscript(writeTranscript(transcriptOf(...normalized([place(value)])))),
      );
      expect(compare(old, now).length > 0).toBe(canonical(before) !== canonical(after));
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});
