import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { faulty, PYTHON, ROOT, settingsOf, tomlFor, withKernel } from "../support/kernels.ts";
import { ECHO, eventually, printed, project } from "../support/project.ts";

const python = withKernel("python3");
const FORK = ["--isolation", "fork"];

python("the ipykernel suite gives the same bytes under fork as under process", async () => {
  const p = project({ "golden.toml": settingsOf("python3") });
  p.copySuite("ipykernel");
  const options = { env: { HOME: process.env.HOME, GOLDEN_CACHE_DIR: p.at("cache") } };
  await p.exits(0, "run", "--out-dir", "process", options);
  expect((await p.exits(0, "run", ...FORK, "--out-dir", "fork", options)).stderr).not.toContain("falls back");
  const outputs = (folder) => readdirSync(p.at(folder)).map((name) => p.read(`${folder}/${name}`));
  expect(outputs("fork")).toHaveLength(7);
  expect(outputs("fork")).toEqual(outputs("process"));
});

python("under fork, nothing crosses from one case to the next", async () => {
  const look = `import json, os, random, sys, tempfile
print(json.dumps(dict(variable="secret" in globals(), patched=hasattr(json, "patched"), folder=os.getcwd(), litter=os.listdir(tempfile.gettempdir()).count("litter"),
  env=[os.environ.get(name) for name in ("LEAK", "OWN")], random=random.random(), parent=os.getppid(), history=get_ipython().history_manager.session_number)))`;
  const spoil =
    'secret = json.patched = os.environ["LEAK"] = "1"; random.seed(1); open(tempfile.gettempdir() + "/litter", "w"); os.chdir("/")';
  const p = project({
    "golden.toml": `${settingsOf("python3")}isolation = "fork"\nkeep = ["paths"]`,
    "a.input": `${look}\n${spoil}`,
    "b/b.input": look,
    "c.input": `# %% [settings] env={"OWN": "yes"}\n# %%\n${look}`,
  });
  await p.exits(1, "run", "--jobs", "1");
  const [a, b, c] = ["a", "b/b", "c"].map((name) => JSON.parse(printed(p.json(`${name}.output`).steps[0])));
  expect(b).toEqual({
    variable: false,
    patched: false,
    folder: p.at("b"),
    litter: 0,
    env: [null, null],
    random: b.random,
    parent: a.parent,
    history: 1,
  });
  expect(b.random).not.toBe(a.random);
  expect(c.env).toEqual([null, "yes"]);
});

python("a forked kernel's death is named, and a killed golden leaves no fork", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "a.input": "import os; os.abort()",
    "b.input": 'import time; open("waiting", "w"); time.sleep(600)',
  });
  expect((await p.exits(1, "run", "a.input", ...FORK)).stdout).toContain("was killed by SIGABRT");
  const { child } = p.launch(["run", "b.input", ...FORK]);
  await eventually(() => p.has("waiting")).toBe(true);
  child.kill("SIGKILL");
  await p.expectNothingLeft();
});

python("a module in the case's folder is forked, unless its imports start a thread", async () => {
  const p = project({ "golden.toml": tomlFor([PYTHON, "-m", "tally_kernel", "-f", "{connection_file}"]) });
  p.copySuite("wrapper");
  expect((await p.exits(0, "run", ...FORK)).stderr).not.toContain("falls back");
  p.write({
    "threaded.py": "import threading, time; threading.Thread(target=time.sleep, args=[600], daemon=True).start()",
    "tally_kernel.py": `import threaded\n${readFileSync(`${ROOT}/golden/wrapper/tally_kernel.py`, "utf8")}`,
  });
  expect((await p.exits(0, "run", ...FORK)).stderr).toMatch(/falls back to "process": tally_kernel .* starts a thread/);
});

test("fork falls back for another kernel, and says so once", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b" });
  expect((await p.exits(1, "run", ...FORK)).stderr.match(/falls back/g)).toHaveLength(1);
});

for (const name of ["python3", "ir", "xpython"]) {
  withKernel(name)(`under none, ${name}'s counts do not depend on what ran before`, async () => {
    const p = project({
      "golden.toml": settingsOf(name),
      "a.input": "# %%\n1\n# %%\n2",
      "b.input": "# %%\n3\n# %%\nunknown",
    });
    await p.approveAll();
    await p.exits(0, "run", "--isolation", "none", "--jobs", "1", "--repeat", "2");
  });
}

