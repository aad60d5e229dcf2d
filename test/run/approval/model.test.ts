// Plays random histories of a suite through the code that runs, approves and prunes. Only the kernel is made up, so
// that hundreds of runs take seconds.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { UsageError } from "../../../src/base/errors.ts";
import { caseIn, caseReader } from "../../../src/case/case.ts";
import { readTranscript } from "../../../src/case/transcript/read.ts";
import { writeTranscript } from "../../../src/case/transcript/write.ts";
import { compare } from "../../../src/judge/compare/compare.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { approve } from "../../../src/run/approval/approve.ts";
import { pendingOutputs } from "../../../src/run/approval/pending.ts";
import { decide, lookAt } from "../../../src/run/approval/review.ts";
import { conclude } from "../../../src/run/conclude.ts";
import { prepare } from "../../../src/run/load.ts";
import { select } from "../../../src/run/select.ts";
import { findCases } from "../../../src/store/find.ts";
import { removeOrphan } from "../../../src/store/orphans.ts";
import { entry, SEEDED, stream } from "../../support/transcripts.ts";

const FOREIGN = { "sum.input": "1 2", "sum.output": "3", "two.input": "2", "two.expected": "2", "old.expected": "{}" };

/** Each step prints its code and the kernel's version of that code, and all but `is_complete` take a count. */
function transcriptOf(testCase, versions, variant) {
  let count = 0;
  const steps = testCase.steps.map(({ title, type, content }) => {
    const word = `${content.code}@${variant ?? "plain"}${versions[content.code] ?? 0}`;
    const reply = entry("reply", type === "execute_request" ? { execution_count: ++count } : {});
    return { title, request: entry(type, content), iopub: [stream(word)], reply };
  });
  return { golden: testCase.format, variant, kernel: {}, input: testCase.digest, steps };
}

const wordsIn = (text) => new Set(text?.match(/\w+@\w+/g));

class World {
  names = ["a", "b"];
  versions = {};
  pulls = 0;
  /** By the `.expected` that it would be approved to: the words that the last run showed, and those since rejected. */
  shown = new Map();

  constructor(folder) {
    this.folder = folder;
    this.codes = { a: ["p", "q"], b: ["q", "r", "p"] };
    for (const name of this.names) this.save(name);
    for (const [name, text] of Object.entries(FOREIGN)) fs.writeFileSync(this.at(name), text);
  }

  at = (name) => path.join(this.folder, name);
  read = (name) => (fs.existsSync(this.at(name)) ? fs.readFileSync(this.at(name), "utf8") : undefined);
  nameAt = (index) => this.names[index % this.names.length];
  pending = (variant) => [...pendingOutputs(findCases([this.folder], { variant }).sets)];
  approvedName = (name, variant) => [name, variant, "expected"].filter(Boolean).join(".");

  save(name) {
    const cell = (code) => `# %% ${code} ${code === "s" ? "[is_complete]" : ""}\n${code}\n`;
    fs.writeFileSync(
      this.at(`${name}.input`),
      `# %% own\n${this.codes[name].own ?? name}\n${this.codes[name].map(cell).join("")}`,
    );
  }

  expectedFiles() {
    const names = fs.readdirSync(this.folder).filter((name) => name.endsWith(".expected"));
    return Object.fromEntries(names.map((name) => [name, this.read(name)]));
  }

  async run(variant, options = {}) {
    const selection = select([this.folder], { variant, failed: options.failed });
    const statuses = {};
    for (const input of selection.inputs) {
      const name = path.basename(input, ".input");
      try {
        const { testCase, snapshot, plan } = prepare(input, selection, caseReader(), {});
        const transcript = transcriptOf(testCase, this.versions, variant);
        const result = await conclude(snapshot, { testCase, transcript, recording: { warnings: [] } }, [], plan, {});
        const seen = result.status === "new" ? transcript : result.changes.map(({ after }) => after);
        this.shown.set(this.approvedName(name, variant), wordsIn(JSON.stringify(seen)));
        statuses[name] = result.status;
      } catch (error) {
        if (!(error instanceof UsageError) || !FOREIGN[`${name}.input`]) throw error;
      }
    }
    return statuses;
  }
}

const index = fc.nat(20);
const variant = fc.constantFrom(undefined, undefined, "v");
const code = fc.constantFrom("p", "q", "r", "s", "t");

function changeAt(world, of, at) {
  const all = world.pending(of).flatMap((pending) => pending.result.changes.map((change) => ({ pending, change })));
  return all[at % all.length];
}

