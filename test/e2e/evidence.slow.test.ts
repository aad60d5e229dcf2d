import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { parseCase, record } from "jupyter-golden";
import { expect, test } from "vitest";
import { faulty, settingsOf, VENV, withKernel } from "../support/kernels.ts";
import { BIN, ECHO, printed, project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const python = withKernel("python3");
const [KEY, OTHER_KEY] = ["0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f", "7c9e6679-7425-40de-944b-e07fc1f90ae7"];
const SETUP =
  "import datetime, io, os, random, sys, time, uuid; from IPython.display import *; V = int(os.environ['V'])";

// Without it matplotlib builds one, and says so if that is slow.
const FONT_CACHE = `XDG_CACHE_HOME = "${homedir()}/.cache"`;

// With no setting, each is the same in every run, and differs with V.
const CELLS = {
  "a key in a file": 'print(open(f"orders{V}.csv").read())',
  "a constant after at": 'HTML(f"<p>Vector table at {0x08001000 + 0x1000 * V:#010x}</p>")',
  "no progress bar": 'print(f"[{11 + V}:30, {1 + V}20 km/h]")',
  "a moment's kind":
    'display({"application/json": {"at": [time.time(), datetime.datetime.now().ctime()][V]}}, raw=True)',
  "a second frame": `from PIL import Image as Picture
frames, file = [Picture.new("RGB", (4, 4), colour) for colour in ["white", ["red", "blue"][V]]], io.BytesIO()
frames[0].save(file, "PNG", save_all=True, append_images=frames[1:], compress_level=random.randint(0, 9))
display_png(file.getvalue(), raw=True)`,
  'a stream under a scrub scrub=[["^\\\\w+$","<word>"]]': 'print("word", file=[sys.stdout, sys.stderr][V])',
  Altair: 'import altair\naltair.Chart(altair.Data(values=[{"x": V}])).mark_bar().encode(x="x:Q")',
  folium: "import folium\nfolium.Map([45, V])",
  "an id of its own": `HTML(f'<div id="c-{uuid.uuid4().hex}">{V}</div>')`,
  "a widget from an unrecorded step": "display(slider); slider.value = 1 + V",
  "nested bars": `from tqdm import trange
for _ in trange(2):
    for _ in trange(2 + V, leave=True): time.sleep(random.random() / 8)`,
  "an erased line": 'print("waiting" + "." * random.randint(1, 9), end="", flush=True); print(f"\\r\\x1b[2Kdone {V}")',
  "tqdm.notebook": `from tqdm.notebook import tqdm
for _ in tqdm(range(2 + V)):
    for _ in tqdm(range(2), leave=False): time.sleep(random.random() / 8)`,
  "a redrawn display": `handle = display("0", display_id=True)
for _ in range(random.randint(0, 5)): handle.update(random.random())
handle.update(f"done {V}")`,
  "cleared frames": `for _ in range(random.randint(1, 5)): clear_output(wait=True); print(random.random())
clear_output(wait=True); print("done", V)`,
  "a PDF": '%config InlineBackend.figure_formats = ["pdf"]\nimport matplotlib.pyplot as plt\nplt.plot([0, 1, V]);',
  "a glob": 'print("**/" + "root", V)',
};

python("real libraries' noise passes and their data is tested, with no setting", async () => {
  const cells = Object.entries(CELLS).map(([title, code]) => `# %% ${title}\n${code}\n`);
  const p = project({
    "golden.toml": `${settingsOf("python3")}setup = "${SETUP}"\n[env]\n${FONT_CACHE}`,
    "a.input": `# %% record=false\nimport ipywidgets; slider = ipywidgets.IntSlider()\n${cells.join("")}`,
    "orders0.csv": `${KEY},3`,
    "orders1.csv": `${OTHER_KEY},3`,
  });
  expect((await p.exits(0, "run", "--update", { env: { V: "0" } })).stdout).not.toContain("varies");
  expect(p.read("a.expected")).toMatch(/"model_id": "<comm-1>"[\s\S]*"done 0\\n"/);
  p.edit("golden.toml", /$/, '\nHOME = "/root"');
  await p.exits(0, "run", { env: { V: "0" } });
  const { stdout } = await p.exits(1, "run", "--reporter", "json", { env: { V: "1" } });
  const titles = JSON.parse(stdout).cases[0].changes.map(({ title }) => title);
  expect(new Set(titles)).toEqual(new Set(Object.keys(CELLS).map((title) => title.replace(/ scrub=.*/, ""))));
});

python('ignore=["status"] leaves the status of a reply tested', async () => {
  const hook = "get_ipython().kernel.do_is_complete = lambda code: {'status': ['complete', 'invalid'][V]}";
  const p = project({
    "golden.toml": `${settingsOf("python3")}setup = "${SETUP}; ${hook}"`,
    "a.input": '# %% [is_complete] ignore=["status"]\nx\n# %% scrub=[["^\\\\w+$","<word>"]]\n1 / (1 - V);',
  });
  await p.exits(0, "run", "--update", { env: { V: "0" } });
  const { stdout } = await p.exits(1, "run", { env: { V: "1" } });
  expect(stdout).toMatch(/- ok\n[\s\S]*\+ error\n[\s\S]*- complete\n[\s\S]*\+ invalid\n/);
});

const IN_VENV = { env: { PATH: `${VENV}/bin:${process.env.PATH}`, ILUA_LUA_INTERPRETER: "lua5.4" } };

for (const [kernel, input, ...wanted] of [
  ["java", "// %%\nnew Object()\n// %%\nnew int[]{1}", "java.lang.Object@<address>", "[I@<address>"],
  ["lua", "print(io.stdout)", "file (<address>)"],
  ["async", 'import warnings; warnings.warn("careful")', "async_kernel_<pid>/"],
  [
    "deno",
    'import process from "node:process"; console.log("(node:" + process.pid + ") Warning")',
    "(node:<pid>) Warning",
  ],
]) {
  withKernel(kernel)(`addresses and process ids of ${kernel} need no setting`, async () => {
    const p = project({ "golden.toml": settingsOf(kernel), "a.input": input });
    expect((await p.exits(1, "run", "--repeat", "2", IN_VENV)).stdout).toContain("1 new");
    for (const text of wanted) expect(p.read("a.output")).toContain(text);
  });
}

/** A case that prints a file's text, in which UUID is new each time, and a way to count the kernels of a run. */
function counted(text, settings = "") {
  const p = project({ "golden.toml": faulty(settings), "a.input": "publish m.json" });
  p.say = (what) => p.write({ "m.json": JSON.stringify([says(what)]) });
  p.starts = async (code, ...args) => {
    p.write({ starts: "" });
    await p.exits(code, ...args, { env: { FAULTY_STARTS: p.at("starts") } });
    return p.read("starts").length;
  };
  p.printed = () => printed(p.json("a.output").steps[0]);
  p.say(text);
  return p;
}

python(
  "an element that is named by the clock, as py3Dmol's is, has one id however many digits that gives",
  async () => {
    const cell = `name = str(time.time_ns())[:int(os.environ["DIGITS"])]
HTML(f'<div id="viewer_{name}"></div><script>viewer_{name}.show({V})</script>')`;
    const p = project({ "golden.toml": `${settingsOf("python3")}setup = "${SETUP}"`, "a.input": cell });
    await p.exits(0, "run", "--update", { env: { V: "0", DIGITS: "17" } });
    for (const DIGITS of ["13", "16"]) await p.exits(0, "run", { env: { V: "0", DIGITS } });
    await p.exits(1, "run", { env: { V: "1", DIGITS: "16" } });
  },
);

test("a new case is recorded twice, a passing one once, and a failing one twice only for a token", async () => {
  const p = counted(`UUID ${KEY}`);
  expect([await p.starts(0, "run", "--update"), p.printed()]).toEqual([2, `<id-1> ${KEY}`]);
  expect(await p.starts(0, "run")).toBe(1);
  expect(await p.starts(0, "run", "--repeat", "1")).toBe(1);
  p.say(`UUID ${OTHER_KEY}`);
  expect([await p.starts(1, "run"), p.printed()]).toEqual([2, `<id-1> ${OTHER_KEY}`]);
  p.say(`gone ${KEY}`);
  expect(await p.starts(1, "run")).toBe(1);
});

test.each([[["--repeat", "1"]], [["--isolation", "none"]]])("with %j only a random UUID is an id", async (flags) => {
  const digest = "d41d8cd98f004204a9800998ecf8427e";
  const p = counted(`UUID ${digest}`);
  expect([await p.starts(1, "run", ...flags), p.printed()]).toEqual([1, `<id-1> ${digest}`]);
});

test("a constant that a scrub hides passes with one recording", async () => {
  const p = counted("key sk-d41d8cd98f004204a9800998ecf8427e", String.raw`scrub = [['sk-\w+', '<key>']]`);
  await p.exits(0, "run", "--update");
  expect([await p.starts(0, "run"), p.printed()]).toEqual([1, "key <key>"]);
});

test("what else differs in the second recording is a warning with its fix, and a fault only with --repeat", async () => {
  const p = project({ "golden.toml": faulty(), "a.input": "lines 0" });
  p.write({ "lines.json": JSON.stringify({ steps: [[[{ label: "took", noise: "whole" }]]] }) });
  expect((await p.exits(1, "run")).stdout).toMatch(/warning: it varies[\s\S]*marker: scrub=.*took[\s\S]*1 new/);
  await p.exits(0, "approve");
  await p.exits(1, "run", "--repeat", "2");
  await p.exits(1, "approve");
});

python("a request's <id-N> is right in a new case that has a constant before it", async () => {
  const p = project({
    "golden.toml": `${settingsOf("python3")}setup = "import hashlib; print(hashlib.md5().hexdigest())"`,
    "a.input": `print(hashlib.md5().hexdigest())
# %% [request] msg_type="create_subshell_request" channel="control"
# %% subshell_id="<id-2>" timeout=5\n6 * 7`,
  });
  await p.exits(0, "run", "--update");
  expect(p.read("a.expected")).toMatch(/d41d8cd98f00b204e9800998ecf8427e[\s\S]*"42"/);
});

python("one more widget renumbers the later ones in one change, which goes with its cause", async () => {
  const sliders = [1, 2, 3].map((n) => `# %% slider ${n}\nw.IntSlider(${n})\n`).join("");
  const p = project({
    "golden.toml": `${settingsOf("python3")}setup = "import ipywidgets as w"`,
    "a.input": `# %% first\nw.Button();\n${sliders}`,
  });
  await p.exits(0, "run", "--update");
  p.edit("a.input", "w.Button();", "w.Button(); w.IntSlider(9);");
  p.edit("a.input", "IntSlider(3)", "IntSlider(4)");
  const { changes } = JSON.parse((await p.exits(1, "run", "--reporter", "json")).stdout).cases[0];
  const kinds = (title) => changes.filter((change) => change.title === title).map(({ kind }) => kind);
  expect(kinds("first")).toEqual(["changed", "added", "added", "added", "renumbered"]);
  expect([kinds("slider 1"), kinds("slider 2")]).toEqual([[], []]);
  const ofFirst = changes.filter(({ title, kind }) => title === "first" && kind !== "renumbered");
  await p.exits(0, "approve", ...ofFirst.flatMap(({ id }) => ["--change", id]));
  p.edit("a.input", "IntSlider(4)", "IntSlider(3)");
  await p.exits(0, "run");
});

python("setup runs again after a restart, takes no count, and must not fail", async () => {
  const p = project({
    "golden.toml": `${settingsOf("python3")}setup = "n = 7; print(n)"`,
    "a.input": "n\n# %% [restart]\n# %%\nn",
  });
  await p.exits(1, "run", "--repeat", "1");
  const results = p
    .json("a.output")
    .steps.flatMap(({ iopub }) => iopub)
    .filter(({ msg_type }) => !/status|input/.test(msg_type));
  expect(results.map(({ content }) => [content.execution_count, content.data])).toEqual(
    Array(2).fill([1, { "text/plain": "7" }]),
  );
  p.edit("golden.toml", "n = 7", "1 / 0");
  expect((await p.exits(1, "run")).stdout).toMatch(/setup must not fail.*ZeroDivisionError/);
});

test("a kernel's own placeholders are neither compared nor replayed as ours, and a numeric time stays a number", async () => {
  const p = counted("");
  const sent = (text) => JSON.stringify([["display_data", { data: { "text/html": text }, metadata: { now: 0 } }]]);
  p.write({ "m.json": sent("<time>1815-12-10</time> <id-1>") });
  // A file cannot hold the time of a run, so the transcript gets that placeholder from an edit.
  await p.exits(0, "run", "--update");
  p.edit("a.expected", /"now": [^}]*/, '"now": "<time:ms:number>"');
  const replay = ["--kernel-cmd", `node '${BIN}' serve --replay '${p.at("a.expected")}' -f {connection_file}`];
  await p.exits(0, "run", ...replay);
  expect(p.read("a.output")).toContain("<!time>1815-12-10</time> <!id-1>");
});

