// Every file in 1/, 2/ and 3/ was written for or by the release of that format, and is never edited or migrated.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { ROOT, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";

const RELEASES = [
  {
    format: 1,
    variant: "other.1",
    suites: { ipykernel: "python3", wrapper: "python3", ir: "ir", bash: "bash", "xeus-python": "xpython" },
  },
  {
    format: 2,
    variant: "other",
    suites: { notebooks: "python3", evidence: "python3", fixed: "python3", ir: "ir", bash: "bash" },
  },
  {
    format: 3,
    variant: "other",
    suites: { notebooks: "python3", figures: "python3", evidence: "python3", ir: "ir", bash: "bash" },
  },
];

const fixture = (format, name) => JSON.parse(readFileSync(path.join(ROOT, `test/release/${format}`, name), "utf8"));

/** A copy of the fixtures, as deep in a repository as they are in this one, since their paths lead out of them. */
function released(format) {
  const fixtures = `test/release/${format}`;
  const p = project({ ".git/HEAD": "" });
  cpSync(path.join(ROOT, fixtures), p.at(fixtures), { recursive: true });
  for (const name of ["bin", "node_modules", ".kernels", "test/kernels"]) {
    if (existsSync(path.join(ROOT, name))) symlinkSync(path.join(ROOT, name), p.at(name));
  }
  const within = (folder = "", env = {}) => ({ cwd: p.at(path.join(fixtures, folder)), env });
  return { p, within, read: (name) => p.read(path.join(fixtures, name)) };
}

/** Later releases may add fields. Times, and the ids of changes, were never the same for ever. */
function asReleased(value) {
  if (Array.isArray(value)) return value.map(asReleased);
  if (typeof value !== "object" || value === null) return value;
  const fields = Object.entries(value).map(([key, item]) => {
    if (key === "duration_ms") return [key, expect.any(Number)];
    return [key, key === "id" ? expect.stringMatching(/^[0-9a-f]{8}$/) : asReleased(item)];
  });
  return Object.fromEntries(fields);
}

async function expectSameBytes(format, folder, ...flags) {
  const { p, within, read } = released(format);
  const env = { HOME: process.env.HOME, GOLDEN_CACHE_DIR: p.at("cache"), PLOTLY_RENDERER: "svg" };
  await p.exits(0, "run", folder, ...flags, within("", env));
  const outputs = glob.sync(`${folder}/**/*.output`, within());
  expect(outputs.length).toBeGreaterThan(0);
  for (const output of outputs) expect(read(output)).toBe(read(output.replace(/output$/, "expected")));
}

