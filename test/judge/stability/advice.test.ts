import { expect, test } from "vitest";
import { withOptions } from "../../../src/case/edit.ts";
import { compare } from "../../../src/judge/compare/compare.ts";
import { nearPattern } from "../../../src/judge/stability/range.ts";
import { diagnose } from "../../../src/judge/stability/variations.ts";
import { NEWEST } from "../../../src/record/formats/formats.ts";
import { Random } from "../../../src/tools/explore/random.ts";
import { caseOf, normalizedText, stepOf, stream, transcriptOf } from "../../support/transcripts.ts";

function diagnosed(texts, code = "x") {
  const sampleOf = (text) => ({
    testCase: caseOf(code),
    transcript: transcriptOf(stepOf([stream(text)])),
    recording: { exchanges: [], info: {} },
  });
  return diagnose({ recordings: texts.map(sampleOf) });
}

const today = new Date().toISOString().slice(0, 10);
const log = (time) => Array.from({ length: 200 }, (_, n) => `row ${n} of ${n * 7} took ${time(n)} s\n`).join("");

const LOSSES = [64, 12, 87, 35, 50].map((digits) => `loss 0.100${digits}`);

// Some recordings, a later one that must pass, and changes that must not.
test.each([
  [["0x7f3a11", "0x7f9b20"], "0x55d0c8a1", ["True", "0xZ"]],
  [["3fa9c2d1\nTrue", "77b0e4aa\nTrue"], "12345678\nTrue", ["3fa9c2d1\nFalse", "3fa9c2d\nTrue"]],
  [["04:35:51 ready", "04:35:52 ready"], "23:01:00 ready", ["04:35:51 failed", "ready"]],
  [["due Mon Dec 21 04:35:51 2026", "due Mon Dec 21 04:35:53 2026"], "due Fri Jan  1 00:00:00 2027", ["due never"]],
  [
    [`Date: ${today}\nTime: 04:35:51\nBorn: 1815-12-10`, `Date: ${today}\nTime: 04:35:52\nBorn: 1815-12-10`],
    "Date: 2099-01-01\nTime: 09:00:00\nBorn: 1815-12-10",
    [`Date: ${today}\nTime: 04:35:51\nBorn: 1815-12-11`],
  ],
  [
    ["took 0.31 s, limit 5 s", "took 0.87 s, limit 5 s"],
    "took 12 s, limit 5 s",
    ["took 0.31 s, limit 6 s", "took 0.31 ms, limit 5 s"],
  ],
  [["a: size 7\nb: size 3", "a: size 9\nb: size 3"], "a: size 11\nb: size 3", ["a: size 7\nb: size 4"]],
  [["limit\n5.5\nspent\n0.31", "limit\n5.5\nspent\n0.8"], "limit\n5.5\nspent\n2.0", ["limit\n6.5\nspent\n0.31"]],
  [LOSSES, "loss 0.10099", ["loss 70.064", "loss 0.20064", "loss 0.12064", "loss -0.10064", "loss 0.10064e5"]],
  [LOSSES, "loss 0.1", ["loss 0.01", "loss 10.1"]],
  [LOSSES.map((loss) => `took 3 s ${loss}`), "took 3 s loss 0.0999", ["took 3 s loss 70.1"]],
  [["e 1.0064e-07", "e 1.0012e-07", "e 1.0047e-07"], "e 9.99e-08", ["e 1.0064e-06", "e 7.0e-07"]],
  [["kept 48250", "kept 48211", "kept 48290"], "kept 47999", ["kept 482500", "kept 4825", "kept 90000"]],
  [["loss 0.17", "loss 0.11", "loss 0.13"], "loss 0.02", ["loss 91.0"]],
  [["took 0.1006", "took 0.1002", "took 0.1004"], "took 70.5", ["took long"]],
  [["fit 100.6ms", "fit 100.2ms", "fit 100.4ms"], "fit 9000ms", ["fit 100.6s"]],
  [["fit_time\n0.1006", "fit_time\n0.1002", "fit_time\n0.1004"], "fit_time\n7.5", ["fit_time\nnan"]],
  [["job 22498", "job 22560", "job 22611"], "job 7", ["job none"]],
  [["pid 22611", "pid 22560", "pid 22598"], "pid 7", ["pid none"]],
  [["up 86400.5", "up 86401.7", "up 86403.1"], "up 12.5", ["up never"]],
  [["[ 9.5] up 3", "[10.5] up 3"], "[  1.0] up 3", ["[ 9.5] up 4"]],
  [["in 950 µs, 3 rows", "in 1.2 ms, 3 rows"], "in 2 s, 3 rows", ["in 950 µs, 4 rows"]],
  [
    ["on 10.0.0.7:51234 run12 $1", "on 10.0.0.7:40001 run40 $1"],
    "on 10.0.0.7:1 run7 $1",
    ["on 10.0.0.8:51234 run12 $1"],
  ],
  [
    ["in /srv/tmpa8k2x_q1/out.txt", "in /srv/tmpzz91mmq0/out.txt"],
    "in /srv/tmp00000000/out.txt",
    ["in /srv/tmpa8k2x_q1/in.txt"],
  ],
  [
    [1, 2].map((n) => `${"<b>x 1</b>".repeat(500)}<i>took 0.${n} s</i>`),
    `${"<b>x 1</b>".repeat(500)}<i>took 7 s</i>`,
    [`${"<b>x 2</b>".repeat(500)}<i>took 0.1 s</i>`],
  ],
  [
    [log((n) => n / 8), log((n) => n / 4 + 1), log(() => 3)],
    log(() => 0.001),
    [log((n) => n / 8).replace("of 21 ", "of 22 ")],
  ],
])("the scrubs for sample %# pass fresh noise and no other change", (samples, fresh, changed) => {
  const { scrub } = diagnosed(samples).fixes.get(0);
  expect(scrub.length).toBeLessThanOrEqual(2);
  const approved = normalizedText(samples[0], { scrub });
  for (const text of [...samples, fresh]) expect(normalizedText(text, { scrub })).toBe(approved);
  for (const text of changed) expect(normalizedText(text, { scrub })).not.toBe(approved);
});

