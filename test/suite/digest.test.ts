import { expect, test } from "vitest";
import { NOT_IN_DIGEST } from "../../src/suite/digest.ts";
import { CASE_READERS } from "../../src/suite/settings.ts";
import { caseOf } from "../support/transcripts.ts";

const digestWith = (settings) => caseOf("x", settings).digest;

test("every setting is in a case's digest, one that does not exist yet too, unless it is listed as left out", () => {
  for (const name of [...Object.keys(CASE_READERS), "a_later_setting"]) {
    expect(digestWith({ [name]: name === "cwd" ? "/other" : ["other"] }) === digestWith({}), name).toBe(
      NOT_IN_DIGEST.includes(name),
    );
  }
});
