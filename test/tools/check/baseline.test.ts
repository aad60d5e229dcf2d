import { expect, test } from "vitest";
import { parseBaseline, unexpectedIn, updatedBaseline } from "../../../src/tools/check/baseline.ts";

const reportOf = (result, ...details) => ({
  name: "my.kernel",
  checks: [{ name: "stdout", result }],
  findings: details.map((detail) => ({ name: "field-type", level: "must", detail })),
});

test("a known failure is expected, and a new finding or another kernel is not", () => {
  const known = reportOf("fail", 'a "quote", a # and a \\ \x7f\n');
  const baseline = parseBaseline(updatedBaseline([known]), "f");
  expect(unexpectedIn(known, baseline)).toEqual([]);
  expect(updatedBaseline([known], baseline)).toBe(baseline.text);
  expect(
    unexpectedIn({ ...known, findings: [...known.findings, ...reportOf("fail", "b").findings] }, baseline),
  ).toEqual(["new finding field-type: b"]);
  expect(unexpectedIn({ ...known, name: "other" }, baseline)).toEqual(['the baseline has no kernel named "other"']);
});

test.each([
  ['[k.checks]\nstdot = "pass"', 'f:2: unknown check "stdot"; did you mean "stdout"?'],
  ['[k.checks]\nstdout = "flaky"', 'f:2: stdout has an unknown verdict "flaky"'],
  ["[k.check]", 'unknown table "check"'],
])("%j is refused", (text, message) => expect(() => parseBaseline(text, "f")).toThrow(message));
