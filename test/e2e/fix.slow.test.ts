import fc from "fast-check";
import { expect, test } from "vitest";
import { NOISE } from "../kernels/noisy.js";
import { faulty, settingsOf, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { SEEDED } from "../support/transcripts.ts";

const python = withKernel("python3");
const optionsIn = (p, name = "a.input") => p.read(name).match(/(?<=^# %%.* )\w+(?==)/gm);

python("--fix writes the narrowest option for each kind of noise, and no other byte", async () => {
  const cells = {
    "a bare address": "print(hex(id(object()) + os.getpid() * 16), V == 0)",
    "a long line": `display(HTML("<p>" + "words " * 60 + f"took {os.getpid() / 7} s, {V} rows</p>"))`,
    "many lines": "for n in range(9): print(f'part {n + V} took {os.getpid() * (n + 1)} ms')",
    "a loss": "print(f'loss {0.1 * 700 ** V + os.urandom(1)[0] % 100 / 1e5:.5f}')",
    "last digits": "print(1 + V + os.getpid() % 1000 / 1e13)",
    "a few pixels": `image = Image.new("RGB", (40, 40), (V, 0, 0)); image.putpixel((3, 3), tuple(os.urandom(3)))
display_png(image._repr_png_(), raw=True)`,
  };
  const setup = "import os; from IPython.display import *; from PIL import Image; V = int(os.environ.get('V', 0))";
  const source = Object.entries(cells)
    .map(([title, code]) => `# %% ${title}\n${code}\n`)
    .join("\n")
    .replaceAll("\n", "\r\n");
  const p = project({ "golden.toml": `${settingsOf("python3")}setup = "${setup}"`, "a.input": `\ufeff${source}` });
  const { stdout } = await p.exits(0, "run", "--fix", "--update");
  const added = stdout.match(/(?<=^ {2}added ).*/gm);
  expect(added.map((text) => text.split("=")[0])).toEqual([...Array(4).fill("scrub"), "rtol", "image_tolerance"]);
  expect(added.reduce((text, options) => text.replace(` ${options}`, ""), p.read("a.input"))).toBe(`\ufeff${source}`);
  await p.exits(0, "run");
  const changed = (await p.exits(1, "run", { env: { V: "1" } })).stdout.match(/(?<=^a.input:\d+ {2}).*/gm);
  expect(new Set(changed)).toEqual(new Set(Object.keys(cells)));
});

withKernel("ir")("the fix for a time of day holds no hour", async () => {
  const p = project({
    "golden.toml": settingsOf("ir"),
    "a.input": 'Sys.sleep(1); cat(format(Sys.time(), "%H:%M:%S"), "ready\\n")\n',
  });
  await p.exits(0, "run", "--fix", "--repeat", "2", "--update");
  p.edit("golden.toml", /$/, '[env]\nTZ = "Asia/Kolkata"');
  await p.exits(0, "run");
});

python("output that lands in one step or another gets a settle, on the step that starts it", async () => {
  const source = `# %% starts
import os, threading, time
open("turns", "a").write("x")
threading.Timer([0.1, 0.6][os.path.getsize("turns") % 2], lambda: print("ring")).start()
# %% waits
time.sleep(0.35)
# %% waits more
time.sleep(0.5)
`;
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": source });
  const { stdout } = await p.exits(0, "run", "--fix", "--repeat", "2", "--update");
  expect(stdout).not.toContain("ignore");
  expect(p.read("a.input")).toBe(source.replace("starts", "starts settle=1"));
});

python("random data and a varying number in JSON get advice, and no edit", async () => {
  const source =
    '# %%\nimport os, random\n[random.SystemRandom().random() for _ in "abc"]\n# %%\ndisplay({"application/json": {"pid": os.getpid()}}, raw=True)\n';
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": source });
  const { stdout } = await p.exits(1, "run", "--fix", "--repeat", "2", "--update");
  expect(stdout).toMatch(/seed does not reach their generator[\s\S]*application\/json\.pid would go untested/);
  expect([p.read("a.input"), p.has("a.expected")]).toEqual([source, false]);
  p.write({ "a.input": source.split("# %%\ndisplay")[0].replace("SystemRandom().", "") });
  expect((await p.exits(1, "run", "--repeat", "2")).stdout).toContain("set seed = 0");
  p.edit("golden.toml", /$/, 'setup = "import random; random.seed(1)"');
  await p.exits(0, "run", "--repeat", "2", "--update");
});

test.each([
  ["dies", "the kernel died in 2 of 4 recordings"],
  ["hangs", "the kernel did not finish in 2 of 4 recordings"],
  ["loses", "in 2 recordings of 4: two"],
])("a kernel that %s in half of its runs is reported, and gets no option", async (what, message) => {
  const source = `# %% timeout=2\nby-turns ${what}\n# %%\nafter\n`;
  const p = project({ "golden.toml": faulty(), "a.input": source });
  const { stdout } = await p.exits(1, "run", "--fix", "--repeat", "4");
  expect(stdout).toContain(message);
  expect(stdout).not.toMatch(/marker|ignore|added/);
  expect(p.read("a.input")).toBe(source);
});

const label = fc.constantFrom("took", "size", "at", "job", "id", "due", "rows", "port", "key", "seen", "by", "of");
const kind = fc.constantFrom(...Object.keys(NOISE));
/** Data is drawn from the same classes as the noise, and then stays the same. */
const data = fc.tuple(label, kind, fc.infiniteStream(fc.nat(999))).map(([name, of, numbers]) => {
  return { label: name, value: NOISE[of](() => numbers.next().value / 1000) };
});
const noise = fc.record({ label, noise: kind });
const line = fc.tuple(fc.array(data, { maxLength: 1 }), noise, data).map((fields) => fields.flat());

test("for random noise beside random data, --fix passes fresh noise and fails every change to the data", async () => {
  const distinct = (lines) => new Set(lines.flat().map((field) => field.label)).size === lines.flat().length;
  const steps = fc.sample(fc.array(line, { minLength: 1, maxLength: 2 }).filter(distinct), { ...SEEDED, numRuns: 30 });
  expect(new Set(steps.flat(2).flatMap((field) => field.noise ?? []))).toEqual(new Set(Object.keys(NOISE)));
  const p = project({
    "golden.toml": faulty(),
    "a.input": steps.map((_, at) => `# %% step ${at}\nlines ${at}\n`).join(""),
  });
  const failing = async (lines, isLater) => {
    p.write({ "lines.json": JSON.stringify({ steps: lines, isLater }) });
    const [{ changes }] = JSON.parse((await p.run("run", "--reporter", "json")).stdout).cases;
    return [...new Set(changes.map(({ step }) => step))];
  };
  p.write({ "lines.json": JSON.stringify({ steps }) });
  await p.exits(0, "run", "--fix", "--update");
  expect(optionsIn(p)).not.toContain("ignore");
  expect(await failing(steps, true)).toEqual([]);

  // Each run changes one more field, in every step that has so many.
  const otherDigit = (value) => value.replace(/.$/, (last) => (last === "1" ? "2" : "1"));
  for (let index = 0; index < 4; index++) {
    const changed = structuredClone(steps);
    const touched = changed.flatMap((lines, at) => {
      const field = lines.flat().filter(({ value }) => value)[index];
      if (field) field.value = otherDigit(field.value);
      return field ? at : [];
    });
    expect(await failing(changed, false)).toEqual(touched);
  }
});
