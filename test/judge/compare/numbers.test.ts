import fc from "fast-check";
import { expect, test } from "vitest";
import { compare } from "../../../src/judge/compare/compare.ts";
import { roomFor } from "../../../src/judge/compare/numbers.ts";
import { judge } from "../../../src/judge/results/verdict.ts";
import { display, SEEDED, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

const TOLERANCE = { rtol: 1e-6, atol: 1e-10 };
const entryOf = (value) => (typeof value === "string" ? stream(value) : display(value));
const sideOf = (value, more) => transcriptOf(stepOf([entryOf(value)], more));
const isSame = (before, after, tolerance = TOLERANCE) => compare(sideOf(before), sideOf(after, tolerance)).length === 0;
const encoded = (Type, dtype, ...values) => ({
  dtype,
  bdata: Buffer.from(Type.from(values).buffer).toString("base64"),
});
const floats = (...values) => encoded(Float64Array, "f8", ...values);

test.each([
  ["8.4e-13", "9.7e-13"],
  ["0.12345649", "0.12345651"],
  ["[ 1.  0.]", "[ 1. -0.]"],
  ["[1.e+00 1e-16]", "[ 1.0000001e+00 -2.2e-16]"],
  ["(1.5+1e-17j)", "(1.5-2e-17j)"],
  ["[1.+0.j] 12. m", "[1.0000001+0.j] 12.0000001 m"],
  ["     a  b\n0  0.3  1\n", "           a  b\n0  0.3000001  1\n"],
  ["4.02e+2567", "4.0200001e+2567"],
  ["2.49e-2568", "7.1e-3000"],
  ["1e-05", "0.00001"],
  ["a    1.50\nb    0.25\n", "a    1.5000000\nb    0.2500001\n"],
  ["array([[1.5 ,  nan],\n       [0.25, 2.  ]])", "array([[1.5      ,       nan],\n       [0.2500001, 2.       ]])"],
  ["array([0.5 , 0.25])", "array([0.5      ,\n       0.2500001])"],
  ["[0.5 0.25 0.75]", "[0.5       0.2500001\n 0.75     ]"],
  ["   a    b\n 0.3    x\n NaN  yes\n", "        a    b\n0.3000001    x\n      NaN  yes\n"],
  ["| name |  v   |\n| a    | 0.25 |", "| name |     v     |\n| a    | 0.2500001 |"],
  ["v     note\n0.25  ok\n", "v          note\n0.2500001  ok\n"],
  ["loss 0.25 (best)      done", "loss 0.2500001 (best) done"],
  [{ "application/json": { x: [1.5, 2] } }, { "application/json": { x: [1.5000001, 2] } }],
  [{ "application/json": floats(1, 0.3) }, { "application/json": floats(1 + 1e-9, 0.1 + 0.2) }],
  [`plot(${JSON.stringify(floats(1, 2))})`, `plot(${JSON.stringify(floats(1 + 1e-9, 2))})`],
])("%j and %j are close, and differ with no tolerance", (before, after) => {
  expect([isSame(before, after), isSame(before, after, {})]).toEqual([true, false]);
});

test.each([
  ["accuracy 0.97", "accuracy 0.9701"],
  ["100000000", "100000001"],
  ["1.5", "-1.5"],
  ["1.0", "1"],
  ["[1.5 2.5]", "[1.5+0.j 2.5+0.j]"],
  ["1.5", "nan"],
  ["4.02e+2567", "9.99e+9999"],
  ["4.02e+2567", "4.03e+2567"],
  [`1${"0".repeat(400)}.5`, `2${"0".repeat(400)}.5`],
  ["Python 3.10", "Python 3.1"],
  ["Python 3.10 gives 0.25", "Python 3.1 gives 0.2500001"],
  ["at 09.30", "at 9.30"],
  ["rows: 100000000.", "rows: 100000001."],
  ["(1066867276.py, line 1)", "(1066867275.py, line 1)"],
  ["0.25 in steps of 12.\n", "0.2500001 in steps of  12.\n"],
  ["loss 0.3\nif x:\n    y\n", "loss 0.3000001\nif x:\ny\n"],
  ["a:\n  b: 0.3\n  c: 1\n", "a:\n  b: 0.3000001\nc: 1\n"],
  ["a:\n  b: 0.3\n  c: 0.5\n", "a:\nb: 0.3000001\nc: 0.5000001\n"],
  ["a 0.3\n    0.5\n", "a 0.3000001\n0.5\n"],
  ['[\n  {"a": 0.3},\n  "b"\n]', '[\n  {"a": 0.3000001},\n"b"\n]'],
  ["0.3 'a b'", "0.3000001 'a  b'"],
  ["0.3\n0.5", "0.3000001 0.5"],
  ["0.3\n", "0.3000001\n\n"],
  ["v1.00000001", "v1.00000002"],
  ["10.0.00000001", "10.0.00000002"],
  ["a b 1.5", "a  b 1.5"],
  ["ok 0.3", "no 0.30000001"],
  ["0.3\nend", "0.30000001end"],
  [{ "application/json": 100000000 }, { "application/json": 100000001 }],
  [{ "application/json": encoded(Int32Array, "i4", 1e8) }, { "application/json": encoded(Int32Array, "i4", 1e8 + 1) }],
  [{ "application/json": floats(1, 2) }, { "application/json": floats(1, Number.NaN) }],
])("%j and %j are not close", (before, after) => expect(isSame(before, after)).toBe(false));

test("rtol alone holds for numbers that are too small for a float", () => {
  const pairs = ["2.4900001e-2568", "2.49e-2569", "0.0"].map((after) => isSame("2.49e-2568", after, { rtol: 1e-6 }));
  expect(pairs).toEqual([true, false, false]);
});

test("the option that is given for last digits passes them, and is no more than 100 times as wide", () => {
  const number = fc.double({ min: 1e-6, max: 1e9, noNaN: true });
  const property = fc.property(number, fc.integer({ min: 5, max: 13 }), (value, digits) => {
    const [before, after] = [value, value * (1 + 10 ** -digits)].map((each) => `x ${each.toExponential(16)}`);
    const rtol = Number(judge("a", sideOf(before), sideOf(after)).tolerance.replace("rtol=", ""));
    expect([isSame(before, after, { rtol }), rtol <= 100.1 * 10 ** -digits]).toEqual([true, true]);
  });
  fc.assert(property, SEEDED);
  expect([1e-6, 3e-6].map(roomFor)).toEqual([1e-5, 1e-4]);
  expect(judge("a", sideOf("0.97"), sideOf("0.12")).tolerance).toBeUndefined();
});
