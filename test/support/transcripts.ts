import { caseIn } from "../../src/case/case.ts";
import { replaceIn } from "../../src/case/scrub/replace.ts";
import { DEFAULTS } from "../../src/case/settings.ts";
import { formatOf, NEWEST } from "../../src/record/formats/formats.ts";
import { applyReplacements, applyRules } from "../../src/record/normalize/normalize.ts";
import { tolerancesOf } from "../../src/record/normalize/recording.ts";
import { tokensOf, withIdsNumbered } from "../../src/record/normalize/tokens.ts";

export const caseOf = (text, settings = {}) =>
  caseIn(NEWEST, { file: "/a.input", bytes: Buffer.from(text), config: { settings: { ...DEFAULTS, ...settings } } });

export const NOW = Date.UTC(2030, 4, 6, 7, 8, 9);
export const SEEDED = { seed: 20300506, numRuns: 300 };

export const entry = (msg_type, content) => ({ msg_type, content });
export const stream = (text, name = "stdout") => entry("stream", { name, text });
export const display = (data, more = {}) => entry("display_data", { data, metadata: {}, ...more });
export const status = (execution_state) => entry("status", { execution_state });

export const stepOf = (iopub, more = {}) => ({ request: entry("execute_request", { code: "x" }), iopub, ...more });
export const transcriptOf = (...steps) => ({ golden: 2, kernel: {}, steps });

export const contextOf = (more = {}) => ({
  caseText: "",
  knownFolders: [
    ["/tmp/golden-a1/1/tmp", "tmp"],
    ["/home/ada", "home"],
    ["/home/ada/my work/golden", "case"],
  ],
  expectedText: "",
  ids: new Set(),
  pids: [4321],
  unrecorded: [],
  unfilled: new Set(),
  windows: [[NOW - 1000, NOW + 5000]],
  utcOffsets: [0],
  names: new Map(),
  ...more,
});

/** `isNoise` stands in for the evidence of a second recording. */
export function normalized(
  steps,
  { scrub = [], format = NEWEST.version, isNoise = () => false, ...settings } = {},
  more = {},
) {
  const [{ rules }, context] = [formatOf(format), contextOf(more)];
  const tolerances = tolerancesOf({ line: 1, settings: { ...DEFAULTS, ...settings, scrub } }, "/a.input", rules);
  const scrubText = (text, { list, ids }) =>
    list.reduce((soFar, each) => replaceIn({ scrub: each, texts: [soFar], ids })[0], text);
  const stepsOf = (all) => all.map(({ step }) => step);
  const ruled = applyRules(
    rules,
    steps.map((step) => ({ step, tolerances })),
    context,
  );
  const replaced = applyReplacements(rules, ruled, scrubText);
  if (!rules.hasTokens) return stepsOf(replaced);
  const ids = new Set([...tokensOf(stepsOf(replaced)).keys()].filter(isNoise));
  return stepsOf(withIdsNumbered(replaced, ids, context.names).steps);
}

/** What the rules make of one printed text. */
export const normalizedText = (text, settings, context) =>
  normalized([stepOf([stream(text)])], settings, context)[0].iopub[0]?.content.text;
