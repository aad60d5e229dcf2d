import { expect } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { printed, project } from "../support/project.ts";

const python = withKernel("python3");

const WORKERS = `# %%
import multiprocessing, os, random
from concurrent.futures import ProcessPoolExecutor
fork = multiprocessing.get_context("fork")
def draw(_=None):
    import numpy
    return int(numpy.random.default_rng().integers(2**62))
def forked(work):
    source, sink = os.pipe()
    if os.fork() == 0:
        os.write(sink, str(work()).encode()); os._exit(0)
    os.wait()
    return os.read(source, 99).decode()
print(forked(draw), forked(draw), forked(random.random), forked(random.random), forked(lambda: forked(draw)))
# %%
print(draw(), random.random())
# %%
for _ in range(2):
    with fork.Pool(3) as pool: print(*pool.map(draw, range(6)))
    with ProcessPoolExecutor(3, fork) as pool: print(*pool.map(draw, range(6)))
print(forked(draw), draw())
`;

python("with a seed, forked workers draw other numbers than one another, and the same in each run", async () => {
  const p = project({ "golden.toml": `${settingsOf("python3")}seed = 0`, "a.input": WORKERS });
  await p.exits(0, "run", "-u", "--repeat", "2");
  const outputs = p.json("a.expected").steps.map(printed);
  expect(new Set(outputs.join(" ").trim().split(/\s+/)).size).toBe(33);

  // Format 3 gives the parent the same numbers, and keeps the workers' that it has always given.
  p.edit("a.expected", /"golden": 4/, '"golden": 3');
  await p.exits(1, "run", "--repeat", "1");
  const [workers, parent] = p.json("a.output").steps.map(printed);
  expect(parent).toBe(outputs[1]);
  expect(workers.split(" ").slice(0, 2)).toEqual([parent.split(" ")[0], parent.split(" ")[0]]);
});

python.each([
  "formatter.formatters['text/plain'].for_type(str, lambda text, printer, _: printer.text(text[:9]))",
  "formatter.format = lambda *args, **kwargs: ({}, {})",
])("the environment is known after %s", async (code) => {
  const input = `# %%\nformatter = get_ipython().display_formatter\n${code};`;
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": input });
  expect((await p.exits(0, "run", "-u", "--repeat", "1")).all).not.toContain("probe failed");
  expect(p.read("a.expected")).toContain('"environment"');
});