const FORMAT_1 = '{"golden": 1, "steps": []}';

test("--migrate rewrites what passes, variants too, and leaves the rest to review", async () => {
  const p = project({ "golden.toml": faulty(), "m.json": JSON.stringify([says(`${KEY} <time>`)]), "n.json": "[]" });
  p.write({ "a.input": "publish m.json", "b.input": "publish n.json", "a.expected": FORMAT_1, "b.expected": FORMAT_1 });
  const echo = ["--variant", "echo", "--kernel", "echo"];
  await p.exits(0, "run", "--update");
  await p.exits(0, "run", "--update", "a.input", ...echo);
  p.write({ "a.copy.expected": p.read("a.expected") });
  const formats = () => ["a", "a.copy", "a.echo", "b"].map((name) => p.json(`${name}.expected`).golden);
  expect((await p.exits(0, "run")).stdout).toContain('2 cases in format 1; "golden run --migrate"');
  expect(p.read("a.expected")).toContain("<id-1> <time>");

  p.write({ "n.json": JSON.stringify([says("changed")]) });
  expect((await p.exits(1, "run", "--migrate")).stderr).toMatch(
    /a.copy.expected is not migrated[\s\S]*a.echo.expected is not migrated/,
  );
  expect([formats(), p.json("b.output").golden]).toEqual([[4, 1, 1, 1], 4]);
  expect(p.read("a.expected")).toContain(`${KEY} <!time>`);
  await p.exits(0, "approve");
  await p.exits(0, "run", "--migrate", "a.input", ...echo);
  await p.exits(0, "run", "--migrate", "a.input", "--variant", "copy");
  expect(formats()).toEqual([4, 4, 4, 4]);
  expect((await p.exits(0, "run", { env: { CI: "1" } })).stdout).not.toContain("format");
});

