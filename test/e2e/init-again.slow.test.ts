// `init --full` on a suite that exists.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allBut } from "../support/generated.ts";
import { faulty } from "../support/kernels.ts";
import { ECHO, project } from "../support/project.ts";

const INIT = ["init", "--full"];
const OUTPUT = "golden/output.input";
const LIFE = "golden/life-cycle.input";

const bytesOf = (p) => readdirSync(p.at("golden")).map((name) => [name, readFileSync(p.at(`golden/${name}`), "hex")]);
const titlesIn = (text) => text.match(/(?<=%% )[^[=\r\n]*?(?= \[| \w+=|\r?$)/gm);
const stepsFor = (topic, text, table = "steps") => `[${table}]\n${topic} = '''\n${text}\n'''\n`;

test("it adds only what is new, behind the author's edits, and a second run changes no byte", async () => {
  const p = project({ ...allBut("output", "life-cycle"), "golden/golden.toml": ECHO });
  await p.exits(0, ...INIT);
  p.edit(OUTPUT, "prints a line\nhello, world", "has a title of mine\nand code of mine");
  p.edit(OUTPUT, /# %% prints spaces at both ends\n.*\n\n/, "");
  const edited = `${p.read(OUTPUT)}\n# %% is mine\nmine`;
  p.write({ [OUTPUT]: edited });
  await p.exits(0, "run", "--update");
  const approved = bytesOf(p);
  await p.exits(0, ...INIT);
  expect(bytesOf(p)).toEqual(approved);

  const life = p.read(LIFE);
  p.write({ "golden/samples.toml": `stderr = "careful"\n${stepsFor("life-cycle", "# %% is new\nnew")}` });
  expect((await p.exits(0, ...INIT)).stdout).toContain(`added 1 step to ${OUTPUT}`);
  expect(p.read(OUTPUT)).toBe(`${edited}\n\n# %% prints to standard error\ncareful\n`);
  expect(p.read(LIFE)).toBe(life.replace("# %% shuts down", "# %% is new\nnew\n\n$&"));
  await p.exits(0, "run", "--update");

  p.edit("golden/generated.toml", '  "prints spaces at both ends",\n', "");
  p.remove(LIFE);
  await p.exits(0, ...INIT);
  expect(titlesIn(p.read(OUTPUT)).at(-1)).toBe("prints spaces at both ends");
  await p.exits(0, "run", LIFE);
});

const OLD = "# %% prints a line\nhello, world\n\n# %% has been renamed\nno newline\n\n# %% prints nothing\nedited";

test.each([
  ["UTF-8 with a mark and CRLF", `\ufeff${OLD.replaceAll("\n", "\r\n")}`, "utf8", /^(?:.*\r\n)+$/],
  ["UTF-16", `\ufeff${OLD}\n`, "utf16le", /^[^\r]+$/],
  ["another comment sign", OLD.replaceAll("#", "//"), "utf8", /^[^#]+$/],
])(
  "a case of format 1 with no list of its steps, in %s, gets the steps that it lacks",
  async (_, old, encoding, style) => {
    const p = project({ ...allBut("output"), "golden/golden.toml": ECHO, [OUTPUT]: Buffer.from(old, encoding) });
    p.write({ "golden/output.expected": '{"golden": 1, "steps": []}' });
    await p.exits(0, ...INIT);
    const text = readFileSync(p.at(OUTPUT), encoding);
    expect([text.slice(0, old.length), text]).toEqual([old, expect.stringMatching(style)]);
    const added = titlesIn(text.slice(old.length));
    expect(added).toContain("prints a long line");
    for (const title of ["prints a line", "prints with no final newline", "prints nothing"])
      expect(added).not.toContain(title);
    await p.exits(0, "run", "--update");
  },
);

test("a case that cannot safely be extended is kept, with the reason", async () => {
  const first = "# %% prints a line\nhello, world\n";
  const samples = `stdout = "hello, world"\n${stepsFor("output", '# %% has a string\n"""text"""\n# %% and another\n# """')}`;
  const p = project({ ...allBut("output"), "golden/golden.toml": faulty(), "golden/samples.toml": samples });
  for (const [text, reason] of [
    ["# %% is mine\nhello, world", "init --full did not write it"],
    [`${first}# %% timout=1`, 'unknown option "timout"'],
    [`${first}# %%\n"""open`, "may leave a string open"],
    [`${first}# %% leaves\nexit`, 'behind "leaves": the kernel exited with code 7'],
    [`# %% [settings] kernel="echo"\n${first}`, "a kernel of its own"],
    [`# %% [settings] skip="later"\n${first}`, "it is skipped: later"],
  ]) {
    p.write({ [OUTPUT]: text });
    const { stdout } = await p.exits(0, ...INIT);
    const [line] = stdout.match(/.*golden\/output.input.*/);
    expect([line, p.read(OUTPUT)]).toEqual([expect.stringContaining(reason), text]);
  }
  p.write({ [OUTPUT]: first, "golden/generated.toml": 'language = "r"' });
  expect((await p.exits(0, ...INIT)).stdout).toContain('it is for the language "r"');
  p.remove(OUTPUT);
  p.write({ "golden/output.expected": "of another tool" });
  expect((await p.exits(0, ...INIT)).stdout).toMatch(/did not write golden\/output.input: .* is not a transcript/);
});

test("it says which skipped steps work, and runs no step that the author both wrote and skipped", async () => {
  const steps = "# %% completes [complete]\na\n# %% still dies\nexit";
  const p = project({ ...allBut("magics"), "golden/golden.toml": faulty() });
  p.write({ "golden/samples.toml": stepsFor("magics", steps) });
  expect((await p.exits(0, ...INIT)).stdout.match(/ skipped /g)).toHaveLength(2);
  const text = `${p.read("golden/magics.input")}\n# %% is mine skip="the kernel exited once"\nmine\n`;
  p.write({ "golden/magics.input": text, "golden/golden.toml": faulty('env = { COMPLETES = "sometimes" }') });
  expect((await p.exits(0, ...INIT)).stdout.match(/".*" now works/g)).toEqual(['"completes" now works']);
  expect(p.read("golden/magics.input")).toBe(text);
});

test("a library's steps are written only if its needs run, and a slow first completion is no hang", async () => {
  const p = project(allBut("magics"));
  const library = (name, needs) =>
    `[libraries.${name}]\nneeds = "${needs}"\n${stepsFor("magics", `# %% uses ${name} [complete]\na`, `libraries.${name}.steps`)}`;
  p.write({
    "golden/golden.toml": faulty(`env = { COMPLETES = "${p.base}/cache" }`),
    "golden/samples.toml": library("absent", "fails") + library("present", "loads"),
  });
  await p.exits(0, ...INIT, "--timeout", "2");
  expect(p.read("golden/magics.input")).toBe("# %% uses present [complete]\na\n");
});
