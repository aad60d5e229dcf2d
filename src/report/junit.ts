import path from "node:path";
import type { CaseResult, Results } from "../judge/results/results.js";
import { details, oneLineReason, withOrphans } from "./cases.js";
import { escapeMarkup, visible } from "./text.js";

const attributes = (values: Record<string, string | number>): string =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeMarkup(visible(String(value)))}"`)
    .join("");

const time = (ms: number): string => (ms / 1000).toFixed(3);

export function junit(results: Results): string {
  const cases = withOrphans(results);
  const count = (...statuses: string[]): number => cases.filter(({ status }) => statuses.includes(status)).length;
  const totals = attributes({
    name: results.variant ? `golden (${results.variant})` : "golden",
    tests: cases.length,
    failures: count("failed", "new"),
    errors: count("error"),
    skipped: count("skipped"),
    time: time(results.duration_ms),
  });
  const lines = [
    `<testsuites${totals}>`,
    `  <testsuite${totals}>`,
    ...cases.map(testCase),
    "  </testsuite>",
    "</testsuites>",
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join("\n")}\n`;
}

function testCase(result: CaseResult): string {
  const { path: file, status, duration_ms } = result;
  const start = `    <testcase${attributes({ name: file, classname: path.posix.dirname(file), file, time: time(duration_ms) })}`;
  if (status === "passed") return `${start}/>`;
  const tag = status === "skipped" || status === "error" ? status : "failure";
  const text = status === "skipped" ? "" : escapeMarkup(details(result).join("\n"));
  return `${start}>\n      <${tag}${attributes({ message: oneLineReason(result) })}>${text}</${tag}>\n    </testcase>`;
}
