import { expect, test } from "vitest";
import { NOT_IN_DIGEST } from "../../src/case/digest.ts";
import { CASE_READERS } from "../../src/case/settings.ts";
import { project } from "../support/project.ts";
import { caseOf } from "../support/transcripts.ts";

const digestWith = (settings) => caseOf("x", settings).digest;

test("every setting is in a case's digest, one that does not exist yet too, unless it is listed as left out", () => {
  for (const name of [...Object.keys(CASE_READERS).filter((each) => each !== "sanitize"), "a_later_setting"]) {
    expect(digestWith({ [name]: name === "cwd" ? "/other" : ["other"] }) === digestWith({}), name).toBe(
      NOT_IN_DIGEST.includes(name),
    );
  }
});

test("a sanitize file counts by its patterns, and not by its place", () => {
  const p = project({ a: "regex: a\nreplace: b", same: "regex: a\nreplace: b", other: "regex: c\nreplace: b" });
  const [a, same, other] = ["a", "same", "other"].map((name) => digestWith({ sanitize: p.at(name) }));
  expect([a === same, a === other]).toEqual([true, false]);
});
