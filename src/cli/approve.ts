import { type Command, Option } from "commander";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { plural } from "../base/words.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { readResults } from "../judge/results/merge.js";
import { warningLines } from "../report/terminal.js";
import { capped, visible } from "../report/text.js";
import { type Approval, type ApproveOptions, approve } from "../run/approval/approve.js";
import { approveFrom } from "../run/approval/from-results.js";
import { type Pending, pendingOutputs } from "../run/approval/pending.js";
import { type CaseSet, findCases, WITH_OUTPUTS } from "../store/find.js";
import { movesOf } from "../store/moved.js";
import type { Layout } from "../store/names.js";
import { removeOrphan } from "../store/orphans.js";
import { addLayoutFlags, addPaths, collect } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";

interface Flags extends Layout {
  dryRun?: boolean;
  change?: string[];
  from?: string[];
  prune?: boolean;
}

export function define(command: Command): () => number {
  addLayoutFlags(addPaths(command))
    .description("Accepts the changes of the last run, by copying each CASE.output that differs to CASE.expected.")
    .option("--change <id>", "accept only the change with this id, in every case that has it; may be repeated", collect)
    .addOption(
      new Option("--from <file>", "approve the output in this file of JSON results, as from CI; may be repeated")
        .argParser(collect)
        .conflicts(["variant", "outDir"]),
    )
    .addOption(
      new Option("--prune", "approve nothing, and remove each .expected whose case is gone").conflicts([
        "change",
        "from",
      ]),
    )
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
    if (flags.prune) return prune(findCases(command.args, {}, { allowEmpty: true }).orphans(), flags.dryRun);
    const options = { dryRun: flags.dryRun, changes: flags.change && new Set(flags.change) };
    const approvals = flags.from
      ? approveResults(flags.from, command.args, options)
      : approveOutputs(findCases(command.args, flags, WITH_OUTPUTS).sets, options);
    return report(approvals, flags.dryRun);
  };
}

function approveOutputs(sets: CaseSet[], options: ApproveOptions): Approval[] {
  if (options.changes) {
    // Ids that were accepted earlier still count as known, so that a list of ids can be approved in any order.
    const idsOf = ({ result, output }: Pending): string[] => [
      ...result.changes.map(({ id }) => id),
      ...(output?.status.accepted ?? []),
    ];
    refuseUnknown(options.changes, Array.from(pendingOutputs(sets), idsOf).flat());
  }
  return Array.from(pendingOutputs(sets), (pending) => approve(pending, options));
}

function approveResults(files: string[], paths: string[], options: ApproveOptions): Approval[] {
  const all = files.map((file) => ({ file, results: readResults(file) }));
  if (options.changes) {
    const ids = all.flatMap(({ results }) => results.cases.flatMap((each) => each.changes)).map(({ id }) => id);
    refuseUnknown(options.changes, ids);
  }
  return all.flatMap(({ file, results }) => approveFrom(results, file, paths, options));
}

function refuseUnknown(asked: ReadonlySet<string>, ids: string[]): void {
  const known = new Set(ids);
  const unknown = [...asked].find((id) => !known.has(id));
  if (unknown !== undefined)
    throw new UsageError(`no pending change has the id "${unknown}"; "golden diff" lists them`);
}

/** Says what was approved and refused, and gives the exit code. */
function report(approvals: Approval[], dryRun = false): number {
  const verb = dryRun ? "would approve" : "approved";
  const approved = approvals.filter((each) => each.kind === "approved");
  const written = approved.map(({ file, pending }) => {
    const left = pending ? ` (${plural(pending, "change")} still pending)` : "";
    return `${verb} ${visible(file)}${left}`;
  });
  const refused = approvals.flatMap((each) =>
    "reason" in each ? [`refused ${visible(`${each.path}: ${each.reason}`)}`] : [],
  );
  print(dryRun ? written : capped(written, 20));
  warn([...approved.flatMap((each) => warningLines(each)), ...refused]);
  if (written.length + refused.length === 0)
    print(['Nothing to approve: the last "golden run" has no change that is still pending.']);
  return approvals.some(({ kind }) => kind === "error") ? 2 : Math.min(refused.length, 1);
}

function prune(orphans: string[], dryRun = false): number {
  let kept = 0;
  // The `.expected` of a notebook that has moved is kept: without that file the notebook would stop being a case.
  const moves = movesOf(orphans).filter(({ path }) => isNotebookOrScript(path));
  for (const file of orphans) {
    const move = moves.find(({ orphan }) => orphan === displayPath(file));
    if (move) {
      warn([visible(`kept ${move.orphan}: ${move.advice}`)]);
      kept++;
    } else if (removeOrphan(file, dryRun)) {
      print([`${dryRun ? "would remove" : "removed"} ${visible(displayPath(file))}`]);
    } else {
      warn([
        `kept ${visible(displayPath(file))}: it has no .input or notebook, but it is not a transcript; move or remove it yourself`,
      ]);
      kept++;
    }
  }
  if (orphans.length === 0) print(["Nothing to prune: every .expected has its .input or notebook."]);
  return Math.min(kept, 1);
}
