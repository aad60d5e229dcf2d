import path from "node:path";
import { UsageError } from "../base/errors.js";
import { realPath, removeFile } from "../base/files.js";
import { readResults } from "../results/merge.js";
import { isFailure } from "../results/results.js";
import { findCases, inputOf } from "../store/find.js";
import { filesOf } from "../store/names.js";
import { caseLoader } from "../suite/case.js";
import { type Approval, type ApproveOptions, approve } from "./approve.js";
import { assess } from "./pending.js";

/**
 * Approves the transcripts in a results file. The file comes from another machine, so its paths only ever choose
 * among the cases that `paths` find here; no path in it is written to.
 */
export function approveFrom(file: string, paths: readonly string[], options: ApproveOptions): Approval[] {
  const { cases, variant } = readResults(file);
  const suite = new Set(findCases(paths).cases);
  const load = caseLoader();
  return cases.filter(isFailure).flatMap(({ path: name, transcript, reason }): Approval[] => {
    const input = path.resolve(name);
    if (!suite.has(input)) {
      const isLeftOut = paths.length > 0 && inputOf(input) !== undefined;
      return isLeftOut ? [] : [{ path: name, kind: "refused", reason: "it is not a case of this suite" }];
    }
    if (transcript === undefined) return [{ path: name, kind: "refused", reason: `it has no transcript: ${reason}` }];
    try {
      const files = filesOf(input, { variant });
      if (realPath(path.dirname(realPath(files.approved))) !== realPath(path.dirname(input))) {
        return [{ path: name, kind: "refused", reason: "its .expected is a link to another folder" }];
      }
      const approval = approve(assess(load(input), files, transcript, `the transcript in ${file}`), options);
      // An older local recording would otherwise wait to be approved over this one.
      if (approval.kind === "approved" && !options.dryRun) removeFile(files.output);
      return [approval];
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return [{ path: name, kind: "error", reason: error.message }];
    }
  });
}
