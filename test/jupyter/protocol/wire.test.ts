import fc from "fast-check";
import { expect, test } from "vitest";
import { readTranscript } from "../../../src/case/transcript/read.ts";
import { writeTranscript } from "../../../src/case/transcript/write.ts";
import { createMessage } from "../../../src/jupyter/protocol/message.ts";
import { decodeFrames, encodeFrames } from "../../../src/jupyter/protocol/wire.ts";
import { toEntry } from "../../../src/record/entries.ts";
import { SEEDED, stepOf, transcriptOf } from "../../support/transcripts.ts";

const signer = { key: "secret", hash: "sha256" };
const buffers = [Buffer.from([0, 255])];
const frames = encodeFrames(createMessage("s", "stream", { text: "é" }, { buffers }), signer);

test("a message comes back whole, and only under its key", () => {
  const message = decodeFrames("iopub", [Buffer.from("topic"), ...frames], signer);
  expect(message).toMatchObject({ type: "stream", content: { text: "é" }, buffers });
  expect(message.defects).toBeUndefined();
  expect(decodeFrames("iopub", frames, { ...signer, key: "other" }).defects).toMatchObject([{ kind: "signature" }]);
});

test("any damage to the signed frames gives a message with a named defect, which a transcript can hold", () => {
  const damage = fc.tuple(fc.nat(5), fc.option(fc.oneof(fc.uint8Array(), fc.json()).map((data) => Buffer.from(data))));
  fc.assert(
    fc.property(fc.array(damage, { minLength: 1, maxLength: 3 }), (damages) => {
      const damaged = damages.reduce((all, [at, frame]) => all.toSpliced(at, 1, ...(frame ? [frame] : [])), frames);
      fc.pre(frames.slice(0, 6).some((frame, at) => !damaged[at]?.equals(frame)));
      const entry = toEntry(decodeFrames("iopub", damaged, signer));
      expect(entry.invalid.length).toBeGreaterThan(0);
      expect(readTranscript(writeTranscript(transcriptOf(stepOf([entry])))).steps[0].iopub[0].invalid).toEqual(
        entry.invalid,
      );
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});
