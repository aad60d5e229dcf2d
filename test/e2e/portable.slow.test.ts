// What a system other than Linux gets.
import { mkdirSync, readdirSync } from "node:fs";
import { expect } from "vitest";
import { PYTHON, settingsOf, tomlFor, withKernel } from "../support/kernels.ts";
import { printed, project } from "../support/project.ts";

const python = withKernel("python3");

python("multiprocessing has room for its socket under a TMPDIR as long as macOS's, or longer", async () => {
  const code = `import multiprocessing, os, tempfile
with multiprocessing.Manager() as manager: print(manager.dict(a=1), tempfile.gettempdir(), os.path.realpath(tempfile.mkdtemp()))
_ = open("way", "w").write(tempfile.gettempdir())`;
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": code });
  await p.exits(0, "run", "-u");
  expect(printed(p.json("a.expected").steps[0])).toBe("{'a': 1} <tmp> <tmp>/<random>\n");
  for (const [length, isolation] of [
    [56, "process"],
    [120, "fork"],
  ]) {
    const TMPDIR = p.env.TMPDIR.padEnd(length, "x");
    mkdirSync(TMPDIR);
    await p.exits(0, "run", "--isolation", isolation, { env: { TMPDIR } });
    expect([readdirSync(TMPDIR), readdirSync("/tmp").includes(p.read("way").split("/")[2])]).toEqual([[], false]);
  }
});

python("with no /proc, native output and a launcher's child give the same transcript", async () => {
  const launcher = ["sh", "-c", `${PYTHON} -m ipykernel_launcher -f "$0"; true`, "{connection_file}"];
  const steps = ["import os\n_ = os.system('echo native')", "print(f'node[{os.getpid()}]: a')"];
  const p = project({ "golden.toml": tomlFor(launcher), "a.input": steps.map((step) => `# %%\n${step}\n`).join("") });
  await p.exits(0, "run", "-u", { env: { GOLDEN_PORTABLE: "1" } });
  expect(p.json("a.expected").steps.map(printed)).toEqual(["native\n", "node[<pid>]: a\n"]);
  await p.exits(0, "run");
});
