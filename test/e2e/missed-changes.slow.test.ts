import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import fc from "fast-check";
import { compare, parseCase, readTranscript, record, runSuite } from "jupyter-golden";
import { expect, test } from "vitest";
import { withKernel } from "../support/kernels.ts";
import { caseOf, onPython, resultOf, titlesOf } from "../support/missed-changes.ts";
import { notebook } from "../support/notebooks.ts";
import { ECHO, printed, project } from "../support/project.ts";
import { SEEDED } from "../support/transcripts.ts";

const python = withKernel("python3");
const formatted = (golden) => JSON.stringify({ golden, steps: [] });

python("an id that holds a word is left whole, and --fix keeps the word tested", async () => {
  const p = onPython({ "a.input": 'print(f"Job_{D}_{secrets.token_hex(5)}")' });
  await p.exits(0, "run", "--fix", "-u");
  expect(printed(p.json("a.expected").steps[0])).toMatch(/^Job_PASSED_</);
  await p.exits(0, "run");
});

python("a row of indexes is stable, whichever is the kernel's process id", async () => {
  const p = onPython({ "a.input": 'for i in range(os.getpid() - 3, os.getpid() + 3): print(f"w[{i}]: ok")' });
  await p.exits(1, "run", "--repeat", "1");
  expect(p.read("a.output")).not.toContain("<pid>");
  p.write({ "a.input": 'print("\\n".join(f"w[{i}]: ok" for i in range(32769)))' });
  await p.exits(0, "run", "-u", "--repeat", "3");
});

python("a step that begins to raise is approved with a warning that names the error", async () => {
  const p = onPython({
    "a.input": caseOf({
      plain: '{"PASSED": 1}[D]',
      'tolerant expect="any"': 'assert D == "PASSED"',
      'failing expect="error"': '1 / 0 if D == "PASSED" else absent',
      'as before expect="error"': "int(D)",
    }),
  });
  await p.exits(0, "run", "-u");
  const approved = p.read("a.expected");
  const warned = ({ all }) => all.match(/(?<=^warning: .*?: )\w+Error/gm);
  p.write({ "data.txt": "FAILED" });
  expect(warned(await p.exits(0, "run", "-u"))).toEqual(["KeyError", "AssertionError", "NameError"]);
  p.write({ "a.expected": approved });
  await p.exits(1, "run");
  expect(warned(await p.exits(0, "approve"))).toEqual(["KeyError", "AssertionError", "NameError"]);
  expect(warned(await p.exits(0, "run"))).toBeNull();
});

python("the shell does not choose how output is drawn, and an older format warns that it does", async () => {
  const cells = {
    plots: "import matplotlib.pyplot as plt\nplt.plot([0, 1]);",
    others: 'print(plt.rcParams["lines.linewidth"], os.environ.get("PLOTLY_RENDERER"))',
  };
  const p = onPython({ "a.input": caseOf(cells), "../home/.config/matplotlib/matplotlibrc": "lines.linewidth: 9" });
  // Without its font cache matplotlib builds one, and says so if that is slow.
  const shell = {
    env: { MPLBACKEND: "Agg", PLOTLY_RENDERER: "svg", XDG_CACHE_HOME: `${homedir()}/.cache`, GOLDEN_CACHE_DIR: p.base },
  };
  expect((await p.exits(0, "run", "-u", shell)).stdout).not.toContain("warning");
  expect(p.read("a.expected")).toMatch(/image\/png[\s\S]*1\.5 None/);

  p.write({ "a.expected": formatted(2) });
  expect((await p.exits(0, "run", "-u", shell)).stdout).toMatch(/warning: .*format 2 .*inherits MPLBACKEND/);
  expect(p.read("a.expected")).toContain("9.0 svg");
  p.remove("a.expected");
  p.edit("golden.toml", /$/, '[env]\nMPLBACKEND = "$MPLBACKEND"\nMPLCONFIGDIR = "$HOME/.config/matplotlib"');
  await p.exits(0, "run", "-u", shell);
  expect(p.read("a.expected")).toContain("9.0 None");
  expect(p.read("a.expected")).not.toContain("image/png");
});