test.each([
  [["0.844", "0.757"], "random.random()", "seed"],
  [["array([0.1, 0.2, 0.3])", "array([0.4, 0.5, 0.6])"], "f()", "the numbers differ"],
  [["<td>1</td>\n<td>2</td>\n<td>3</td>", "<td>4</td>\n<td>5</td>\n<td>6</td>"], "f()", "the numbers differ"],
  [["heads", "tails"], "random.choice(sides)", "seed"],
  [["got True", "got False"], "f()", "would go untested"],
  [["a\nb\nc\n", "a\nc\n"], "f()", "some recordings lack"],
  [["a\nb\n", "b\na\n"], "f()", "sort them"],
  [["2020 3\n2021 5\ntook 0.1", "2021 5\n2020 3\ntook 0.7"], "f()", "sort them"],
  [["[(2020, 3), (2021, 5)]", "[(2021, 5), (2020, 3)]"], "f()", "sort them"],
  [["0 year 2020\n1 year 2021", "0 year 2021\n1 year 2020"], "f()", "sort them"],
])("%j from %s gets no option", (samples, code, advice) => {
  const { fixes, variations } = diagnosed(samples, code);
  expect(fixes.size).toBe(0);
  expect(variations).toMatchObject([{ fix: "", advice: expect.stringContaining(advice) }]);
});

/** Whether a text passes under a step's options, if the other one was approved. */
function passes(approved, text, { scrub = [], ...tolerance }) {
  const [before, after] = [approved, text].map((each) =>
    transcriptOf(stepOf([stream(normalizedText(each, { scrub }))], tolerance)),
  );
  return compare(before, after).length === 0;
}

test.each([
  [["sum 0.30000000001", "sum 0.30000000004"], { rtol: 1e-9 }],
  [["1.23450001", "1.23449998"], { rtol: 1e-6 }],
  [["8.4e-13", "9.7e-13"], { atol: 1e-11 }],
  [["at 1234567.1", "at 1234568.4"], { rtol: undefined, atol: undefined }],
])("%j gets %j", (samples, options) => {
  const { rtol, atol } = diagnosed(samples).fixes.get(0);
  expect({ rtol, atol }).toEqual(options);
});

test.each([
  [
    ["1.0000003 of 12345.67", "1.0000009 of 12345.67"],
    "0.9999995 of 12345.67",
    ["1.0000003 of 12345.68", "1.001 of 12345.67"],
  ],
  [
    ["x -2.500000012e-07 y 0.5", "x -2.500000047e-07 y 0.5"],
    "x -2.5e-07 y 0.5",
    ["x -2.500000012e-07 y 0.6", "x -2.500000012e-08 y 0.5", "x 2.500000012e-07 y 0.5"],
  ],
  [["1.0000003 0.12345678", "1.0000009 0.12345678"], "1.0 0.12345678", ["1.0000003 0.12345679", "1.001 0.12345678"]],
])("beside the last digits of %j, a stable number stays tested", (samples, fresh, changed) => {
  const options = diagnosed(samples).fixes.get(0);
  for (const text of [...samples, fresh]) expect(passes(samples[0], text, options)).toBe(true);
  for (const text of changed) expect(passes(samples[0], text, options)).toBe(false);
});

