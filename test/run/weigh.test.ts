import { expect, test } from "vitest";
import { weigh } from "../../src/run/weigh.ts";

const [A, B, C, D] = ["a1", "b2", "c3", "d4"].map((pair) => `0123456789${pair.repeat(11)}`);
const [UUID, OTHER_UUID] = ["0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f", "7c9e6679-7425-40de-944b-e07fc1f90ae7"];
const AGAIN = "record once more";

/** A recording by the tokens of each step. */
const seen = (steps, more = {}) => ({
  tokens: new Map(steps.flatMap((tokens, step) => tokens.map((token) => [token, step]))),
  endings: steps.map(() => "ok"),
  guessed: new Set(),
  hasFault: false,
  isShared: false,
  ...more,
});
const one = (...tokens) => seen([tokens]);
const failing = { endings: ["error", "ok"] };

test.each([
  ["no token needs no evidence", [one()], {}, []],
  ["a new case is recorded twice all the same", [one()], { isNew: true }, AGAIN],
  ["an approved id needs none", [one(A)], { fit: "sure" }, [A]],
  ["one of another shape does", [one(A)], { fit: "doubtful" }, AGAIN],
  ["unless there can be none", [one(A)], { fit: "doubtful", times: 1 }, [A]],
  ["an unknown token does", [one(A)], {}, AGAIN],
  ["but not after a fault", [seen([[A]], { hasFault: true })], { isNew: true }, [A]],
  ["as many recordings as are asked for", [one(A), one(B)], { times: 3, fit: "sure" }, AGAIN],
  ["what comes twice is a constant", [one(A, B), one(A, C)], {}, [B]],
  ["a random UUID too", [one(UUID), one(UUID)], {}, []],
  ["with one recording, only a random UUID is an id", [one(UUID, A)], { times: 1 }, [UUID]],
  ["and so on a shared kernel", [seen([[UUID, A]], { isShared: true })], {}, [UUID]],
  ["whose recordings prove nothing", [A, B].map((token) => seen([[token]], { isShared: true })), { times: 2 }, []],
  ["and so if the second does not start", [one(UUID, A)], { mayRecordMore: false }, [UUID]],
  ["a wrong guess is recorded again", [A, A].map((token) => seen([[token]], { guessed: new Set([A]) })), {}, AGAIN],
  ["and gives way", [seen([[A, B]], { guessed: new Set([A]) }), one(A, C), one(A, D)], {}, [C]],
  ["a token with nothing in its place stays", [one(A), one()], {}, []],
  ["which in format 2 is an id", [one(A), one()], { needsCounterparts: false }, [A]],
  ["a step that ended another way is no evidence", [seen([[A], []]), seen([[B], []], failing)], {}, []],
  ["nor is one after it", [seen([[], [A]]), seen([[], [B]], failing)], {}, []],
  [
    "what twins agree on comes of the files",
    [one(A, UUID), one(B, OTHER_UUID)],
    { twins: [one(C, A + A), one(C, D)] },
    [UUID],
  ],
  ["what they differ in is an id", [one(A, B), one(C, D)], { twins: [one(A + A, B + B), one(A + A, C + C)] }, [B]],
  ["with changed files and no twins there is no evidence", [one(A), one(B)], { twins: [] }, []],
  ["a shared word is no id", [one("Job_PASSED_3f9a01bc77"), one("Job_PASSED_c1d2e3f4a5")], {}, []],
  ["nor are words alone", [one("AuthenticationFailedError"), one("ConnectionRefusedException")], {}, []],
  [
    "a ULID's time is no word",
    [one("01KFZBAD7Q9X3V5T2R8M4N6P0S"), one("01KFZBAD8W1Y4H6J9C2G5K7E3T")],
    {},
    ["01KFZBAD7Q9X3V5T2R8M4N6P0S"],
  ],
])("%s", (_, recordings, circumstances, wanted) => {
  const weighing = weigh(recordings, { mayRecordMore: true, needsCounterparts: true, ...circumstances });
  expect(weighing === AGAIN ? weighing : [...weighing[0].ids]).toEqual(wanted);
});
