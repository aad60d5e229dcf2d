import { expect, test } from "vitest";
import { scrubbedBy, timeScrubs } from "../../../src/judge/stability/times.ts";

const search = (...times) =>
  times.map((time, at) => `[CV ${at + 1}/3] END ..C=1;, score=0.9${at} total time=${time.padStart(7)}\n`).join("");
const scores = (fit, score) =>
  `{'fit_time': array([${fit}]),\n 'score_time': array([${score}]),\n 'test_score': array([0.96, 1.  ])}`;

test.each([
  [[search("0.0s", "0.0s", "0.0s"), search("0.0s", "0.1s", "0.0s")], search("1.2min", "10.0s", "0.0s"), ""],
  [
    [scores("0.0012, 0.003 ", "0.001, 0.002"), scores("0.002, 0.004", "0.001, 0.003")],
    scores("1.2e-03,\n  2.", "1., 2."),
    "",
  ],
  [["a took 3 ms, 0.9\nb took 3 ms\n", "a took 3 ms, 0.9\nb took 4 ms\n"], "a took 1.5 s, 0.9\nb took 3 ms\n", ""],
  [["array([0.91, 0.2])", "array([0.3, 0.4])"], "array([0.5, 0.6])", "result['fit_time']"],
])("one scrub takes all the like times of %j", (samples, later, code) => {
  const scrubs = timeScrubs(samples, code);
  expect(scrubs).toHaveLength(1);
  const [first, ...others] = [...samples, later].map((text) => scrubbedBy(scrubs, text));
  expect(others).toEqual([first, first]);
  if (!code) expect(scrubbedBy(scrubs, later.replace("0.9", "0.8"))).not.toBe(first);
});

test("a time that never varies stays tested, and so does a list that nothing calls one", () => {
  const log = (spent) => `model time: 1.5, wall time: ${spent}\nmodel time: 2.5, wall time: 0.1\n`;
  expect(scrubbedBy(timeScrubs([log(0.1), log(0.2)]), log(3.5))).toBe(
    log("<n>").replace("0.1", "<n>").replaceAll(" <n>", "<n>"),
  );
  expect(timeScrubs(["array([0.1, 0.2])", "array([0.3, 0.4])"], "result['test_score']")).toEqual([]);
});