test("under none, a worker keeps its kernel, and gets a new one after a death", async () => {
  const argv = ["sh", "-c", `echo >> starts; exec node '${ROOT}/test/kernels/faulty.js' "$0"`, "{connection_file}"];
  const p = project({
    "golden.toml": tomlFor(argv),
    "a.input": "a",
    "b.input": "exit",
    "c.input": "c",
    "d.input": "d",
  });
  expect((await p.exits(1, "run", "--isolation", "none", "--jobs", "1")).stdout).toContain("1 failed, 3 new");
  expect(p.read("starts")).toBe("\n\n");
});

test("the case that took longest last time starts first", async () => {
  const p = project({
    "golden.toml": faulty(),
    "a.input": "a",
    "b.input": "b",
    "c.input": "c",
    "z.input": "# %% settle=3\nz",
  });
  await p.approveAll("--jobs", "2");
  const { stderr } = await p.exits(0, "run", "--jobs", "2", "--verbose");
  expect([...new Set(stderr.match(/^\w(?=\.input:)/gm))].indexOf("z")).toBeLessThan(3);
});

python("preload gives the transcript that a fresh process does", async () => {
  const cells = [
    "import sys; print('pandas' in sys.modules, file=open('early', 'w'), end='', flush=True)",
    "import pandas as pd\npd.DataFrame([range(15)], columns=[f'column {n}' for n in range(15)])",
    "import matplotlib.pyplot as plt\nplt.plot([0, 1]);",
    "import logs; logs.say()",
  ];
  const p = project({
    "golden.toml": `${settingsOf("python3")}isolation = "fork"\npreload = ["pandas", "matplotlib.pyplot", "logs"]`,
    "a.input": cells.map((cell) => `# %%\n${cell}\n`).join(""),
    "quiet.py":
      'import warnings\nwith warnings.catch_warnings():\n  warnings.simplefilter("ignore"); warnings.warn("a")',
    "logs.py":
      "import os, sys, quiet\nos.environ['A'] = 'set'\ndef say(to=sys.stdout): print(os.environ['A'], file=to)",
    matplotlibrc: "lines.linewidth: 9",
  });
  await p.exits(0, "run", "-u");
  expect([p.read("early"), p.read("a.expected").includes("image/png")]).toEqual(["False", true]);
  await p.exits(0, "run");
  expect(p.read("early")).toBe("True");
});

python("a module that would notice its early import is not preloaded, and is named", async () => {
  const p = project({
    "golden.toml": `${settingsOf("python3")}isolation = "fork"`,
    "loud.py": "print('hello')",
    "hooks.py": "from IPython import get_ipython\nif get_ipython(): get_ipython().user_ns['hooked'] = 1",
    "loud.input": '# %% [settings] preload="loud"\n# %%\nimport loud',
    "hooks.input": '# %% [settings] preload="hooks"\n# %%\nimport hooks; hooked',
  });
  await p.exits(0, "run", "-u");
  const { stderr } = await p.exits(0, "run");
  expect(stderr).toContain("preload is not used: loud prints or warns");
  expect(stderr).toContain("preload is not used: hooks looks at IPython's shell");
});

python("a module that gains a warning or a log line has the same verdict with preload as without", async () => {
  const warn = (more) => `import warnings; warnings.warn("old", ${more})`;
  // Each has the module's new code, what the cell does before its import, and why the module is not preloaded.
  const modules = {
    direct: [warn("DeprecationWarning, stacklevel=2"), "", "warns"],
    nested: ["import inner", "", "warns"],
    pending: [warn("PendingDeprecationWarning"), 'warnings.simplefilter("once")', "warns"],
    compiled: ["same = 1 is 1", "", "warns"],
    logs: ['import logging; logging.getLogger("a").info("hi")', 'logging.basicConfig(level="INFO")', "logs"],
    silences: ['import warnings; warnings.simplefilter("ignore")', 'warnings.warn("shown")', "changes how"],
  };
  const p = project({
    "golden.toml": `${settingsOf("python3")}isolation = "fork"`,
    "inner.py": warn("DeprecationWarning, stacklevel=3"),
  });
  for (const [name, [, before]] of Object.entries(modules)) {
    const input = `# %% [settings] preload="${name}"\n# %%\nimport logging, warnings\n${before}\nimport ${name}`;
    p.write({ [`${name}.py`]: "", [`${name}.input`]: input });
  }
  await p.exits(0, "run", "-u");
  for (const [name, [code]] of Object.entries(modules)) p.write({ [`${name}.py`]: code });
  const { stdout, stderr } = await p.exits(1, "run");
  expect(stdout).toContain("1 passed, 5 failed");
  for (const [name, [, , why]] of Object.entries(modules))
    expect(stderr).toContain(`preload is not used: ${name} ${why}`);
  await p.exits(0, "run", "-u", "direct.input");
  await p.exits(0, "run", "direct.input");
});
