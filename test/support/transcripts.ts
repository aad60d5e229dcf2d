import { applyReplacements, applyRules } from "../../src/normalize/normalize.ts";
import { replaceIn } from "../../src/scrub/replace.ts";

export const NOW = Date.UTC(2030, 4, 6, 7, 8, 9);
export const SEEDED = { seed: 20300506, numRuns: 300 };

export const entry = (msg_type, content) => ({ msg_type, content });
export const stream = (text, name = "stdout") => entry("stream", { name, text });
export const display = (data, more = {}) => entry("display_data", { data, metadata: {}, ...more });
export const status = (execution_state) => entry("status", { execution_state });

export const stepOf = (iopub, more = {}) => ({ request: entry("execute_request", { code: "x" }), iopub, ...more });
export const transcriptOf = (...steps) => ({ golden: 1, kernel: {}, steps });

export const contextOf = (more = {}) => ({
  caseText: "",
  knownFolders: [
    ["/tmp/golden-a1/1/tmp", "tmp"],
    ["/home/ada", "home"],
    ["/home/ada/my work/golden", "case"],
  ],
  ids: new Set(),
  windows: [[NOW - 1000, NOW + 5000]],
  utcOffsets: [0],
  names: new Map(),
  ...more,
});

export function normalized(steps, { scrub = [], ...settings } = {}, context = {}) {
  const tolerances = steps.map(() => ({ ignore: [], keep: [], ...settings, scrubs: { list: scrub } }));
  const scrubText = (text, { list }) =>
    list.reduce((soFar, each) => replaceIn({ scrub: each, texts: [soFar] })[0], text);
  return applyReplacements(applyRules(steps, tolerances, contextOf(context)), tolerances, scrubText);
}

/** What the rules make of one printed text. */
export const normalizedText = (text, settings, context) =>
  normalized([stepOf([stream(text)])], settings, context)[0].iopub[0]?.content.text;
