import { readFileSync } from "node:fs";
import { compare, parseCase, readTranscript, record, runSuite, startReplay } from "jupyter-golden";
import { expect, onTestFinished, test } from "vitest";

const input = "golden/echo/hello.input";
const expected = "golden/echo/hello.expected";

test("the suite passes", async () => {
  const { cases } = await runSuite(["golden/echo"]);
  expect(cases.map(({ status }) => status)).toEqual(["passed", "passed"]);
});

test("one case gives its approved transcript", async () => {
  const transcript = await record(parseCase(readFileSync(input), input));
  expect(compare(readTranscript(readFileSync(expected)), transcript)).toEqual([]);
});

test("a transcript stands in for Deno", async () => {
  const kernel = await startReplay(["golden/deno/output.expected"]);
  onTestFinished(() => kernel.close());
  // A front end under test would connect to kernel.connectionFile here.
  const { steps } = await record(parseCase("6 * 7"), { existing: kernel.connectionFile });
  expect(steps[0].iopub[2].content.data).toEqual({ "text/plain": "42" });
});
