// `--against stored --update` and `--save`, held against nbformat, nbclient and nbval.
import { chmodSync, lstatSync, statSync, symlinkSync } from "node:fs";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { faulty, PYTHON, settingsOf, withKernel } from "../support/kernels.ts";
import { markdown, notebook, on, ran, tagged } from "../support/notebooks.ts";
import { ECHO, eventually, project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const python = withKernel("python3");
const UPDATE = ["run", "--against", "stored", "--update"];
const PYTHON3 = on("python3", "python");

/** Runs a notebook with nbclient into `theirs.ipynb`, and validates the other files. */
async function nbclient(p, name, ...others) {
  const code = `
import sys, warnings, nbclient, nbformat, zmq
from jupyter_client.channels import AsyncZMQSocketChannel as Channel

# nbclient sends an Output widget's state on the socket where it awaits the cell's reply. If the reply has just come, that
# send uses up the socket's only signal, and nbclient waits for ever. Reading EVENTS makes pyzmq look for the reply again.
send = Channel.send
def send_and_look(self, message):
    send(self, message)
    self.socket.get(zmq.EVENTS)
Channel.send = send_and_look

with warnings.catch_warnings():
    warnings.simplefilter("error", nbformat.warnings.MissingIDFieldWarning)
    for other in sys.argv[2:]: nbformat.validate(nbformat.read(other, nbformat.NO_CONVERT))
notebook = nbformat.read(sys.argv[1], 4)
nbformat.write(nbclient.execute(notebook, record_timing=False), "theirs.ipynb")`;
  const { code: status, stderr } = await p.exec(PYTHON, ["-c", code, name, ...others]);
  expect(status, stderr).toBe(0);
}

/** A notebook's cells, and the widgets that they show in place of their random ids. */
function shownIn(p, name) {
  const { cells, metadata } = p.json(name);
  const models = metadata.widgets["application/vnd.jupyter.widget-state+json"].state;
  const expand = (_, value) => {
    const id = typeof value === "string" ? value.replace("IPY_MODEL_", "") : "";
    return Object.hasOwn(models, id) ? models[id] : value;
  };
  return JSON.parse(JSON.stringify(cells, expand));
}

python("--update and --save write what nbclient saves", async () => {
  const cells = [
    markdown("# Tour"),
    "from IPython.display import *\nimport ipywidgets as w, sys",
    "print('é\\r50%', flush=True); print('w', file=sys.stderr, flush=True); 2 ** 70",
    "print('gone'); clear_output(wait=True); d = display('first', display_id=True)",
    "d.update(HTML('<b>\\nlast</b>'))",
    "display({'application/json': {'b': 1.0, 'a': [2 ** 63 + 1]}}, raw=True, metadata={'k': 1})",
    "out = w.Output()\ndisplay(w.VBox([w.IntSlider(3), out, w.Image(value=b'abc')]))\nwith out: print('captured')",
    tagged("raises-exception", "{}['k']"),
    {
      ...ran("skipped", { output_type: "stream", name: "stdout", text: ["kept"] }),
      metadata: { tags: ["skip-execution"] },
    },
    "print('after')",
  ];
  const p = project({ "golden.toml": settingsOf("python3"), "n.ipynb": notebook(cells, PYTHON3) });
  p.write({ "../source.ipynb": p.read("n.ipynb") });
  await p.exits(0, ...UPDATE, "n.ipynb", "--save", "out");
  await nbclient(p, "../source.ipynb", "n.ipynb", "out/n.ipynb");
  expect(shownIn(p, "n.ipynb")).toEqual(shownIn(p, "theirs.ipynb"));
  expect(shownIn(p, "out/n.ipynb")).toEqual(shownIn(p, "theirs.ipynb"));
  expect(p.read("n.ipynb")).toMatch(/9223372036854775809\s+\],\s+"b": 1\.0\n/);

  const updated = p.read("n.ipynb");
  expect((await p.exits(0, ...UPDATE, "n.ipynb")).stdout).not.toContain("updated");
  expect(p.read("n.ipynb")).toBe(updated);
});

