import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inBrowser, withPage } from "../support/browser.ts";
import { faulty, PYTHON, ROOT, settingsOf, specOf, withKernel } from "../support/kernels.ts";
import { ifLong } from "../support/long.ts";
import { ECHO, project } from "../support/project.ts";

async function check(p, code, ...args) {
  const { kernels } = JSON.parse((await p.exits(code, "check", "--reporter", "json", ...args)).stdout);
  const [{ checks, findings }] = kernels;
  return {
    findings,
    ...Object.fromEntries(checks.map(({ name, result, detail }) => [name, detail ? `${result}: ${detail}` : result])),
  };
}

test.for(
  [
    ...ifLong(
      [
        "ir",
        {
          "comm-info": 'fail: comm_info_reply: content.comms is missing: it is nested under a second "content"',
          interrupt: "pass",
        },
      ],
      ["xpython", { "history-tail": expect.stringMatching(/^fail: .*history\[\]\[0\] must be int, not str$/) }],
    ),
    [
      "deno",
      {
        "abort-queue": expect.stringMatching(/^fail: .*queued behind an error ran/),
        "output-before-idle": "fail: it prints after idle",
      },
    ],
  ].filter(([name]) => withKernel(name) === test),
)("check reports what %s does wrong", async ([name, expected]) => {
  const p = project({ "golden.toml": settingsOf(name) });
  expect(await check(p, 1)).toMatchObject({
    stdout: "pass",
    "wire-format": "pass",
    ...expected,
  });
});

withKernel("python3")("ipykernel passes every check, with two known findings", async () => {
  const { findings, ...results } = await check(project(), 0, specOf("python3"));
  expect(new Set(Object.values(results))).toEqual(new Set(["pass"]));
  expect(findings.map(({ level, name }) => `${level} ${name}`)).toEqual([
    "should execution-count",
    "should aborted-without-count",
  ]);
});

withKernel("python3")(
  "--samples adds a language, and a stream under the key data gets a finding that names text",
  async () => {
    const kernel = readFileSync(`${ROOT}/golden/wrapper/tally_kernel.py`, "utf8").replace(
      '"text": text',
      '"data": text',
    );
    const p = project({ "kernel.py": kernel, "tally.toml": 'languages = ["tally"]\nstdout = "show a"' });
    const results = await check(
      p,
      1,
      "--samples",
      "tally.toml",
      "--kernel-cmd",
      `'${PYTHON}' kernel.py -f {connection_file}`,
    );
    expect(results.stdout).toBe(
      'fail: no "hello, world" on stdout; stream: content.text is missing: there is "data" instead',
    );
    expect(results.stderr).toBe('not tested: no "stderr" sample for this kernel');
    p.write({ "tally.toml": '\nstdot = ""' });
    expect((await p.exits(2, "check", "echo", "--samples", "tally.toml")).stderr).toContain(
      'tally.toml:2: unknown sample "stdot"',
    );
  },
);

inBrowser("the matrix has a column for each kernel, and a failure opens to its messages", async () => {
  const p = project({ "golden.toml": faulty() });
  const { stdout } = await p.exits(
    1,
    "check",
    "echo",
    "k",
    "nowhere",
    "--reporter",
    "html=m.html",
    "--reporter",
    "markdown=m.md",
  );
  expect(stdout).toMatch(/^bad-signature +pass +fail +not tested$/m);
  expect(stdout).toContain("nowhere did not start");
  expect(p.read("m.md")).toMatch(
    /\| bad-signature \| pass \| \*\*fail\*\* \| not tested \|[\s\S]*<summary>bad-signature: fail[\s\S]*kernel_info_reply/,
  );
  await withPage(p.at("m.html"), async (page, incidents) => {
    await page.locator("tr:has(th:text-is('bad-signature')) a").first().press("Enter");
    await page.locator("#bad-signature-1 details summary").press("Enter");
    expect(await page.locator("#bad-signature-1").innerText()).toContain("kernel_info_reply");
    expect(incidents).toEqual([]);
  });
  await p.exits(125, "check", "nowhere");
});