test("where too many numbers vary for scrubs, a tolerance is written only if it takes nothing from a stable one", () => {
  const row = (tail) => Array.from({ length: 40 }, (_, n) => `at ${n + 1}.1234${tail}`).join(" ");
  const beside = (stable) => diagnosed([`${row(11)} ${stable}`, `${row(12)} ${stable}`]);
  expect(beside("0.5").fixes.get(0).rtol).toBe(1e-5);
  expect(beside("0.1234567").fixes.size).toBe(0);
  expect(beside("0.1234567").variations[0].advice).toContain("would also hold for 0.1234567");
});

test("the pattern for a number that varies passes nearly all later draws, and no number 700 times as large", () => {
  const random = new Random("spread");
  const uniform = () => (random.below(1e9) + 0.5) / 1e9;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  let [draws, flaky, narrow] = [0, 0, 0];
  for (let round = 0; round < 1500; round++) {
    const [centre, width] = [10 ** (uniform() * 14 - 8), 10 ** (-uniform() * 4)];
    const noise = random.pick([uniform, normal]);
    const print = random.pick([String, (value) => value.toPrecision(7), (value) => value.toExponential(6)]);
    const draw = () => print(centre * (round % 10 === 0 ? uniform() : 1 + width * noise()));
    const pattern = nearPattern(Array.from({ length: 5 }, draw));
    if (pattern === undefined) continue;
    const whole = new RegExp(`^${pattern}$`);
    narrow++;
    for (let later = 0; later < 10; later++, draws++) if (!whole.test(draw())) flaky++;
    if (width < 0.01 && round % 10 !== 0) expect(print(centre * 700)).not.toMatch(whole);
  }
  expect(narrow).toBeGreaterThan(1000);
  expect(flaky / draws).toBeLessThan(0.001);
});

test("a long log of losses gets advice, and no scrub that would pass any loss", () => {
  const logOf = (tail) => Array.from({ length: 40 }, (_, n) => `epoch ${n} loss ${n + 1}.10${tail}\n`).join("");
  const { fixes, variations } = diagnosed(["64", "12", "87", "35", "50"].map(logOf));
  expect([fixes.size, variations[0].advice]).toEqual([0, expect.stringContaining("give the step an rtol")]);
});

test("a line that comes once is shown, and no cause is named", () => {
  const [variation] = diagnosed(["ready\nbuilding the cache\ndone\n", "ready\ndone\n"]).variations;
  expect(variation.samples).toEqual(["only in recording 1 of 2: building the cache"]);
  expect(variation.advice).not.toMatch(/fault|random/);
});

test("samples are cut around the difference", () => {
  const { variations } = diagnosed(["1", "2"].map((n) => `first\n${"long ".repeat(100)}took ${n} s`));
  expect(variations[0].samples).toEqual([
    expect.stringMatching(/^….*took 1 s$/),
    expect.stringMatching(/^….*took 2 s$/),
  ]);
});

const OPTIONS = new Map([
  ["scrub", '[["a","b"]]'],
  ["digits", "5"],
]);

test.each([
  ["# %% t \r\nx\r\n", 1, '# %% t scrub=[["a","b"]] digits=5 \r\nx\r\n'],
  [
    "x\n//%% DIGITS = 9, scrub=[['c', 'd'],] skip=false\ny",
    2,
    `x\n//%% DIGITS = 5, scrub=[['c', 'd'],["a","b"]] skip=false\ny`,
  ],
  ['# %% scrub=[["c","d"]]\ry', 1, '# %% scrub=[["c","d"], ["a","b"]] digits=5\ry'],
  ["\ufeffx\r\n-- %%\r\ny", 1, '\ufeff-- %% scrub=[["a","b"]] digits=5\r\nx\r\n-- %%\r\ny'],
  ["\nx", 2, '\n// %% scrub=[["a","b"]] digits=5\nx'],
])("options go into %j, and no other byte changes, in any encoding", (before, line, after) => {
  for (const encode of [(text) => Buffer.from(text), (text) => Buffer.from(text, "utf16le").swap16()]) {
    expect(withOptions(encode(before), "a.input", NEWEST.syntax, [{ line, options: OPTIONS }], "java")).toEqual(
      encode(after),
    );
  }
});

test.each([
  ["a table in another order", ["1 a\n2 b\n3 c", "1 c\n2 a\n3 b"], /^the same rows come in another order/],
  ["random numbers that recur", ["35.0 21.0 46.0\n39.0 40.0 12.0", "21.0 46.0 35.0\n27.0 31.0 38.0"], /^some of.*seed/],
  ["two lines that swap among others", ["a 1\nb 2\nc 3\nd 4\ne 5", "b 2\na 1\nc 6\nd 7\ne 8"], /^some of.*seed/],
])("%s: no scrub, and no more is said than was seen", (_, samples, advice) => {
  const { variations, fixes } = diagnosed(samples, "np.random.randn(6)");
  expect(variations[0].advice).toMatch(advice);
  expect(fixes.size).toBe(0);
});
