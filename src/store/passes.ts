// A case that is held against stored outputs or nothing has no `.output` to show how its last run went, so the cache notes
// each pass for `--failed`. If the cache cannot be used, such a case counts as never run.
import { createHash } from "node:crypto";
import path from "node:path";
import { unlessUsageError } from "../base/errors.js";
import { cacheFolder, readText, removeFile, writeAtomic } from "../base/files.js";
import type { CaseFile } from "../case/case.js";
import { filesReadBy } from "../case/notebook/text/read.js";
import { canonical } from "../jupyter/protocol/json.js";
import { type CaseFiles, realEntry } from "./names.js";
import { digestOf } from "./status.js";

/** `input.flags.against` must say what the case is held against. */
function noteOf({ file, flags }: CaseFile, { variant }: CaseFiles): string {
  return path.join(cacheFolder(), "passes", digestOf([realEntry(file), flags?.against, variant].join("\n")));
}

/** A pass holds only for the case, its included files, the settings and the parameters that it was run with. */
function subjectOf({ file, bytes, config, flags }: CaseFile): string {
  const included = JSON.stringify(unlessUsageError(() => filesReadBy(file)?.map(readText)) ?? null);
  const settings = JSON.stringify(config.sources) + canonical(flags?.parameters);
  return createHash("sha256").update(bytes).update(settings).update(included).digest("hex");
}

export function notePass(input: CaseFile, files: CaseFiles): void {
  unlessUsageError(() => writeAtomic(noteOf(input, files), subjectOf(input)));
}

export function forgetPass(input: CaseFile, files: CaseFiles): void {
  unlessUsageError(() => removeFile(noteOf(input, files)));
}

export function isPassNoted(input: CaseFile, files: CaseFiles): boolean {
  return unlessUsageError(() => readText(noteOf(input, files))) === subjectOf(input);
}