/** What a user can do. Each gives the files that it may change, if there are any. */
const ACTIONS = {
  edit: [
    fc.tuple(index, index, fc.nat(1), fc.array(code, { maxLength: 2 })),
    (world, which, at, removed, added) => {
      const codes = world.codes[world.nameAt(which)];
      codes.splice(at % (codes.length + 1), removed, ...added);
      world.save(world.nameAt(which));
    },
  ],
  upgrade: [
    fc.tuple(code),
    (world, which) => {
      world.versions[which] = (world.versions[which] ?? 0) + 1;
    },
  ],
  run: [fc.tuple(variant), async (world, of) => void (await world.run(of))],
  approve: [
    fc.tuple(variant),
    (world, of) => {
      for (const pending of world.pending(of)) approve(pending);
      return "approves";
    },
  ],
  change: [
    fc.tuple(variant, index),
    (world, of, at) => {
      const changes = new Set([changeAt(world, of, at)?.change.id]);
      for (const pending of world.pending(of)) approve(pending, { changes });
      return "approves";
    },
  ],
  reject: [
    fc.tuple(variant, index),
    (world, of, at) => {
      const { pending, change } = changeAt(world, of, at) ?? {};
      const question = change && { input: pending.output.snapshot.files.input, layout: { variant: of }, id: change.id };
      const now = question && lookAt(question);
      if (!now) return;
      decide(question, now.pending, "reject");
      const left = world.pending(of).find(({ result }) => result.path === pending.result.path).result.changes;
      const still = wordsIn(JSON.stringify(left.map(({ after }) => after)));
      const shown = world.shown.get(path.basename(pending.output.snapshot.files.approved));
      for (const word of wordsIn(JSON.stringify(change.after))) if (!still.has(word)) shown.delete(word);
    },
  ],
  pull: [
    fc.tuple(index, variant),
    (world, which, of) => {
      const name = world.nameAt(which);
      const theirs = transcriptOf(
        caseIn(NEWEST, caseReader()(world.at(`${name}.input`))),
        { [name]: `pulled${++world.pulls}` },
        of,
      );
      theirs.steps[0].iopub = [stream(`pulled@${world.pulls}`)];
      fs.writeFileSync(world.at(world.approvedName(name, of)), writeTranscript(theirs));
      // What was shown against the file that has gone is worth nothing now.
      world.shown.delete(world.approvedName(name, of));
      return "pulls";
    },
  ],
  rename: [
    fc.tuple(index, fc.boolean()),
    (world, which, withExpected) => {
      const from = world.nameAt(which);
      const to = `${from}x`;
      for (const ending of ["input", ...(withExpected ? ["expected", "v.expected"] : [])]) {
        if (world.read(`${from}.${ending}`)) fs.renameSync(world.at(`${from}.${ending}`), world.at(`${to}.${ending}`));
      }
      world.codes[to] = Object.assign(world.codes[from], { own: world.codes[from].own ?? from });
      world.names[world.names.indexOf(from)] = to;
      return "renames";
    },
  ],
  prune: [
    fc.tuple(),
    (world) => {
      for (const file of findCases([world.folder]).orphans()) removeOrphan(file);
      return "prunes";
    },
  ],
};

const action = fc.oneof(
  ...Object.entries(ACTIONS).map(([name, [args]]) => ({
    arbitrary: args.map((values) => [name, ...values]),
    weight: name === "run" ? 4 : 1 + Number(name === "approve" || name === "change"),
  })),
);

function expectOnlySeenChanges(world, effect, before) {
  const after = world.expectedFiles();
  for (const name of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const hasCase = world.read(`${name.split(".")[0]}.input`) !== undefined;
    if (effect === "prunes" && !hasCase && !FOREIGN[name]) expect(after[name]).toBeUndefined();
    else if (effect === "approves" && before[name] !== after[name]) {
      expect(world.shown.has(name), `${name} changed with no run since the pull`).toBe(true);
      const known = new Set([...wordsIn(before[name] ?? before[name.replace(".v.", ".")]), ...world.shown.get(name)]);
      const isOwnNewFile = name.includes(".v.") && before[name] === undefined;
      // A variant that gets a file of its own keeps there what it shared with the plain one.
      const unseen = [...wordsIn(after[name])].filter(
        (word) => !known.has(word) && !(isOwnNewFile && !word.includes("@v")),
      );
      expect(unseen).toEqual([]);
    } else if (effect !== "pulls" && effect !== "renames") expect(after[name], name).toBe(before[name]);
  }
}

async function expectGreenOneByOne(world, of, order) {
  const statuses = await world.run(of);
  const notPassed = Object.keys(statuses).filter((name) => statuses[name] !== "passed");
  expect(Object.keys(await world.run(of, { failed: true }))).toEqual(notPassed);
  const ids = [...new Set(world.pending(of).flatMap(({ result }) => result.changes.map(({ id }) => id)))];
  while (ids.length > 0) {
    const changes = new Set(ids.splice(order.next().value % ids.length, 1));
    for (const pending of world.pending(of)) approve(pending, { changes });
  }
  for (const pending of world.pending(of)) if (pending.result.status === "new") approve(pending);
  expect(new Set(Object.values(await world.run(of)))).toEqual(new Set(["passed"]));
}

test("in any history an .expected changes only by approving what was shown, and one by one it ends green", async () => {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "model-")));
  vi.stubEnv("GOLDEN_CACHE_DIR", path.join(base, "cache"));
  vi.spyOn(process, "cwd").mockReturnValue(base);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
    fs.rmSync(base, { recursive: true });
  });
  let approvals = 0;
  const history = fc.array(action, { minLength: 10, maxLength: 30 });
  const plays = fc.asyncProperty(history, fc.infiniteStream(index), async (actions, order) => {
    const world = new World(fs.mkdtempSync(path.join(base, "suite-")));
    for (const [name, ...args] of actions) {
      const before = world.expectedFiles();
      const effect = await ACTIONS[name][1](world, ...args);
      expectOnlySeenChanges(world, effect, before);
      if (effect === "approves" && JSON.stringify(before) !== JSON.stringify(world.expectedFiles())) approvals++;
      for (const [file, text] of Object.entries(FOREIGN)) expect(world.read(file)).toBe(text);
    }
    for (const of of [undefined, "v"]) await expectGreenOneByOne(world, of, order);
    for (const name of world.names) {
      expect(
        compare(readTranscript(world.read(`${name}.expected`)), readTranscript(world.read(`${name}.output`))),
      ).toEqual([]);
    }
    fs.rmSync(world.folder, { recursive: true });
  });
  await fc.assert(plays, { ...SEEDED, numRuns: 60 });
  expect(approvals).toBeGreaterThan(40);
});
