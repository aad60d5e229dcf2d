import { unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { type Case, caseIn } from "../case/case.js";
import type { Transcript } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import { compare } from "../judge/compare/compare.js";
import { canonical } from "../jupyter/protocol/json.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";
import { normalize, transcriptOf } from "../record/normalize/recording.js";
import { peekExpected, readableTranscript } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import { variantsOf } from "../store/ownership.js";
import { replaceExpected, type Snapshot } from "../store/snapshot.js";
import type { Weighed } from "./transcribe.js";

export interface Migration {
  /** With the `.expected` as it is now. */
  snapshot: Snapshot;
  rewritten: string[];
}

/**
 * Rewrites in the newest format the run's own `.expected`, if this recording passes it in its old one. What the old
 * rules hid may differ between variants, so a file that another run reads is rewritten only if it reads the same after.
 */
export async function migrate(own: Snapshot, weighed: Weighed, onNotice: (text: string) => void): Promise<Migration> {
  const migration: Migration = { snapshot: own, rewritten: [] };
  const { transcript } = weighed;
  if (transcript.steps.some(({ fault }) => fault)) return migration;
  for (const snapshot of [own, ...variantSnapshots(own)]) {
    const { files, expected } = snapshot;
    const approved = readableTranscript(expected);
    if (!approved || expected?.format === NEWEST) continue;
    const readsTheSame = compare({ ...approved, golden: transcript.golden }, transcript).length === 0;
    if (readsTheSame || (snapshot === own && (await passesAsBefore(weighed, snapshot, approved)))) {
      // A variant that shares the plain file goes on sharing it, if it can.
      const file = readsTheSame ? files.expected : files.approved;
      const text = writeTranscript({ ...transcript, variant: file === files.approved ? files.variant : undefined });
      const replaced = replaceExpected({ ...snapshot, files: { ...files, approved: file } }, text);
      if (snapshot === own) migration.snapshot = { ...replaced, files: { ...files, expected: file } };
      migration.rewritten.push(file);
    } else if (snapshot !== own) {
      onNotice(`${displayPath(files.expected)} is not migrated: that takes its kernel, and --variant ${files.variant}`);
    }
  }
  return migration;
}

function variantSnapshots({ files, input }: Snapshot): Snapshot[] {
  const variants = files.variant ? [] : variantsOf(files.input).map((variant) => filesOf(files.input, { variant }));
  return variants.map((each) => ({ files: each, input, expected: peekExpected(each) }));
}

const requestsOf = ({ steps }: Case): string =>
  canonical(steps.map(({ type, content, skip }) => [type, content, !skip]));

/** The very recording that is to be approved is judged by the old rules, so no change can slip in between. */
async function passesAsBefore(weighed: Weighed, { input, expected }: Snapshot, approved: Transcript): Promise<boolean> {
  if (compare(approved, weighed.transcript).length === 0) return true;
  const format = formatOf(approved.golden);
  const old = unlessUsageError(() => caseIn(format, input));
  // If the new format splits the case otherwise, it has run code whose output nobody has seen.
  if (!old || requestsOf(old) !== requestsOf(weighed.testCase)) return false;
  const asBefore = await normalize(weighed.recording, old, format.rules, expected?.text);
  return compare(approved, transcriptOf(asBefore, new Set())).length === 0;
}
