import { expect, test } from "vitest";
import { provenIds } from "../../src/run/weigh.ts";

const [A, B, C] = ["a1", "b2", "c3"].map((pair) => `0123456789${pair.repeat(11)}`);
const UUID = "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f";

/** A recording by the tokens of each step. */
const seen = (steps, more = {}) => ({
  tokens: new Map(steps.flatMap((tokens, step) => tokens.map((token) => [token, step]))),
  endings: steps.map(() => "ok"),
  isShared: false,
  ...more,
});
const one = (...tokens) => seen([tokens]);
const failing = { endings: ["error", "ok"] };

test.each([
  ["what comes twice is a constant", [one(A, B), one(A, C)], {}, [B]],
  ["a random UUID too", [one(UUID), one(UUID)], {}, []],
  ["with one recording, only a random UUID is an id", [one(UUID, A)], {}, [UUID]],
  ["and so on a shared kernel", [seen([[UUID, A]], { isShared: true })], {}, [UUID]],
  ["whose recordings prove nothing", [A, B].map((token) => seen([[token]], { isShared: true })), {}, []],
  ["a token with nothing in its place stays", [one(A), one()], {}, []],
  ["which in format 2 is an id", [one(A), one()], { needsCounterparts: false }, [A]],
  ["a step that ended another way is no evidence", [seen([[A], []]), seen([[B], []], failing)], {}, []],
  ["nor is one after it", [seen([[], [A]]), seen([[], [B]], failing)], {}, []],
  ["a shared word is no id", [one("Job_PASSED_3f9a01bc77"), one("Job_PASSED_c1d2e3f4a5")], {}, []],
  ["nor are words alone", [one("AuthenticationFailedError"), one("ConnectionRefusedException")], {}, []],
  [
    "a ULID's time is no word",
    [one("01KFZBAD7Q9X3V5T2R8M4N6P0S"), one("01KFZBAD8W1Y4H6J9C2G5K7E3T")],
    {},
    ["01KFZBAD7Q9X3V5T2R8M4N6P0S"],
  ],
])("%s", (_, recordings, { needsCounterparts = true }, wanted) => {
  expect([...provenIds(recordings[0], recordings, needsCounterparts)]).toEqual(wanted);
});
