// These tests show when `--fix` writes a seed. A case counts its own runs, so that it can print the same text in chosen
// runs, as real noise does by chance.
import { expect } from "vitest";
import { NOTE, runsOf, settingsOf, withKernel } from "../support/kernels.ts";
import { onPython, resultOf } from "../support/missed-changes.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const TURN = `${NOTE}\nturn = len(open(os.path.expanduser("~/runs")).readlines()) - 1`;

python.each([
  ["rows", '["abc", "bca", "cab", "acb", "acb", "acb", "bac", "cba"]'],
  ["rows beside a timing", '[[*rows, time.perf_counter()] for rows in "abc bca cab acb acb acb bac cba".split()]'],
  ["numbers", "[[1], [2], [3], [4], [4], [4], [5], [6]]"],
])("--fix writes no seed for %s that stay the same in the first seeded recordings by chance", async (_, turns) => {
  const source = `# %%\n${TURN}\nrandom.random()\nprint(*${turns}[turn % 8], sep="\\n")\n`;
  const p = onPython({ "a.input": source });
  const { variations, fixes } = await resultOf(p, 1, "--fix", "-u");
  expect([variations.length, fixes, p.read("a.input"), p.has("a.expected")]).toEqual([1, undefined, source, false]);
  expect(runsOf(p)).toHaveLength(8);
});

const TURN_IN_R = 'cat("x", file = "~/runs", append = TRUE); turn <- file.size("~/runs") - 1';

for (const [kernel, source] of [
  ["python3", `import os, numpy.random\n${TURN}\nprint("ready at", "04:35" if turn == 0 else "04:36")`],
  ["ir", `${TURN_IN_R}\ncat("ready at", if (turn == 0) "04:35" else "04:36")`],
]) {
  withKernel(kernel)(`in ${kernel}, a clock that ticks only before the seed is tried gets a scrub`, async () => {
    const p = project({ "golden.toml": settingsOf(kernel), "a.input": source });
    const { fixes } = await resultOf(p, 0, "--fix", "-u", "--repeat", "3");
    expect(fixes.map(({ options }) => options.split("=")[0])).toEqual(["scrub"]);
  });
}

const FORK = "source, sink = os.pipe()\nif os.fork() == 0: os.write(sink, b'%f' % random.random()); os._exit(0)";

for (const [kernel, where, source] of [
  ["python3", "NumPy's global generator", "import numpy; numpy.random.rand()"],
  ["python3", "a new generator", "import numpy; numpy.random.default_rng().random()"],
  ["python3", "a fork", `import os, random; ${FORK}\nos.read(source, 99)`],
  ["python3", "the process before a restart", "# %%\nimport random; random.random()\n# %% [restart]\n# %%\n1"],
  ["python3", "a restored generator", "import random as r; s = r.getstate(); print(r.random()); r.setstate(s)"],
  ["ir", "R's generator", "cat(runif(1))"],
]) {
  withKernel(kernel)(`--fix writes a seed for a number from ${where}`, async () => {
    const p = project({ "golden.toml": settingsOf(kernel), "a.input": source });
    const { fixes, warnings = [] } = await resultOf(p, 0, "--fix", "-u", "--repeat", "2");
    expect([fixes.map(({ options }) => options), warnings]).toEqual([["seed=0"], []]);
  });
}
