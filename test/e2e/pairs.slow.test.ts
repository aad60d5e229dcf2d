// Every pair of the inputs that a plan is made from, on an .input and a notebook that are both broken.
import { startReplay } from "jupyter-golden";
import { expect, onTestFinished, test } from "vitest";
import { notebook, ran } from "../support/notebooks.ts";
import { ECHO, project } from "../support/project.ts";

const flag = (name, value) => ({
  group: name,
  name: `--${name} ${value ?? ""}`,
  flags: [`--${name}`, value ?? []].flat(),
});
const setting = (name, value) => ({
  group: `setting ${name}`,
  name: `${name} = "${value}"`,
  settings: { [name]: value },
});

const INPUTS = [
  ...["expected", "stored", "nothing"].map((value) => flag("against", value)),
  ...["stored", "nothing"].map((value) => setting("against", value)),
  { group: "own against", name: "the case's own against", own: "nothing" },
  ...["update", "fix", "migrate"].map((name) => flag(name)),
  flag("repeat", "2"),
  flag("save", "out"),
  flag("param", "n=1"),
  { group: "existing", name: "--existing", isExisting: true },
  ...["fork", "none"].flatMap((value) => [flag("isolation", value), setting("isolation", value)]),
  { group: "age", name: "a new case", isNew: true },
  { group: "age", name: "format 2", format: 2 },
];

const PAIRS = INPUTS.flatMap((one, at) =>
  INPUTS.slice(at + 1).flatMap((other) => (one.group === other.group ? [] : [[one.name, other.name, one, other]])),
);

const step = (text) => ({
  request: { msg_type: "execute_request", content: { code: "right" } },
  iopub: [{ msg_type: "stream", content: { name: "stdout", text } }],
  reply: { msg_type: "execute_reply", content: { status: "ok" } },
});
const transcript = (golden, text, ...more) => JSON.stringify({ golden, kernel: {}, steps: [step(text), ...more] });
const PARAMETERS = {
  request: { msg_type: "execute_request", content: { code: "# Parameters\nn = 1\n" } },
  reply: { msg_type: "execute_reply", content: { status: "ok" } },
};

function brokenProject({ settings = {}, own, isNew, format = 4 }) {
  const lines = Object.entries(settings).map(([name, value]) => `${name} = "${value}"\n`);
  const approved = { "a.expected": transcript(format, "wrong"), "n.ipynb.expected": transcript(format, "wrong") };
  return project({
    "golden.toml": ECHO + lines.join(""),
    "a.input": `${own ? `# %% [settings] against="${own}"\n` : ""}# %%\nright\n`,
    "n.ipynb": notebook([ran("right", "wrong")], own ? { golden: { against: own } } : {}),
    "../replayed.json": transcript(4, "right", PARAMETERS),
    ...(isNew ? {} : approved),
  });
}

/** What the manual says that each of the two cases is held against. */
function referencesOf({ flags, settings = {}, own, isNew }) {
  const given = flags.includes("--against") ? flags[flags.indexOf("--against") + 1] : undefined;
  const ofInput = given !== "stored" && given;
  const configured = isNew && settings.against === "nothing" ? "nothing" : "expected";
  return [ofInput || own || configured, given ?? own ?? settings.against ?? "expected"];
}

test.each(PAIRS)("%s with %s works, or is refused by name", async (_, __, one, other) => {
  const flags = [one, other].flatMap((input) => input.flags ?? []);
  const both = { ...one, ...other, flags, settings: { ...one.settings, ...other.settings } };
  const p = brokenProject(both);
  if (both.isExisting) {
    const kernel = await startReplay([p.at("../replayed.json")]);
    onTestFinished(kernel.close);
    flags.push("--existing", kernel.connectionFile);
  }
  const { code, stdout, stderr } = await p.run("run", "a.input", "n.ipynb", ...flags, "--reporter", "json");
  const names = flags.filter((word) => word.startsWith("--"));
  if (stdout === "") {
    expect(code).toBe(2);
    for (const name of [...names, ...(both.own || both.settings.against ? ["against"] : [])])
      expect(stderr).toContain(name);
    return;
  }

  const references = referencesOf(both);
  for (const [at, result] of JSON.parse(stdout).cases.entries()) {
    const against = references[at];
    const isNotebook = at === 1;
    const isUsable = { "--update": against !== "nothing", "--save": isNotebook, "--param": isNotebook };
    const uses = (name) => flags.includes(name) && (isUsable[name] ?? against === "expected");
    const broken = both.isNew && against === "expected" ? "new" : "failed";
    expect(result).toMatchObject({ status: against === "nothing" || uses("--update") ? "passed" : broken });
    expect([result.against ?? "expected", result.updated, result.migrated]).toEqual([
      against,
      uses("--update") || undefined,
      undefined,
    ]);
    if (flags.includes("--repeat")) expect(result.recordings).toBe(2);
    else if (uses("--fix")) expect(result.recordings).toBe(5);
    const warned = (result.warnings ?? []).map(({ message }) => message).join("\n");
    for (const name of ["--update", "--fix", "--migrate", "--save", "--param"]) {
      expect(warned.includes(`${name} does nothing`)).toBe(flags.includes(name) && !uses(name));
    }
    if (isNotebook) {
      const printedIn = (file) => p.has(file) && [p.json(file).cells.at(-1).outputs[0].text].flat().join("");
      expect(printedIn("n.ipynb")).toBe(uses("--update") && against === "stored" ? "right" : "wrong");
      expect(printedIn("out/n.ipynb")).toBe(uses("--save") && "right");
    }
    expect(warned.includes(".expected is not compared")).toBe(against !== "expected" && !both.isNew);
  }
});
