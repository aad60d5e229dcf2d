import type { Command } from "commander";
import { plural } from "../base/words.js";
import { capped, visible } from "../report/text.js";
import { type Approval, approve } from "../run/approve.js";
import type { Layout } from "../run/files.js";
import { pendingOutputs } from "../run/pending.js";
import { findCases } from "../suite/find.js";
import { addLayoutFlags, addPaths } from "./flags.js";
import { examples, print, warn } from "./output.js";

interface Flags extends Layout {
  dryRun?: boolean;
}

export function define(command: Command): () => number {
  addLayoutFlags(addPaths(command))
    .description("Copies each .output that differs to the case's .expected.")
    .option("-n, --dry-run", "say what would be written, and write nothing")
    .addHelpText("after", examples("golden approve", "golden approve golden/hello.input", "golden approve --dry-run"));
  return () => {
    const flags = command.opts<Flags>();
    const approvals = Array.from(pendingOutputs(findCases(command.args).cases, flags), (each) => approve(each, flags));
    return reportApprovals(approvals, flags.dryRun);
  };
}

/** Says what was approved and refused, and gives the exit code. */
export function reportApprovals(approvals: Approval[], dryRun = false): number {
  const verb = dryRun ? "would approve" : "approved";
  const written = approvals.flatMap((each) =>
    each.kind === "approved"
      ? [`${verb} ${visible(each.file)}${each.pending ? ` (${plural(each.pending, "change")} still pending)` : ""}`]
      : [],
  );
  const refused = approvals.flatMap((each) =>
    "reason" in each ? [`refused ${visible(`${each.path}: ${each.reason}`)}`] : [],
  );
  print(dryRun ? written : capped(written, 20));
  warn(refused);
  if (approvals.length === 0) print(['Nothing to approve: there is no .output; "golden run" writes them.']);
  else if (written.length + refused.length === 0) print(["Nothing to approve."]);
  return approvals.some(({ kind }) => kind === "error") ? 2 : Math.min(refused.length, 1);
}
