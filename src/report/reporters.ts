// This folder turns results into text for a terminal, a browser or a CI service. Start with the table of reporters
// below, or with `terminal.ts` for what `golden run` prints. The reporters share `groups.ts`, which gathers the same
// change from many cases, and `text.ts`, which makes a kernel's text safe to show.
import type { Results } from "../judge/results/results.js";
import { summaryLines, terminalReport } from "./terminal.js";
import { inert, PLAIN } from "./text.js";

type Reporter = (results: Results) => string;

/** Each format is loaded only when it is asked for. */
const REPORTERS: Record<string, () => Promise<Reporter>> = {
  json: async () => (await import("./json.js")).jsonText,
  junit: async () => (await import("./junit.js")).junit,
  tap: async () => (await import("./tap.js")).tap,
  markdown: async () => (await import("./markdown.js")).markdown,
  github: async () => (await import("./github.js")).github,
  html: async () => (await import("./html/results.js")).html,
};

export const FORMATS: string[] = Object.keys(REPORTERS);

const plain: Reporter = (results) =>
  `${inert([...terminalReport(results, { colors: PLAIN }), ...summaryLines(results, PLAIN)].join("\n").trimStart())}\n`;

/** The results in one of `FORMATS`, or else as the terminal shows them. */
export async function render(name: string, results: Results): Promise<string> {
  return ((await REPORTERS[name]?.()) ?? plain)(results);
}
