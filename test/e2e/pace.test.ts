import { expect, test } from "vitest";
import { faulty } from "../support/kernels.ts";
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
