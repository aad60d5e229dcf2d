import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { caseIn, caseReader } from "../../src/case/case.ts";
import { readSanitizer } from "../../src/case/sanitize.ts";
import { compileScrub, replaceIn } from "../../src/case/scrub/replace.ts";
import { formatOf } from "../../src/record/formats/formats.ts";
import { needing, PYTHON } from "../support/kernels.ts";
import { project } from "../support/project.ts";

test.each([
  ["^a|b$", "X", "a\na b\nb\n", "X\na b\nX\n"],
  ["(?m)^a", "X", "a\na", "X\nX"],
  ["(?s)<.*>", "X", "<a\nb>", "X"],
  [String.raw`[^$.]\d{,2}`, "X", "$.a123", "$.XX"],
  [String.raw`(?P<n>\d)-(?P=n)`, String.raw`\g<n>$`, "1-1 1-2", "1$ 1-2"],
  [String.raw`[\s\S]* per loop[\s\S]*`, "TIME", "a\n3 ms per loop\n", "TIME"],
  [String.raw`[\s\S]* per loop`, "TIME", "x".repeat(1e6), "x".repeat(1e6)],
])("%s replaces as in Python", (regex, replace, text, wanted) => {
  const { scrub } = readSanitizer(project({ a: `[a]\r\nregex: ${regex}\r\nreplace: ${replace}\r\n` }).at("a"));
  expect(text.replace(compileScrub(scrub[0][0]), scrub[0][1]) === wanted).toBe(true);
});

const fileOf = (pairs) => pairs.map(([regex, replace]) => `regex: ${regex}\nreplace: ${replace}\n`).join("");
const scrubbed = (scrubs, texts) => scrubs.reduce((soFar, scrub) => replaceIn({ scrub, texts: soFar }), texts);

test("a pattern that cannot be used is named with its line", () => {
  const refused = ["(a)?(?(1)b)", "(a)?\\1", "\\N{SNOWMAN}", "\\p{L}", "(a*?)+", "(a"].map((regex) => [regex, ""]);
  const { scrub, notes } = readSanitizer(project({ a: `${fileOf(refused)}regex: a\n\nregex: e\nreplace:` }).at("a"));
  expect(scrub).toEqual([]);
  expect(notes.map((note) => Number(/:(\d+): this pattern is left out/.exec(note)[1]))).toEqual([
    1, 3, 5, 7, 9, 11, 13, 15,
  ]);
  for (const [at, [regex]] of refused.entries()) expect(notes[at]).toContain(regex);
});

/** For each file, what nbval makes of each text, or null if Python refuses the file. */
function byNbval(files, texts) {
  const script = `
import functools, json, re, sys
from nbval.plugin import get_sanitize_patterns
def sanitize(file, texts):
    pairs = dict(get_sanitize_patterns(file)).items()
    try: return [functools.reduce(lambda text, pair: re.sub(*pair, text), pairs, text) for text in texts]
    except (re.error, IndexError, SystemError): return None
files, texts = json.load(sys.stdin.buffer)
print(json.dumps([sanitize(file, texts) for file in files]))`;
  const options = { input: JSON.stringify([files, texts]), maxBuffer: 2 ** 30 };
  return JSON.parse(execFileSync(PYTHON, ["-W", "ignore", "-c", script], options));
}

const words = (text) => fc.constantFrom(...text.split(/\s+/));
const ATOM = fc
  .oneof(
    words(
      String.raw`a b A k s i é ß σ 成 😀 1 - { } ] \. \n \x41 \u00e9 \U0001F600 \101 \0 \N{MICRO_SIGN} \1 (?P=n) (?#c)`,
    ),
    words(
      String.raw`. ^ $ \A \Z \b \B \w \W \d \D \s \S [ab] [^a] [a-z] [^\W\d] [\s\S] []a] [a-] [\b-\r] [^\S\n] [À-ÿ]`,
    ),
    words(String.raw`a b \w [\U00010000-\U0010ffff] [^😀k] [\Wa] [\D\S] [&&~] [\N{GREEK_SMALL_LETTER_MU}] _ \_`),
  )
  .map((atom) => atom.replaceAll("_", " "));
