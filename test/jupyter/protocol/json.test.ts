import fc from "fast-check";
import { expect, test } from "vitest";
import { canonical } from "../../../src/jupyter/protocol/json.ts";
import { JsonError, parseJson } from "../../../src/jupyter/protocol/json-parse.ts";
import { json } from "../../support/arbitraries.ts";
import { SEEDED } from "../../support/transcripts.ts";

test("numbers keep their digits", () => {
  const text = "[9223372036854775809,1.0,1,-0,1e3,1E400,0.1]";
  expect(canonical(parseJson(text))).toBe(text);
});

test("any value is read back from its text", () => {
  fc.assert(
    fc.property(json, (value) => canonical(parseJson(canonical(value))) === canonical(value)),
    SEEDED,
  );
});

test("it accepts exactly what JSON.parse accepts", () => {
  const tokens = fc.constantFrom(..."{}[],:\"\\ \n0-1.eu'", '"a"', "true", "nul", "NaN", "\x01");
  const accepts = (parse) => {
    try {
      parse();
      return true;
    } catch (error) {
      expect(error instanceof JsonError || error instanceof SyntaxError).toBe(true);
      return false;
    }
  };
  fc.assert(
    fc.property(fc.array(tokens, { maxLength: 7 }), (parts) => {
      const text = parts.join("");
      return accepts(() => parseJson(text, { keepRepeated: true })) === accepts(() => JSON.parse(text));
    }),
    { ...SEEDED, numRuns: 20_000 },
  );
});

test("a repeated key hides nothing", () => {
  expect(parseJson('{"a": 1, "a": 2}', { keepRepeated: true })).toEqual({ a: 2, "a (hidden 1)": 1 });
  expect(() => parseJson('{"a": 1, "a": 2}')).toThrow("appears twice");
});

test("the lenient form reads Python's spelling", () => {
  const text = String.raw`['it\'s "x"', "\d\n", True, None, .5,]`;
  expect(parseJson(text, { lenient: true })).toEqual([`it's "x"`, "\\d\n", true, null, 0.5]);
});
