import { expect, test } from "vitest";
import { makePlan } from "../../src/run/plan.ts";

const APPROVED = {
  kind: "input",
  configuredAgainst: "expected",
  hasExpected: true,
  approvedFormat: 4,
  isUnedited: true,
  isolation: "process",
  preload: ["pandas"],
};
const NEW = { hasExpected: false, approvedFormat: undefined, isUnedited: false };
const NOTEBOOK = { kind: "notebook" };
const NO_WRITES = {
  output: false,
  approval: false,
  migration: false,
  options: false,
  notebook: false,
  copyIn: undefined,
};

test.each([
  [
    "an approved case",
    {},
    {},
    { against: "expected", format: 4, least: 1, most: 2, isFirstQuick: true, folder: "own" },
  ],
  ["a new case", {}, NEW, { least: 2, most: 2, isFirstQuick: false, quickFrom: 2, isVariationFault: false }],
  ["an edited case", {}, { isUnedited: false }, { least: 1, isFirstQuick: false, quickFrom: 2 }],
  ["an old format", {}, { approvedFormat: 2 }, { format: 2, isFirstQuick: false, quickFrom: undefined }],
  ["--update", { update: true }, {}, { least: 1, most: 2, isFirstQuick: false, writes: { approval: true } }],
  ["--repeat", { repeat: 4 }, {}, { least: 4, most: 4, isExact: true, quickFrom: 3, isVariationFault: true }],
  ["--fix", { fix: true }, NEW, { least: 5, most: 11, quickFrom: 3, writes: { options: true, approval: false } }],
  ["--fix with fewer samples", { fix: true, repeat: 2 }, {}, { least: 2, most: 11, quickFrom: 2 }],
  ["--fix with more samples", { fix: true, repeat: 10 }, {}, { least: 10, most: 21 }],
  ["--migrate", { migrate: true }, { approvedFormat: 1 }, { format: 4, least: 2, isVariationFault: true }],
  ["--migrate with nothing to do", { migrate: true }, {}, { least: 1, isFirstQuick: true, isVariationFault: false }],
  ["--existing", { existing: "k.json" }, NEW, { least: 1, most: 1, quickFrom: undefined }],
  ["a shared kernel", {}, { isolation: "none" }, { most: 1, isFirstQuick: false, preload: [] }],
  ["a fork", {}, { isolation: "fork" }, { preload: ["pandas"] }],
  ["a fork for what is approved", { update: true }, { isolation: "fork" }, { preload: [] }],
  [
    "the flag nothing",
    { against: "nothing" },
    { approvedFormat: 1 },
    { against: "nothing", format: 4, writes: NO_WRITES },
  ],
  ["the setting nothing, on an approved .input", {}, { configuredAgainst: "nothing" }, { against: "expected" }],
  ["the setting nothing, on a new .input", {}, { ...NEW, configuredAgainst: "nothing" }, { against: "nothing" }],
  ["the setting nothing, on a notebook", {}, { ...NOTEBOOK, configuredAgainst: "nothing" }, { against: "nothing" }],
  ["the case's own setting", {}, { ownAgainst: "nothing" }, { against: "nothing" }],
  ["the flag over the case's own setting", { against: "expected" }, { ownAgainst: "nothing" }, { against: "expected" }],
  ["the flag stored, on an .input", { against: "stored" }, {}, { against: "expected" }],
  ["the flag stored, on a script", { against: "stored" }, { ...NEW, kind: "script" }, { against: "expected" }],
  ["the flag stored, on a notebook", { against: "stored" }, NOTEBOOK, { against: "stored", environment: "never" }],
  ["--repeat under stored", { repeat: 3 }, { ...NOTEBOOK, ownAgainst: "stored" }, { least: 3, quickFrom: undefined }],
  [
    "--fix under the setting stored",
    { fix: true },
    { ...NOTEBOOK, configuredAgainst: "stored" },
    { least: 1, writes: NO_WRITES, unusedFlags: [{ flag: "--fix" }] },
  ],
  [
    "--update under stored",
    { against: "stored", update: true },
    { ...NOTEBOOK, isolation: "fork" },
    { least: 1, most: 2, preload: [], writes: { ...NO_WRITES, notebook: true }, unusedFlags: [] },
  ],
  [
    "--update under stored, on a shared kernel",
    { update: true, existing: "k.json" },
    { ...NOTEBOOK, configuredAgainst: "stored" },
    { most: 1, writes: { notebook: true } },
  ],
  [
    "--update under stored, on a script",
    { against: "stored", update: true },
    { kind: "script" },
    { against: "expected", writes: { approval: true, notebook: false } },
  ],
  [
    "--update under stored, on a text notebook",
    { against: "stored", update: true },
    { kind: "text notebook" },
    { against: "stored", writes: NO_WRITES },
  ],
  [
    "--update under the setting nothing",
    { update: true },
    { ...NOTEBOOK, configuredAgainst: "nothing" },
    { writes: NO_WRITES, unusedFlags: [{ flag: "--update" }] },
  ],
  ["--save", { save: "out" }, NOTEBOOK, { least: 1, isFirstQuick: true, writes: { output: true, copyIn: "out" } }],
  ["--save on a script", { save: "out", against: "nothing" }, { kind: "script" }, { writes: { copyIn: "out" } }],
  ["--param", { param: { n: 1 } }, NOTEBOOK, { hasOwnParameters: true, unusedFlags: [] }],
  [
    "--save and --param on an .input",
    { save: "out", param: { n: 1 } },
    {},
    { hasOwnParameters: false, writes: { copyIn: undefined }, unusedFlags: [{ flag: "--save" }, { flag: "--param" }] },
  ],
])("the plan for %s", (_, flags, facts, wanted) => {
  expect(makePlan(flags, { ...APPROVED, ...facts })).toMatchObject(wanted);
});

test.each([
  [{ against: "nothing", update: true }, {}, /--update.*--against nothing/],
  [{ against: "stored", fix: true }, NOTEBOOK, /--fix.*--against stored/],
  [{ against: "stored", update: true, param: { n: 1 } }, NOTEBOOK, /--update.*--param/],
  [{ fix: true, param: { n: 1 } }, NOTEBOOK, /--fix.*--param/],
  [{ migrate: true, param: { n: 1 } }, NOTEBOOK, /--migrate.*--param/],
  [{ fix: true, repeat: 1 }, {}, /--fix.*--repeat/],
  [{ fix: true, migrate: true }, {}, /--fix.*--migrate/],
  [{ existing: "k.json", isolation: "fork" }, {}, /--existing.*--isolation fork/],
  [{ server: "http://localhost", isolation: "fork" }, {}, /--isolation fork.*--server/],
  [{}, { ownAgainst: "stored" }, /only a notebook has stored outputs/],
])("%j is refused by name", (flags, facts, message) => {
  expect(() => makePlan(flags, { ...APPROVED, ...facts })).toThrow(message);
});
