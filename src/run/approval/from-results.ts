import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { displayPath, realPath } from "../../base/files.js";
import { caseReader } from "../../case/case.js";
import { type Change, isConsequence } from "../../judge/compare/change.js";
import { type CaseResult, isFailure, type Results } from "../../judge/results/results.js";
import { canonical } from "../../jupyter/protocol/json.js";
import { findCases, WITH_OUTPUTS } from "../../store/find.js";
import { filesOf, ownerNamed } from "../../store/names.js";
import { discardOutputQuietly } from "../../store/output.js";
import { type Snapshot, takeSnapshot } from "../../store/snapshot.js";
import { freshStatus } from "../../store/status.js";
import { type Approval, type ApproveOptions, approve } from "./approve.js";
import { assess, type Pending } from "./pending.js";

/**
 * Approves the transcripts in the JSON results that were read from `file`. Those results may come from another machine,
 * so their paths are not trusted: a path only selects among the cases that `paths` find here.
 */
export function approveFrom(
  { cases, variant }: Results,
  file: string,
  paths: readonly string[],
  options: ApproveOptions,
): Approval[] {
  const suite = new Set(findCases(paths, { variant }, WITH_OUTPUTS).cases);
  const read = caseReader();
  return cases.filter(isFailure).flatMap((reported): Approval[] => {
    const input = path.resolve(reported.path);
    const refused = (reason: string): Approval[] => [{ path: reported.path, kind: "refused", reason }];
    if (!suite.has(input)) {
      const isLeftOut = paths.length > 0 && ownerNamed(input) !== undefined;
      return isLeftOut ? [] : refused("it is not a case of this suite");
    }
    if (reported.against) return refused(`it was held against ${reported.against}, and not against an .expected`);
    if (reported.transcript === undefined) return refused(`it has no transcript: ${reported.reason}`);
    try {
      const files = filesOf(input, { variant });
      if (realPath(path.dirname(realPath(files.approved))) !== realPath(path.dirname(input))) {
        return refused("its .expected is a link to another folder");
      }
      const pending = assessReported(
        reported,
        reported.transcript,
        takeSnapshot(files, read),
        `the transcript in ${file}`,
      );
      const changes = options.changes && localIds(options.changes, reported.changes, pending.result.changes);
      const approval = approve(pending, { ...options, changes });
      // A local `.output` was recorded against the `.expected` that has just been replaced, so it is out of date.
      if (approval.kind === "approved" && !options.dryRun) discardOutputQuietly(files.output);
      return [approval];
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return [{ path: displayPath(input), kind: "error", reason: error.message }];
    }
  });
}

/**
 * Compares a transcript from the results with the local `.expected`. If that gives a change which the results do not
 * list, the `.expected` was edited after they were written, and the transcript is marked as outdated.
 */
function assessReported(reported: CaseResult, text: string, snapshot: Snapshot, name: string): Pending {
  const pending = assess(snapshot, { text, status: freshStatus(text, snapshot.expected?.digest) }, name);
  const shown = new Set(reported.changes.map(contentOf));
  const hasUnseen = pending.result.changes.some((change) => !isConsequence(change) && !shown.has(contentOf(change)));
  if (hasUnseen && pending.output) pending.output.outdatedBy ??= "expected";
  return pending;
}

/**
 * Translates the chosen ids into local ids by each change's content, since another release may give a change another
 * id.
 */
function localIds(ids: ReadonlySet<string>, reported: Change[], local: Change[]): Set<string> {
  const chosen = new Set(reported.filter(({ id }) => ids.has(id)).map(contentOf));
  return new Set(local.filter((change) => chosen.has(contentOf(change))).map(({ id }) => id));
}

function contentOf({ kind, step, channel, message, field, before, after }: Change): string {
  if (isConsequence({ kind })) return kind;
  return [kind, step, channel, message, field, canonical(before), canonical(after)].join("\0");
}