test("--installed runs the cases beside each kernel.json, and writes nothing there", async () => {
  const argv = [
    "sh",
    "-c",
    `touch litter; exec node '${ROOT}/dist/tools/serve/echo-main.js' "$0"`,
    "{connection_file}",
  ];
  const p = project({
    "data/kernels/mine/kernel.json": JSON.stringify({ argv }),
    "data/kernels/mine/test/a.input": "a",
    "golden.toml": ECHO,
  });
  await p.exits(0, "run", "--update");
  const suite = () =>
    readdirSync(p.at("data/kernels/mine/test")).map((name) => p.read(`data/kernels/mine/test/${name}`));
  p.edit("data/kernels/mine/test/a.expected", '"text": "a"', '"text": "b"');
  const [before, options] = [suite(), { env: { JUPYTER_PATH: p.at("data") } }];
  expect((await p.exits(1, "run", "--installed", options)).stdout).toContain("- b");
  expect(suite()).toEqual(before);
  p.edit("data/kernels/mine/test/a.expected", '"text": "b"', '"text": "a"');
  await p.exits(0, "run", "--installed", "--kernel", "mine", options);
  await p.exits(2, "run", "--installed", "--kernel", "echo", options);
});

test("a check with no sample, or whose sample does not do its part, is not tested, and says why", async () => {
  const p = project({
    "golden.toml": faulty(),
    "s.toml": 'stdout = "hello, world"\nslow_error = "fine"\nsleep = "over"',
  });
  const { stdout } = await p.exits(1, "check", "--samples", "s.toml", "--timeout", "2");
  expect(stdout).toMatch(/not tested +abort-queue: the "slow_error" sample gave no error reply/);
  expect(stdout).toMatch(/not tested +interrupt: the "sleep" sample ended at once/);
  expect(stdout).toMatch(/checks had no code sample in the language "faults" \(stderr, .*--samples FILE/);
  expect(stdout).not.toContain("undefined");
});

test("a kernel that hangs up on a forged request, or takes long to exit, passes; one that ignores requests does not", async () => {
  const p = project({ "golden.toml": faulty('env = { EXIT_MS = "3500" }\nsetup = "notes-process"', "hangs-up") });
  const results = await check(p, 1);
  expect(results).toMatchObject({ "bad-signature": "pass", shutdown: "pass", "execution-count": "pass" });
  expect(results["empty-completion"]).toBe("unsupported: no complete_reply came");
  // The setting `setup` has run in each of several processes, and only once in each.
  const processes = p.read("processes").trim().split("\n");
  expect([processes.length > 1, new Set(processes).size]).toEqual([true, processes.length]);
});

test("--baseline fails on what is not in the file, and --update keeps its marks, its comments and other kernels", async () => {
  const p = project({ "golden.toml": ECHO, "notes.toml": 'name = "mine"' });
  const against = (code, ...flags) => p.exits(code, "check", "--baseline", "known.toml", ...flags);
  expect((await against(2)).stderr).toContain('"--update" writes it');
  await p.exits(2, "check", "--update");
  await p.exits(2, "check", "--update", "--baseline", "notes.toml");
  await against(0, "--update");
  const written = p.read("known.toml");
  const edited = `${written.replace('restart = "pass"', '# Under load.\nrestart = "varies" # why')}"x: y" = "varies"\n\n[other.checks]\nstdout = "fail"\n\n[other.findings]\n`;
  p.write({
    "known.toml": edited.replace('stdout = "pass"', 'stdout = "fail"').replace('"x: y"', '"gone: it" = "must"\n"x: y"'),
  });
  const { stdout } = await against(1, "--reporter", "json");
  expect(JSON.parse(stdout).kernels[0].unexpected).toEqual(["stdout: fail, now pass", "no longer found gone: it"]);
  await against(0, "--update");
  expect([p.read("known.toml"), p.read("notes.toml")]).toEqual([edited, 'name = "mine"']);
  await against(0);
});

test("a setup that fails is an error that names it", async () => {
  const p = project({ "golden.toml": faulty('setup = "fails"') });
  expect((await p.exits(125, "check")).stdout).toContain("setup must not fail");
});