const OPENING = words("( ( (?: (?P<n> (?= (?! (?<= (?<! (?> (?i: (?-i: (?s: (?m: (?x: (?a:");
const REPEAT = fc.oneof(fc.constant(""), fc.constant(""), words("* + ? *? +? ?? *+ ++ ?+ {2} {,2} {1,} {1,2}?"));
const { regex: REGEX } = fc.letrec((tie) => ({
  group: fc.tuple(OPENING, tie("regex"), fc.constant(")")).map((parts) => parts.join("")),
  piece: fc.tuple(fc.oneof({ maxDepth: 2 }, ATOM, ATOM, tie("group")), REPEAT).map((parts) => parts.join("")),
  branch: fc.array(tie("piece"), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join("")),
  regex: fc.array(tie("branch"), { minLength: 1, maxLength: 2 }).map((branches) => branches.join("|")),
}));
const FLAGS = fc.constantFrom("", "", "", "(?i)", "(?m)", "(?s)", "(?x)", "(?a)", "(?ims)");
const REPLACE = fc.constantFrom("X", "", "<\\g<0>>", "<\\g<0>>", "<\\1>", "\\g<n>$1", "\\t\\\\\\.\\044&\\r");
const TEXT = fc.string({
  unit: fc.constantFrom(..."aaabbAB1 \n\r-_.{]kKKsſiİıéÉßẞσςΣµμ成😀٣²\u2028\x1c\u0301\ufeff"),
  maxLength: 8,
});

needing(PYTHON)("a generated pattern replaces just as in nbval, or is left out", () => {
  const { SANITIZE_SEED: seed = 31, SANITIZE_RUNS: runs = 600 } = process.env;
  const pair = fc.tuple(
    fc.tuple(FLAGS, REGEX).map((parts) => parts.join("")),
    REPLACE,
  );
  const pairs = fc.sample(fc.noBias(pair), { seed: Number(seed), numRuns: Number(runs) });
  const texts = fc.sample(fc.noBias(TEXT), { seed: Number(seed), numRuns: 40 });
  const files = pairs.map((each) => fileOf([each]));
  const p = project();
  const counts = { valid: 0, translated: 0 };
  const wrong = byNbval(files, texts).flatMap((wanted, at) => {
    if (!wanted) return [];
    counts.valid++;
    p.write({ a: files[at] });
    const { scrub, notes } = readSanitizer(p.at("a"));
    if (notes.length > 0) return [];
    counts.translated++;
    const got = scrubbed(scrub, texts);
    const first = got.findIndex((text, index) => text !== wanted[index]);
    return first === -1 ? [] : JSON.stringify([...pairs[at], texts[first], wanted[first], got[first]]);
  });
  expect(wrong.sort((a, b) => a.length - b.length).slice(0, 12)).toEqual([]);
  expect(counts.translated / counts.valid, JSON.stringify(counts)).toBeGreaterThan(0.5);
});

needing(PYTHON)("a file is read as nbval reads it", () => {
  const files = [
    fileOf([
      ["a", "1"],
      ["1", "2"],
      ["a", "11"],
    ]),
    "regex: a\nreplace:\nregex: b \nreplace: \n regex: c\nreplace: d\nregex:c\nreplace: d",
    fileOf([[String.raw`(?x) \N{latin small letter e with acute} [ ] \N{DIGIT ONE} # why`, " X "]]),
    fileOf([
      [String.raw`[\U00010000-\U0010ffff]+`, ""],
      [String.raw`\W+`, "-"],
    ]),
  ];
  const texts = ["a b c", "é 1", "PASS 42 😀 成功"];
  const own = files.map((file) => scrubbed(readSanitizer(project({ a: file }).at("a")).scrub, texts));
  expect(own).toEqual(byNbval(files, texts));
});

test.each([
  [String.raw`[\U00010000-\U0010ffff]+`, "", "PASS 42", "PASS 42"],
  [String.raw`\W+`, "", "成功!", "成功"],
  [String.raw`(\w+).*`, "\\1", "café au lait", "café"],
  [String.raw`[\N{SNOWMAN}]`, "", "NO", "NO"],
  [String.raw`by \w+`, "by X", "by José", "by Xé"],
  ["(?i)a", "X", "a", "a"],
])("in format 3, %s hides what it always has, but no more than Python", (regex, replace, text, wanted) => {
  const { scrub } = readSanitizer(project({ a: fileOf([[regex, replace]]) }).at("a"), false);
  expect(scrubbed(scrub, [text])).toEqual([wanted]);
});

test("in format 3, a case with a sanitize file has the digest that its release gave", () => {
  const s = `${fileOf([
    ["^\\W+$", "\\g<0>$"],
    ["(?i)a", "b"],
    ["\\N{SNOWMAN}", ""],
  ])}regex: b\nreplace:\n`;
  const p = project({ "golden.toml": 'kernel = "echo"\nsanitize = "s"', "a.input": "x", s });
  expect(caseIn(formatOf(3), caseReader()(p.at("a.input"))).digest).toBe("d118ceaa6bbd9d54");
});

test("a negated set holds inside nested repeats", () => {
  const { scrub } = readSanitizer(project({ a: fileOf([[String.raw`(?:[^k]+?\n){1,2}`, "X"]]) }).at("a"));
  expect(scrubbed(scrub, ["ab\n", "k\n"])).toEqual(["X", "k\n"]);
});
