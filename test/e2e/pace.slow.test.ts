import { expect, test } from "vitest";
import { faulty, settingsOf, withKernel } from "../support/kernels.ts";
import { printed, project } from "../support/project.ts";

const NAMES = ["a", "b", "c", "d"];

async function approved(options = {}) {
  const steps = NAMES.map((name) => `# %% ${options[name] ?? ""}\nlags ${name}\n`);
  const p = project({ "golden.toml": faulty(), "a.input": steps.join("") });
  await p.exits(0, "run", "-u");
  return p;
}

/** What a passing run sends from its first step on: `x` for a step, and `.` for any round trips. */
async function requestsOf(p) {
  await p.exits(0, "run", { env: { FAULTY_REQUESTS: p.at("requests") } });
  const signs = p
    .read("requests")
    .replace(/(?:kernel_info_request\n)+/g, ".")
    .replaceAll("execute_request\n", "x");
  return /x[x.]*/.exec(signs)[0];
}

test.each([
  [{}, "xxxx."],
  [{ c: 'ignore="stderr"' }, "xx.x.x."],
  [{ b: 'scrub=[["late", ""]]' }, "x.x.xx."],
  [{ d: "record=false" }, "xxx.x."],
])("a step is left at once only if neither it nor the next has a tolerance: %j", async (options, requests) => {
  expect(await requestsOf(await approved(options))).toBe(requests);
});

test("a late line in any step fails the case, and stands in that step", async () => {
  const p = await approved({ d: 'ignore="stdout"' });
  for (const name of ["a", "b", "c"]) {
    p.write({ lag: name });
    await p.exits(1, "run");
    const lines = NAMES.map((each) => (each === "d" ? "" : `${each}\n${each === name ? "late\n" : ""}`));
    expect(p.json("a.output").steps.map(printed)).toEqual(lines);
  }
});

test("a late line that does not come again fails it all the same", async () => {
  const p = await approved();
  p.write({ lag: "a once" });
  expect((await p.exits(1, "run")).stdout).toMatch(/\+ late[\s\S]*only in recording 1 of 2: late/);
});

const python = withKernel("python3");

python.each([
  ["a carriage return", String.raw`for i in (10, 100): print(f"\r{i}%", end="")`],
  ["a backspace", String.raw`print("12\b3")`],
  ["an erased line", String.raw`print("waiting\r\x1b[2Kdone")`],
])("a passing case that redraws with %s runs once", async (_, code) => {
  const cache = 'print(os.path.exists("cache"))\nwith open("cache", "a") as file: file.write("x")';
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": `import os\n# %%\n${code}\n# %%\n${cache}` });
  await p.exits(0, "run", "-u", "--repeat", "1");
  p.remove("cache");
  await p.exits(0, "run");
  expect(p.read("cache")).toBe("x");
});

// The fake kernel's timer rings at the next round trip, which only a careful recording makes. So no clock decides the test.
test.each([
  ["a word", "word"],
  ["a number", "number"],
  ["a line", "line"],
])("%s that depends on the pace varies at approval, and --fix writes settle", async (_, kind) => {
  const source = `# %% starts\nsetTimeout\n# %% reads\ntimer-state ${kind}\n`;
  const p = project({ "golden.toml": faulty(), "a.input": source });
  expect((await p.exits(1, "run")).stdout).toContain("warning: it varies between runs");
  await p.exits(0, "run", "--fix", "-u");
  expect(p.read("a.input")).toBe(source.replace("starts", "starts settle=1"));
  await p.exits(0, "run");
});

test("so it does in steps that are added to an approved case", async () => {
  const p = await approved();
  p.edit("a.input", /$/, "# %%\nsetTimeout\n# %%\ntimer-state word\n");
  expect((await p.exits(1, "run")).stdout).toContain("add settle=1 to the step at line 9");
});

python.each([
  ["its name", "print(asyncio.create_task(asyncio.sleep(0)).get_name())"],
  ["its repr", "asyncio.create_task(asyncio.sleep(0))"],
  ["a log line", 'import logging\nlogging.warning("in %s", asyncio.current_task().get_name())\nawait asyncio.sleep(0)'],
])("a task is stable by %s, whatever golden has asked the kernel", async (_, code) => {
  const steps = ["import asyncio", "print(1)", "print(2)", code];
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": steps.join("\n# %%\n") });
  expect((await p.exits(0, "run", "-u")).stdout).not.toContain("warning");
  expect(p.read("a.expected")).toMatch(/Task-<id-\d>/);
  await p.exits(0, "run");
});