python("--fix writes no scrub for rows in another order", async () => {
  const cells = {
    polars: 'import polars\npolars.DataFrame({"year": [2019, 2020, 2021, 2021, 2022]}).group_by("year").len()',
    "pandas with a fresh index":
      'import pandas\npandas.DataFrame({"year": range(2019, 2025)}).sample(frac=1, ignore_index=True, random_state=os.getpid())',
    "a list beside a timing":
      'print(sorted(range(2019, 2025), key=lambda _: os.urandom(4)))\nprint("took", time.perf_counter())',
  };
  const p = onPython({ "a.input": caseOf(cells) });
  const { variations, fixes } = await resultOf(p, 1, "--fix", "-u");
  expect(titlesOf(variations)).toEqual(Object.keys(cells));
  for (const { advice } of variations) expect(advice).toMatch(/^the same rows come in another order; sort them/);
  expect([fixes, p.read("a.input")]).toEqual([undefined, caseOf(cells)]);
});

const label = fc.constantFrom("took", "size", "job", "due", "port", "seen");

/** Python for each kind of noise that a rule or --fix takes out. */
const NOISE = {
  uuid: "uuid.uuid4()",
  hex: "secrets.token_hex(16)",
  base64: "'x7Y' + secrets.token_urlsafe(30).translate({45: 48, 95: 49})",
  seconds: "int(time.time())",
  iso: "datetime.datetime.now().isoformat()",
  ctime: "time.ctime()",
  address: "object()",
  path: "tempfile.mktemp()",
  pid: "f'(pid={os.getpid()})'",
  redraw: "'.' * random.randint(1, 9) + '\\r\\x1b[2K'",
  colour: "f'\\x1b[3{random.randint(1, 7)}m'",
  timing: "f'{random.random():.6f} s'",
  "last digits": "2.25 + random.random() * 1e-7",
  "short hex": "'0x' + secrets.token_hex(5)",
  name: "'tmp_' + secrets.token_hex(3) + 'x7Y' + secrets.token_hex(2)",
};
const datum = fc.oneof(
  fc.constant(["PASSED", "FAILED"]),
  fc.constant(["AuthenticationFailedError", "AuthenticationPassedError"]),
  fc.nat(99_999).map((n) => [`${n}`, `${n + 1}`]),
  fc.nat(99_999).map((n) => [`${n}.67`, `${n}.68`]),
  fc.uuid({ version: 4 }).map((id) => [id, id.replace(/.$/, (last) => (last === "0" ? "1" : "0"))]),
);

python("one change in the data beside noise of any kind always fails", async () => {
  const kinds = Object.keys(NOISE).flatMap((kind) => [kind, kind, kind]);
  const layouts = fc.sample(fc.tuple(label, fc.noBias(datum), fc.constantFrom(" ", ", ", "\\n", " | ")), {
    ...SEEDED,
    numRuns: kinds.length,
  });
  const cells = layouts.map(([word, , between], at) => [
    `${at} ${kinds[at]}`,
    `print("${word} ", ${NOISE[kinds[at]]}, "${between}", "value ", data[${at}], sep="")`,
  ]);
  const dataWith = (isChanged) => layouts.map(([, values], at) => values[Number(isChanged(at))]).join(" ");
  const p = onPython({
    "a.input": `data = D.split()\n${caseOf(Object.fromEntries(cells))}`,
    "data.txt": dataWith(() => false),
  });
  await p.exits(0, "run", "--fix", "-u");
  await p.exits(0, "run");
  // A step's verdict does not hang on another's, but a case's number of recordings does: so one at a time, and all.
  for (const planted of [
    ...fc.sample(fc.noBias(fc.nat(kinds.length - 1)), { ...SEEDED, numRuns: 6 }).map((at) => [at]),
    [...kinds.keys()],
  ]) {
    p.write({ "data.txt": dataWith((at) => planted.includes(at)) });
    expect(titlesOf((await resultOf(p, 1)).changes)).toEqual(planted.map((at) => cells[at][0]));
  }
});

