import fc from "fast-check";
import { expect, test } from "vitest";
import { finderIn } from "../../../src/base/finder.ts";
import { compare, diffOf } from "../../../src/judge/compare/compare.ts";
import { patch } from "../../../src/judge/compare/patch.ts";
import { images, imagesWithAnySpacing } from "../../../src/record/normalize/images.ts";
import { areLikeIds, isWords } from "../../../src/record/normalize/token-shapes.ts";
import { NOW, normalizedText, SEEDED, stepOf, stream } from "../../support/transcripts.ts";

test.each([(n) => `w[${n}]: ok`, (n) => `/data/part_${n}/x`, (n) => `(row:${n})`, (n) => `(pid=${n})`])(
  "a number in a row of its like is no process id, and one by itself is: %#",
  (line) => {
    const row = [4319, 4320, 4321, 4322].map(line).join("\n");
    expect(normalizedText(`${row}\nnode[4321]: a`)).toBe(`${row}\nnode[<pid>]: a`);
    expect(normalizedText(line(4321))).toBe(line("<pid>"));
    expect(normalizedText(line(4321), {}, { expectedText: JSON.stringify(line(4321)) })).toBe(line(4321));
  },
);

test("a moment inside a name is one, and the words stay", () => {
  const seconds = NOW / 1000;
  expect(normalizedText(`Job_OK_${seconds} run${NOW}.log /${seconds}.py 0.${seconds}`)).toBe(
    `Job_OK_<time:s> run<time:ms>.log /${seconds}.py 0.${seconds}`,
  );
});

test.each(["1234", "12345", "123456", "1234567"])(
  "seconds that have lost their point are one moment: .%s",
  (fraction) => {
    const digits = `${NOW / 1000}${fraction}`;
    expect(normalizedText(`${digits} tmp_${digits}.csv 2${digits.slice(1)}`)).toBe(
      `<time:us> tmp_<time:us>.csv 2${digits.slice(1)}`,
    );
  },
);

test("random tokens are not taken for words", () => {
  const alphabet = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"];
  const token = fc.noBias(fc.string({ unit: fc.constantFrom(...alphabet), minLength: 22, maxLength: 22 }));
  const pairs = fc.sample(fc.tuple(token, token), { ...SEEDED, numRuns: 5000 });
  expect(pairs.filter(([one, other]) => isWords(one) || !areLikeIds(one, other))).toEqual([]);
});

test("an indexed search finds what includes does", () => {
  const text = fc.string({ unit: fc.constantFrom("0", "1"), minLength: 50, maxLength: 200 });
  const cuts = fc.array(fc.tuple(fc.nat(200), fc.nat(40), fc.boolean()), { minLength: 80, maxLength: 80 });
  fc.assert(
    fc.property(text, cuts, (whole, some) => {
      const words = some.map(([start, length, isBent]) => whole.slice(start, start + length) + (isBent ? "1" : ""));
      expect(words.map(finderIn(whole))).toEqual(words.map((word) => whole.includes(word)));
    }),
    SEEDED,
  );
});

const printing = (golden, ...texts) => ({ golden, kernel: {}, steps: texts.map((text) => stepOf([stream(text)])) });

test("across formats spelling is no change, and any other names the two", () => {
  const [old, now] = [printing(1, "<time> <time>", "a"), printing(3, "<time:s> <!time>", "b")];
  expect(compare(old, now)).toMatchObject([{ before: "a", after: "b", formats: "from format 1 to format 3" }]);
  expect(compare(now, old)).toMatchObject([{ before: "b", after: "a", formats: "from format 3 to format 1" }]);
  expect(patch(old, diffOf(old, now), new Set()).steps).toEqual(printing(3, "<time:s> <!time>", "a").steps);
  expect(compare(printing(2, "<time:ms>"), printing(3, "<time:s>"))).toHaveLength(1);
  expect(compare(printing(3, "a"), printing(3, "b"))[0]).not.toHaveProperty("formats");
});

test("a PDF's id and dates are zeroed after a line break too, as ReportLab writes them", () => {
  const pdf = (digit) => `%PDF-1.3\n/ModDate\r\n(D:202${digit}) /ID \n[<${digit}a><${digit}b>]\n(text ${digit})`;
  const cleaned = (rule, text) => {
    const entry = { msg_type: "display_data", content: { data: { "application/pdf": btoa(text) } } };
    return atob(rule()(entry, {}).content.data["application/pdf"]);
  };
  expect(cleaned(imagesWithAnySpacing, pdf(1))).toBe("%PDF-1.3\n/ModDate\r\n(D:0000) /ID \n[<00><00>]\n(text 1)");
  expect(cleaned(images, pdf(1))).toBe(pdf(1));
});
