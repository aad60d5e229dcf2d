import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText } from "../../src/base/decode.ts";
import { UsageError } from "../../src/base/errors.ts";
import { parseInput } from "../../src/case/parse.ts";
import { NEWEST } from "../../src/record/formats/formats.ts";
import { SEEDED } from "../support/transcripts.ts";

const steps = (text) => parseInput(text, "a.input", NEWEST).steps;

test.each(["#", "//", "--", ";", "%", "!"])("%s begins a marker", (sign) => {
  expect(steps(`${sign} %% one\na\n${sign}%%\nb`).map(({ title, content }) => [title, content.code])).toEqual([
    ["one", "a"],
    ["", "b"],
  ]);
});

test("magics are code, and a body loses only the blank lines around it", () => {
  const code = "  %%time \n\n# %%time";
  expect(steps(`\n \n${code}\n\n`)).toMatchObject([{ line: 3, content: { code } }]);
});

test("a title may hold brackets and ==", () => {
  expect(steps('# %% a[i] == [1, 2] [is_complete] code="x\\n"')).toMatchObject([
    { title: "a[i] == [1, 2]", type: "is_complete_request", content: { code: "x\n" } },
  ]);
});

test("the cursor is at the end, in code points", () => {
  expect(steps("# %% [complete]\n🐍a")[0].content.cursor_pos).toBe(2);
});

test("comments between dashes are code unless they are a Jupytext header", () => {
  expect(steps("# ---\n# notes\n# ---\nx")[0].content.code).toBe("# ---\n# notes\n# ---\nx");
  expect(steps("#!/bin/x\n# ---\n# jupyter:\n# ---\nx")[0].content.code).toBe("x");
});

test.each([
  ["# %% [complet]", 'a.input:1: unknown kind "complet"; did you mean "complete"?'],
  ["# %% [complete] silent=true", 'unknown option "silent"'],
  ["# %% expect=error", "the value of expect is not JSON"],
  ['# %% keep=["anis"]', 'unknown rule "anis"; did you mean "ansi"?'],
  ['# %% scrub=[["(", ""]]', "does not compile"],
  ["# %% timeout=1 timeout=2", "given twice"],
  ["# %% timeout=1 [complete]", "go before the options"],
  ["# %% [settings] timeout=1\nprint(1)", "a.input:2: [settings] takes no body"],
  ['# %% code="a"\nb', "a.input:2: a step with code= takes no body"],
  ['# %% [comm_open] target_name="t"\n{\n"a" 1}', "a.input:3: the body of this step must be JSON"],
  ["# %% [comm_msg]", "needs comm_id"],
  ["# %% [request]", "needs msg_type"],
  ["# %% queue=true\nx", "needs a running step"],
  ["# %% [shutdown]\n# %%\nx", "a.input:2: no step can follow [shutdown]"],
])("%j is refused", (text, message) => {
  expect(() => steps(text)).toThrow(message);
});

test("any bytes give steps or an error that names the file", () => {
  const words = [
    "# %%",
    "\n",
    " ",
    "[",
    "]",
    "settings",
    "comm_msg",
    "request",
    "=",
    '"',
    "'",
    "{",
    "}",
    "1",
    "\\",
    "x",
  ];
  const names = ["timeout", "stdin", "scrub", "code", "__proto__", "constructor", "env", "# ---"];
  const typed = fc
    .array(fc.constantFrom(...words, ...names), { maxLength: 14 })
    .map((parts) => `# %% ${parts.join("")}`);
  fc.assert(
    fc.property(fc.oneof(typed, typed, fc.uint8Array()), (data) => {
      try {
        expect(steps(decodeText(Buffer.from(data), "a.input")).length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        expect(error.message).toMatch(/^a.input:/);
      }
    }),
    { ...SEEDED, numRuns: 10_000 },
  );
});