python.each([
  ["gains a cell", ["1", "2", "print('took', random.random())"]],
  ["loses one", ["1"]],
  ["has another", ["1", "print('took', random.random(), 2)"]],
])("a notebook that %s while --fix is at an earlier case is left as it was saved", async (_, cells) => {
  const p = onPython({
    "a.input": "import shutil; shutil.copy('saved', 'n.ipynb');",
    "n.ipynb": notebook(["1", "print('took', random.random())"]),
    saved: notebook(cells),
  });
  const { stdout } = await p.exits(2, "run", "--fix", "--repeat", "2", "-j", "1", "a.input", "n.ipynb");
  expect(stdout).toContain("n.ipynb changed while it was being recorded");
  expect(p.read("n.ipynb")).toBe(notebook(cells));
});

python.each([
  ["a UUID", 'print(os.environ["V"] * 8 + "-8a3c-4f0e-9d5c-1c2b3a4d5e6f")'],
  ["a moment's kind", 'print([time.time(), time.ctime()][os.environ["V"] == "b"])'],
  ["a short address", 'print("<T at 0x" + os.environ["V"] * 7 + ">")'],
])(
  "a variant's --migrate leaves the plain run passing where format 1 hid %s, and the other way round",
  async (_, code) => {
    const p = onPython({ "a.input": code, "a.expected": formatted(1) });
    const plain = (...flags) => p.exits(0, "run", ...flags, { env: { V: "a" } });
    const variant = (...flags) => p.exits(0, "run", "--variant", "b", ...flags, { env: { V: "b" } });
    await plain("-u");
    const approved = p.read("a.expected");
    await variant("--migrate");
    expect([p.read("a.expected"), p.json("a.b.expected").golden]).toEqual([approved, 4]);
    await variant();

    p.write({ "a.b.expected": approved });
    await plain("--migrate");
    expect([p.json("a.expected").golden, p.read("a.b.expected")]).toEqual([4, approved]);
    await plain();
  },
);

test.each([
  ["n.ipynb", "m.ipynb", ["one", "two"]],
  ["n.ipynb", "docs/n.ipynb", ["one", "two"]],
  ["n.ipynb", "m.ipynb", ["one", "two", "three"]],
])("after a move of %s to %s the advice is to move its .expected, and --prune keeps that", async (from, to, cells) => {
  const p = project({ "golden.toml": ECHO, [from]: notebook(["one", "two"]), "stray.ipynb": notebook(["other"]) });
  await p.exits(0, "run", "-u", from);
  p.remove(from);
  p.write({ [to]: notebook(cells) });
  const advice = `it fits ${to}, so move the .expected: mv ${from}.expected ${to}.expected`;
  expect((await p.exits(2, "run")).stderr).toContain(advice);
  p.write({ "a.input": "a" });
  const { stdout } = await p.exits(1, "run", "-u", { env: { CI: "1" } });
  expect(stdout).toContain(advice);
  expect(stdout).not.toContain("--prune");
  expect((await p.exits(1, "approve", "--prune")).stderr).toContain(advice);
  p.remove(to);
  await p.exits(0, "approve", "--prune");
  expect(p.has(`${from}.expected`)).toBe(false);
});

python("the library's runSuite and record agree, though they record in different formats", async () => {
  const p = onPython({ "a.input": caseOf({ a: "print(time.time())", b: "time.ctime()", c: 'print("<id-1>", D)' }) });
  const [{ transcript }] = (await runSuite([p.dir])).cases;
  const recorded = () => record(parseCase(readFileSync(p.at("a.input")), p.at("a.input")));
  expect(compare(readTranscript(transcript), await recorded())).toEqual([]);
  p.write({ "data.txt": "FAILED" });
  expect(compare(readTranscript(transcript), await recorded())).toMatchObject([
    { formats: "from format 4 to format 1" },
  ]);
});

test.each([
  ["hashes", (hash) => hash],
  ["hashes that begin alike", (hash) => `${"0".repeat(44)}${hash.slice(0, 20)}`],
  ["names of elements", (hash) => `<p id="n-${hash.slice(0, 8)}">`],
])("40,000 %s that stand in the case are constants", async (_, form) => {
  const lines = Array.from({ length: 40_000 }, (_, n) => form(createHash("sha256").update(`${n}`).digest("hex")));
  const p = project({ "golden.toml": ECHO, "a.input": lines.join("\n") });
  await p.exits(1, "run", "--repeat", "1");
  expect(printed(p.json("a.output").steps[0]).split(/\n,?/)).toEqual(lines);
});
