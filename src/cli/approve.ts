import { type Command, Option } from "commander";
import { type Approval, type ApproveOptions, approve } from "../approval/approve.js";
import { approveFrom } from "../approval/from-results.js";
import { pendingOutputs } from "../approval/pending.js";
import { UsageError } from "../base/errors.js";
import { displayPath, readBytes, removeFile } from "../base/files.js";
import { plural } from "../base/words.js";
import { capped, visible } from "../report/text.js";
import { findCases } from "../store/find.js";
import type { Layout } from "../store/names.js";
import { addLayoutFlags, addPaths, collect } from "./flags.js";
import { examples, print, warn } from "./output.js";

interface Flags extends Layout {
  dryRun?: boolean;
  change?: string[];
  from?: string[];
  prune?: boolean;
}

export function define(command: Command): () => number {
  addLayoutFlags(addPaths(command))
    .description("Copies each .output that differs to the case's .expected.")
    .option("--change <id>", "accept only this change, wherever it occurs; repeatable", collect)
    .addOption(
      new Option("--from <file>", "approve what these JSON results recorded; repeatable")
        .argParser(collect)
        .conflicts(["variant", "outDir"]),
    )
    .addOption(new Option("--prune", "only remove each .expected that has no .input").conflicts(["change", "from"]))
    .option("-n, --dry-run", "say what would be done, and do nothing")
    .addHelpText(
      "after",
      examples(
        "golden approve",
        "golden approve golden/hello.input",
        "golden approve --change 3f9a01bc",
        "golden approve --from results.json",
      ),
    );
  return () => {
    const flags = command.opts<Flags>();
    if (flags.prune) return prune(findCases(command.args, true).orphans, flags.dryRun);
    const approveAll = (options: ApproveOptions): Approval[] =>
      flags.from?.flatMap((file) => approveFrom(file, command.args, options)) ??
      Array.from(pendingOutputs(findCases(command.args).cases, flags), (each) => approve(each, options));
    for (const id of flags.change ?? []) {
      const isPending = approveAll({ dryRun: true, changes: new Set([id]) }).some(({ kind }) => kind !== "unchanged");
      if (!isPending) throw new UsageError(`no pending change has the id "${id}"; "golden diff" lists them`);
    }
    return report(approveAll({ dryRun: flags.dryRun, changes: flags.change && new Set(flags.change) }), flags.dryRun);
  };
}

/** Says what was approved and refused, and gives the exit code. */
function report(approvals: Approval[], dryRun = false): number {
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
  if (written.length + refused.length === 0)
    print(['Nothing to approve: no output of "golden run" differs from its .expected.']);
  return approvals.some(({ kind }) => kind === "error") ? 2 : Math.min(refused.length, 1);
}

/** Other tools name files `.expected` too, so only transcripts are removed. */
function prune(orphans: string[], dryRun = false): number {
  let kept = 0;
  for (const file of orphans) {
    const head = readBytes(file).subarray(0, 4096).toString("latin1").replaceAll("\0", "");
    if (/"golden"\s*:\s*\d/.test(head)) {
      if (!dryRun) removeFile(file);
      print([`${dryRun ? "would remove" : "removed"} ${visible(displayPath(file))}`]);
    } else {
      warn([
        `kept ${visible(displayPath(file))}: it has no .input, but it is not a transcript; move or remove it yourself`,
      ]);
      kept++;
    }
  }
  if (orphans.length === 0) print(["Nothing to prune: every .expected has its .input."]);
  return Math.min(kept, 1);
}