describe.each(RELEASES)("the release of format $format", ({ format, variant, suites }) => {
  test.each(["echo", "faulty", "deno"])("the suite %s passes, with the same bytes", (name) =>
    expectSameBytes(format, name),
  );

  for (const [folder, kernel] of Object.entries(suites)) {
    withKernel(kernel)(`the suite ${folder} passes, with the same bytes`, () =>
      expectSameBytes(format, folder, "--require-kernels"),
    );
  }

  test("a variant passes, and is no orphan", async () => {
    const { p, within } = released(format);
    const kernel = ["--kernel-cmd", "node ../../kernels/faulty.js {connection_file}"];
    await p.exits(0, "run", "echo/variant.input", "--variant", variant, ...kernel, within());
    expect((await p.exits(0, "approve", "--prune", "echo", within())).stdout).toContain("Nothing to prune");
  });

  test("the commands have their flags, and the library its functions", async () => {
    const { flags, exports } = fixture(format, "surface.json");
    const p = project();
    for (const [command, names] of Object.entries(flags)) {
      const { stdout } = await p.exits(0, command, "--help");
      expect(stdout.match(/(?<=^ {2})(?:-\w, )?--[\w-]+(?: [<[]\S+)?/gm)).toEqual(expect.arrayContaining(names));
    }
    expect(Object.keys(await import("jupyter-golden"))).toEqual(expect.arrayContaining(exports));
  });

  test("the results of run, check and bisect have their fields, and the exit codes are the same", async () => {
    const { p, within } = released(format);
    const json = async (...args) => JSON.parse((await p.exits(...args)).stdout);
    const results = fixture(format, "results.json");
    // A case with no .expected is recorded in the newest format.
    for (const each of results.cases)
      if (/^(?:new|fault)\./.test(each.path)) Object.assign(each, { transcript: undefined, format: undefined });
    const expected = asReleased(JSON.parse(JSON.stringify(results)));
    const run = ["run", "--shard", "1/1", "--reporter", "json"];
    expect(await json(2, ...run, within("pending", { FAULTY_VERSION: "2" }))).toMatchObject(expected);
    const [checked, { kernels }] = [
      await json(0, "check", "echo", "--reporter", "json", within()),
      fixture(format, "check.json"),
    ];
    // Later checks come after the released ones.
    checked.kernels[0].checks.length = kernels[0].checks.length;
    // The advice goes on with a page of the manual, and a page may move.
    if (kernels[0].advice) kernels[0].advice = expect.stringContaining(kernels[0].advice.split("Write ")[0]);
    expect(checked).toMatchObject({ ...fixture(format, "check.json"), kernels });
    const kernel = ["--kernel-cmd", "sh start.sh {version} {connection_file} ../../../.."];
    expect(
      await json(0, "bisect", "a.input", "--versions", "a,b", ...kernel, "--json", within("bisect")),
    ).toMatchObject(asReleased(fixture(format, "bisect.json")));
    await p.exits(1, "run", "new.input", within("pending"));
    await p.exits(125, "run", "new.input", "--kernel", "not-installed", within("pending"));
  });

  test("its results can be reported and approved, and so can its output", async () => {
    const { p, within, read } = released(format);
    mkdirSync(p.at("reports"));
    const reporters = ["html", "junit", "markdown"].flatMap((name) => [
      "--reporter",
      `${name}=${p.at("reports")}/${name}`,
    ]);
    expect((await p.exits(2, "report", "results.json", ...reporters, within())).stdout).toContain("+ new");
    await p.exits(0, "approve", "--from", "../results.json", "changed.input", "new.input", within("pending"));
    expect(read("pending/changed.expected")).toBe(read("changed.recorded"));
    await p.exits(0, "run", "changed.input", "new.input", within("pending"));

    const other = released(format);
    other.p.write({ [`test/release/${format}/pending/changed.output`]: read("changed.recorded") });
    await other.p.exits(0, "approve", "changed.input", other.within("pending"));
    expect(other.read("pending/changed.expected")).toBe(read("changed.recorded"));
  });
});

withKernel("python3").each([2, 3])(
  "a program that uses the library gets the results that it got from the release of format %i",
  async (format) => {
    const { p, within } = released(format);
    const program = path.join(ROOT, `test/release/${format}/library/program.js`);
    const { stdout, stderr } = await p.exec(process.execPath, [program], within("library"));
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toMatchObject(asReleased(fixture(format, "library/results.json")));
  },
);

describe("what came with the release of format 3", () => {
  /** Runs golden in a folder of the fixtures, and gives its JSON results. */
  async function resultsIn(folder, code, ...args) {
    const { p, within } = released(3);
    const options = within(folder, { HOME: process.env.HOME, GOLDEN_CACHE_DIR: p.at("cache") });
    return JSON.parse((await p.exits(code, ...args, "--reporter", "json", options)).stdout);
  }

  test("numbers whose last digits differ from the approved ones pass under rtol and atol", async () => {
    const { p, within, read } = released(3);
    await p.exits(0, "run", "tolerant", within());
    expect(read("tolerant/numbers.output")).not.toBe(read("tolerant/numbers.expected"));
  });

  // The picture was approved on matplotlib 3.10.8, which is older than the one that the tests install.
  withKernel("python3")('a figure that is only redrawn passes under figures = "content"', async () => {
    const { cases } = await resultsIn("redrawn", 0, "run");
    expect(cases).toMatchObject([{ status: "passed", redrawn: 1 }]);
  });

  // nbclient saved these notebooks, in a folder that was then renamed to /home/ana/analysis in their outputs.
  withKernel("python3")("notebooks pass against their stored outputs, and against nothing", async () => {
    const { cases } = await resultsIn("", 0, "run", "stored", "nothing");
    expect(cases).toMatchObject([
      { path: "nothing/runs.ipynb", status: "passed", against: "nothing" },
      { path: "stored/saved.ipynb", status: "passed", against: "stored" },
    ]);
  });

  withKernel("python3")("a stale notebook and one that raises an error fail with the same results", async () => {
    // The transcript of a notebook with no .expected is in the newest format.
    const cases = fixture(3, "failing/results.json").cases.map(
      ({ transcript: _text, format: _format, ...rest }) => rest,
    );
    const results = await resultsIn("", 1, "run", "--against", "stored", "failing");
    expect(results.cases).toMatchObject(asReleased(cases));
  });

  // The faulty kernel leaves five requests unanswered, and waiting for those takes 25 seconds.
  test.each(process.env.GOLDEN_TEST_ALL ? ["echo", "faulty"] : ["echo"])("the baseline of %s holds", async (kernel) => {
    const { p, within } = released(3);
    const { stdout } = await p.run(
      "check",
      kernel,
      "--baseline",
      "check.toml",
      "--reporter",
      "json",
      within("baseline"),
    );
    const [{ checks, unexpected }] = JSON.parse(stdout).kernels;
    // A check that a later release adds is reported as not listed.
    const later = checks.slice(fixture(3, "check.json").kernels[0].checks.length);
    expect(unexpected).toEqual(later.map(({ name, result }) => `${name}: not listed, now ${result}`));
  });
});