/** A case on ipykernel that is approved in an old format. */
async function approvedIn(format, code) {
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": `import os, secrets, uuid\n${code}` });
  p.write({ "a.expected": `{"golden": ${format}, "steps": []}`, "made.py": "uuid.uuid4()" });
  await p.exits(0, "run", "--update");
  return p;
}

python.each(["secrets.token_hex(20)", "uuid.uuid4().hex", "uuid.uuid3(uuid.uuid4(), 'a')"])(
  "--migrate fails a format-1 case whose UUID has become %s, and rewrites nothing",
  async (made) => {
    const p = await approvedIn(1, 'print(eval(open("made.py").read()))');
    const approved = p.read("a.expected");
    p.write({ "made.py": made });
    expect((await p.exits(1, "run", "--migrate")).stdout).toMatch(/- <id-\d>/);
    expect(p.read("a.expected")).toBe(approved);
  },
);

python.each([
  [2, "print(uuid.uuid4(), os.__file__)"],
  [2, "print(secrets.token_hex(16)); import warnings, json; warnings.warn(json.__file__)"],
  [3, "print(secrets.token_hex(16), os.__file__); open('out', 'w').close() if os.path.exists('w') else None"],
])("--migrate moves a passing case of format %i with an id and a path: %s", async (format, code) => {
  const p = await approvedIn(format, code);
  p.write({ w: "" });
  await p.exits(0, "run", "--migrate");
  expect(p.json("a.expected").golden).toBe(4);
  await p.exits(0, "run");
});

test("the library records in the format of the .expected, or else in 1, unless it is told", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  const formatOf = async (options) =>
    (await record(parseCase(readFileSync(p.at("a.input")), p.at("a.input")), options)).golden;
  expect([await formatOf(), await formatOf({ format: 2 })]).toEqual([1, 2]);
  await expect(formatOf({ format: 9 })).rejects.toMatchObject({ name: "UsageError" });
  await p.exits(0, "run", "--update");
  expect(await formatOf()).toBe(4);
});

test("a variant's file that lags behind its case is still no orphan", async () => {
  const p = project({ "golden.toml": ECHO, "a.input": "one" });
  await p.exits(0, "run", "--update", "--variant", "v");
  p.write({ "a.input": "two" });
  await p.exits(0, "run", "--update");
  expect((await p.exits(0, "approve", "--prune")).stdout).toContain("Nothing to prune");
});
