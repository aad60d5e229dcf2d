import type { Results } from "../judge/results/results.js";
import { details, oneLineReason, withOrphans } from "./cases.js";
import { indent, inert, visible } from "./text.js";

/**
 * Escapes a test's description. In TAP a `#` begins a directive, so `# SKIP` in a path would turn a failure into a
 * skip.
 */
const describe = (text: string): string => text.replace(/[\\#]/g, "\\$&");

export function tap(results: Results): string {
  const cases = withOrphans(results);
  const points = cases.flatMap((result, index) => {
    const point = `${index + 1} - ${describe(visible(result.path))}`;
    if (result.status === "passed") return [`ok ${point}`];
    if (result.status === "skipped") return [`ok ${point} # SKIP ${describe(oneLineReason(result))}`];
    // Perl's TAP parser accepts no indentation indicator after YAML's `|`, so the block's first line must not be
    // indented.
    const block = inert(details(result).join("\n").trimStart() || result.status).split("\n");
    const yaml = [`status: ${result.status}`, `message: ${JSON.stringify(inert(oneLineReason(result)))}`, "details: |"];
    return [`not ok ${point}`, ...indent(["---", ...yaml, ...block.map((line) => `  ${line}`), "..."])];
  });
  return `${["TAP version 13", `1..${cases.length}`, ...points].join("\n")}\n`;
}