python("after a change in a library, only its cells are rewritten, figures included", async () => {
  const cells = [
    "import lib, random, uuid, matplotlib.pyplot as plt\nplt.rcParams['figure.figsize'] = 2, 1",
    "lib.N",
    "# NBVAL_IGNORE_OUTPUT\nprint(random.random())",
    "plt.plot([0, 1, lib.N]);",
    "plt.plot([0, 1]);",
    "plt.plot([0, random.random(), 1]);",
    "print('id', uuid.uuid4(), object())",
  ];
  const p = project({
    "golden.toml": `${settingsOf("python3")}env = { PYTHONDONTWRITEBYTECODE = "1" }`,
    "lib.py": "N = 2",
    "n.ipynb": notebook(cells, PYTHON3, 4),
  });
  expect((await p.exits(0, ...UPDATE)).stdout).toMatch(/cell 6: its figure varies between runs/);
  const before = p.json("n.ipynb").cells;
  expect(before.map(({ outputs }) => outputs[0]?.metadata?.golden?.format).slice(3, 6)).toEqual([4, 4, undefined]);

  p.write({ "lib.py": "N = 3" });
  const { stdout } = await p.exits(1, "run", "--against", "stored", "--reporter", "html=../r.html");
  expect(stdout).toMatch(
    /cell 2: result changed[\s\S]*cell 4: figure changed[\s\S]*1 stored picture with no description/,
  );
  expect(stdout).toMatch(/: golden run --against stored --update n\.ipynb\n$/);
  expect(p.read("../r.html")).toMatch(/<b>cell 4: figure changed.*differing pixels/s);

  await p.exits(0, ...UPDATE);
  const after = p.json("n.ipynb").cells;
  expect([...after.keys()].filter((at) => JSON.stringify(after[at]) !== JSON.stringify(before[at]))).toEqual([1, 3]);

  // A changed pixel fails a figure, unless another renderer has drawn it.
  const { data } = after[4].outputs[0];
  const picture = PNG.sync.read(Buffer.from(data["image/png"], "base64"));
  picture.data[0] ^= 255;
  data["image/png"] = PNG.sync.write(picture).toString("base64");
  const plots = JSON.stringify({ ...p.json("n.ipynb"), cells: [after[0], after[4]] });
  p.write({ "same.ipynb": plots, "other.ipynb": plots.replace(/"renderer":"[^"]*"/, '"renderer":"another"') });
  const judged = await p.exits(1, "run", "--against", "stored", "same.ipynb", "other.ipynb");
  expect(judged.stdout).toMatch(/passed {2}other.*failed {2}same.*1 picture redrawn/s);
});

python("a notebook with a fault, or one that was saved meanwhile, is not written", async () => {
  const p = project({
    "golden.toml": settingsOf("python3"),
    "fault.ipynb": notebook([ran("print(1)", "2\n"), "1 / 0", "import os; os._exit(1)", ran("later", "old")]),
    "skip.ipynb": notebook(["print(1)", "import unittest; raise unittest.SkipTest('no GPU')"]),
    "saved.ipynb": notebook([ran("print(open('saved.ipynb', 'a').write(' '))", "2\n")]),
  });
  const before = [p.read("fault.ipynb"), `${p.read("saved.ipynb")} `];
  const { stdout } = await p.exits(2, ...UPDATE, "--save", "out");
  expect(stdout).toMatch(/not updated, since it has a fault[\s\S]*saved\.ipynb changed while/);
  expect([p.read("fault.ipynb"), p.read("saved.ipynb")]).toEqual(before);
  expect(stdout).not.toContain("ran twice");
  expect(p.json("skip.ipynb").cells[0].outputs).toEqual([]);
  expect(p.json("out/skip.ipynb").cells[1].outputs).toMatchObject([{ ename: "SkipTest" }]);
  const firsts = p.json("out/fault.ipynb").cells.map(({ outputs: [first] }) => first?.ename ?? first?.text);
  expect(firsts).toEqual([["1\n"], "ZeroDivisionError", "golden", undefined]);
});

test("a scrub hides a secret in what is written, and a sanitize file hides nothing", async () => {
  const p = project({
    "golden.toml": `${ECHO}scrub = [['sk-\\w+', '<key>'], ['4321', '<n>']]\nsanitize = "nbval.cfg"`,
    "nbval.cfg": "regex: took \\d+\nreplace: TIME\n",
    "n.ipynb": notebook([ran("sk-\x1b[1mlive 4321 took 5", "old")]),
  });
  expect((await p.exits(0, ...UPDATE, "--save", "../out")).stdout).toContain("a scrub has replaced text");
  for (const name of ["n.ipynb", "../out/n.ipynb"])
    expect(p.json(name).cells[0].outputs[0].text).toEqual(["<key> <n> took 5"]);

  p.write({ "golden.toml": `${ECHO}scrub = [['took', 'took took']]` });
  const before = p.read("n.ipynb");
  expect((await p.exits(1, ...UPDATE)).stdout).toContain("this cell would still fail");
  expect(p.read("n.ipynb")).toBe(before);
});

test("--update keeps a link and a file's mode, and --watch does not take its write for an edit", async () => {
  const p = project({ "golden.toml": ECHO, "../real.ipynb": notebook([ran("new", "old")]) });
  chmodSync(p.at("../real.ipynb"), 0o640);
  symlinkSync(p.at("../real.ipynb"), p.at("n.ipynb"));
  const { seen, child, done } = p.launch([...UPDATE, "--watch", "--save", "out"]);
  await eventually(() => seen.stderr).toContain("Watching");
  p.write({ "z.ipynb": notebook([ran("x", "x")]) });
  await eventually(() => seen.stdout).toContain("passed  z.ipynb");
  child.kill("SIGINT");
  await done;
  expect(seen.stdout.match(/^(?:updated|passed) .*/gm)).toEqual(["updated n.ipynb", "passed  z.ipynb"]);
  expect([lstatSync(p.at("n.ipynb")).isSymbolicLink(), statSync(p.at("n.ipynb")).mode & 0o777]).toEqual([true, 0o640]);
  expect(p.json("../real.ipynb").cells[0].outputs[0].text).toEqual(["new"]);
});

test("--save replaces only its own files, and they are no cases", async () => {
  const script = "# %% [markdown]\n# # Title\n\n# %%\none\n";
  const p = project({ "golden.toml": ECHO, "d/a.ipynb": notebook(["x"]), "d/a.py": script, "d/b.py": script });
  const save = (code, folder) => p.exits(code, "run", "--against", "nothing", ".", "d/*.py", "--save", folder);
  await save(0, "out");
  expect((await save(0, "out")).stdout).toMatch(/saved out\/d\/a\.ipynb and 2 more notebooks\n3 passed/);
  expect(p.read("out/d/a.py.ipynb")).toContain('"d/a.py"');
  expect(p.json("out/d/b.ipynb").cells).toMatchObject([
    { cell_type: "markdown", source: ["# Title"] },
    { source: ["one"], execution_count: 1, outputs: [{ text: ["one"] }] },
  ]);

  expect((await save(2, ".")).stderr).toContain("would replace the notebooks themselves");
  const mine = notebook(["mine"]);
  p.write({ "../other/d/a.ipynb": mine });
  expect((await save(2, "../other")).stdout).toContain("was not written by --save");
  expect(p.read("../other/d/a.ipynb")).toBe(mine);
});

test("--save with --fix has the outputs of a script whose lines --fix has moved", async () => {
  const p = project({ "golden.toml": faulty(), "n.py": "lines 0\n\n# %%\npublish m.json\n" });
  p.write({ "lines.json": JSON.stringify({ steps: [[[{ label: "took", noise: "whole" }]]] }) });
  p.write({ "m.json": JSON.stringify([says("last")]) });
  await p.exits(0, "run", "n.py", "--fix", "--repeat", "2", "--update", "--save", "out");
  expect(p.read("n.py")).toMatch(/^# %% scrub=/);
  const printed = p.json("out/n.ipynb").cells.map(({ outputs }) => outputs[0].text.join(""));
  expect(printed).toEqual([expect.stringMatching(/took\D*\d/), "last"]);
});

python("parameters keep their types, and --param wins over them without being a change", async () => {
  const p = project({
    "golden.toml": `${settingsOf("python3")}parameters = { n = 5, rate = 1.0, day = 2024-01-02, unused = [1] }`,
    "n.ipynb": notebook([tagged("parameters", "n = rate = day = unused = 0"), "print(n, rate, repr(day))"], PYTHON3),
  });
  await p.exits(0, "run", "n.ipynb", "--update");
  expect(p.read("n.ipynb.expected")).toContain("5 1.0 '2024-01-02'");
  p.write({ "../plain/golden.toml": settingsOf("python3"), "../plain/n.ipynb": p.read("n.ipynb") });
  await p.exits(0, "run", "../plain/n.ipynb", "--update");
  const same = await p.exits(0, "run", ".", "../plain", "--param", "unused=2", "--param", "typo=1");
  expect(same.stdout).toMatch(/parameter typo is set[\s\S]*2 passed/);
  expect(same.stdout).not.toContain("findings");

  const { stdout } = await p.exits(1, "run", "--param", "n=6", "--save", "out");
  expect(stdout).toMatch(/cell 2: printed text changed[\s\S]*\+ 6 1\.0/);
  expect(stdout).not.toContain("golden approve");
  await p.exits(1, "approve");
  expect(p.json("out/n.ipynb").cells).toMatchObject([
    { execution_count: 1 },
    { metadata: { tags: ["injected-parameters"] }, source: expect.arrayContaining(["n = 6\n"]) },
    { execution_count: 3, outputs: [{ text: ["6 1.0 '2024-01-02'\n"] }] },
  ]);
});
