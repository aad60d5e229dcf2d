import { expect, test } from "vitest";
import { otherSystemReason } from "../../src/case/systems.ts";
import { ECHO, project } from "../support/project.ts";
import { caseOf } from "../support/transcripts.ts";

test("systems skips a case elsewhere with a reason, and a case's own list replaces its folder's", async () => {
  const p = project({
    "golden.toml": `${ECHO}systems = ["linux", "macos", "windows"]`,
    "everywhere.input": "x",
    "windows.input": '# %% [settings] systems=["Windows"]\n# %%\nx',
  });
  const { stdout } = await p.exits(0, "run", "--update");
  expect(stdout).toMatch(/the case is only for windows, and this system is (?:linux|macos)/);
  expect([p.has("everywhere.expected"), p.has("windows.expected")]).toEqual([true, false]);

  p.write({ "windows.input": '# %% [settings] systems=["darwin"]\n# %%\nx' });
  expect((await p.exits(2, "run")).all).toContain('systems has an unknown system "darwin"');
  p.write({ "windows.input": "# %% [settings] systems=[]\n# %%\nx" });
  expect((await p.exits(2, "run")).all).toContain("systems must be a list of one system or more");
});

test("each system is known by its name in the setting", () => {
  const platforms = ["linux", "darwin", "win32", "freebsd"];
  const runsOn = (system) => platforms.filter((platform) => !otherSystemReason([system], platform));
  expect(["linux", "macos", "windows"].map(runsOn)).toEqual([["linux"], ["darwin"], ["win32"]]);
});

test("systems in a case's own settings leaves its digest as it is", () => {
  const digestOf = (settings) => caseOf(`${settings}# %%\nx`).digest;
  expect(digestOf('# %% [settings] systems=["linux"]\n')).toBe(digestOf(""));
  expect(digestOf('# %% [settings] timeout=5 systems=["linux"]\n')).toBe(digestOf("# %% [settings] timeout=5\n"));
});
