// Uses each function of the library, and prints what they give.
import { readFileSync } from "node:fs";
import { compare, parseCase, readTranscript, record, runSuite, startReplay } from "jupyter-golden";

const parsed = (file) => parseCase(readFileSync(file), file);
const approved = (file) => readTranscript(readFileSync(file));
const stepsOf = ({ steps }) => steps.map(({ kind, title, line, content }) => ({ kind, title, line, content }));
const errorOf = (work) => Promise.resolve().then(work).then(() => "none", ({ name }) => name);

const replay = await startReplay(["../deno/output.expected"]);
const replayed = await record(parseCase("6 * 7"), { existing: replay.connectionFile });
await replay.close();
const hello = await record(parsed("../echo/hello.input"));

const results = {
  input: stepsOf(parsed("../echo/kinds.input")),
  notebook: stepsOf(parsed("../notebooks/tour.ipynb")),
  hello,
  byDefault: await record(parseCase("hi"), { kernel: "echo" }),
  same: compare(approved("../echo/hello.expected"), hello),
  changed: compare(approved("../echo/variant.expected"), approved("../echo/variant.other.expected")),
  inFormat3: (await record(parsed("moment.input"), { format: 3 })).steps,
  replayed: replayed.steps,
  suite: await runSuite(["../echo"], { jobs: 1 }),
  errors: [
    await errorOf(() => parseCase("# %% [nope]")),
    await errorOf(() => readTranscript("{")),
    await errorOf(() => record(parseCase("x"), { kernel: "not-installed" })),
  ],
};
console.log(JSON.stringify(results, null, 1));
