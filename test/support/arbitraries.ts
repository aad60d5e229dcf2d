import fc from "fast-check";
import { numberFrom } from "../../src/jupyter/protocol/json.ts";

const pieces = (...choices) => fc.array(fc.constantFrom(...choices), { maxLength: 8 }).map((parts) => parts.join(""));

export const text = fc.oneof(pieces("a", "\n", "\r", " ", '"', "\\", "\0", "é", "🐍", "\ud800", "\u2028"), fc.string());
const key = fc.oneof(
  fc.constantFrom("__proto__", "$list", "$$list", "constructor", "a__added", "__old", "a.b", "1", ""),
  text,
);
const number = fc.constantFrom("0", "-0", "1", "1.0", "1e3", "1E400", "0.10", "9223372036854775809").map(numberFrom);

/** JSON with all that is awkward: exact numbers, lists that look like lines, and keys that mean something elsewhere. */
export const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 4, depthSize: "small" },
    text,
    number,
    fc.constantFrom(null, true, false, ["a\n", "b"], ["a\n", "b\n"]),
    fc.array(tie("json"), { maxLength: 3 }),
    fc.array(fc.tuple(key, tie("json")), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

/** Text made of what the rules look for. */
export const noisyText = pieces(
  ...[
    "a",
    " ",
    "\n",
    "\r",
    "\b",
    "\x1b[31m",
    "\x1b",
    "[0m",
    "1.23456",
    "/home/ada/x",
    "/tmp/golden-a1/1/tmp/tmpab12cd34",
  ],
  ...["2030-05-06T07:08:09Z", "<f at 0x7f0011223344>", "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f", "Wall time: 3 ms"],
);
