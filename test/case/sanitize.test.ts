import { expect, test } from "vitest";
import { readSanitizer } from "../../src/case/sanitize.ts";
import { compileScrub } from "../../src/case/scrub/replace.ts";
import { project } from "../support/project.ts";

test.each([
  ["^a|b$", "X", "a\na b\nb\n", "X\na b\nX\n"],
  ["(?m)^a", "X", "a\na", "X\nX"],
  ["(?s)<.*>", "X", "<a\nb>", "X"],
  [String.raw`[^$.]\d{,2}`, "X", "$.a123", "$.XX"],
  [String.raw`(?P<n>\d)-(?P=n)`, String.raw`\g<n>$`, "1-1 1-2", "1$ 1-2"],
  [String.raw`[\s\S]* per loop[\s\S]*`, "TIME", "a\n3 ms per loop\n", "TIME"],
  [String.raw`[\s\S]* per loop`, "TIME", "x".repeat(1e6), "x".repeat(1e6)],
])("%s replaces as in Python", (regex, replace, text, wanted) => {
  const { scrub } = readSanitizer(project({ a: `[a]\r\nregex: ${regex}\r\nreplace: ${replace}\r\n` }).at("a"));
  expect(text.replace(compileScrub(scrub[0][0]), scrub[0][1]) === wanted).toBe(true);
});

test("a pattern that cannot be used is named", () => {
  const { scrub, notes } = readSanitizer(
    project({ a: "regex: a\n\nreplace: b\nregex: (?i)c\nreplace: d\nregex: e\nreplace:" }).at("a"),
  );
  expect([scrub, notes.map((note) => /:(\d+): this pattern is left out/.exec(note)[1])]).toEqual([
    [["e", ""]],
    ["1", "4"],
  ]);
});
