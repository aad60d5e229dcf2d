// `--migrate` records a case in the newest format, and judges those very recordings by the rules of the old format too.
import { unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { type Case, caseIn } from "../case/case.js";
import type { Transcript } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import { compare } from "../judge/compare/compare.js";
import { expectedReference } from "../judge/reference.js";
import { canonical } from "../jupyter/protocol/json.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";
import { peekExpected, readableTranscript } from "../store/expected.js";
import { filesOf } from "../store/names.js";
import { variantsOf } from "../store/ownership.js";
import { loadTranscript } from "../store/recognize.js";
import { replaceExpected, type Snapshot } from "../store/snapshot.js";
import { expectedText } from "./approval/expected-text.js";
import { type Recordings, retranscribe, type Weighed } from "./transcribe.js";

export interface Migration {
  /** The case's snapshot, with the `.expected` as it is now. */
  snapshot: Snapshot;
  /** The recording to give the verdict on. It is in the old format if the new rules would hide a change. */
  judged: Weighed;
  rewritten: string[];
}

/**
 * Rewrites the run's own `.expected` in the newest format, if the recording passes it in its old format. What the old
 * rules hid may differ between variants, so a file that another run reads is rewritten only if it reads the same after.
 */
export async function migrate(
  own: Snapshot,
  recorded: Recordings,
  judged: Weighed,
  onNotice: (text: string) => void,
): Promise<Migration> {
  const migration: Migration = { snapshot: own, judged, rewritten: [] };
  const { transcript } = judged;
  if (transcript.steps.some(({ fault }) => fault)) return migration;
  for (const snapshot of [own, ...variantSnapshots(own)]) {
    const { files, expected } = snapshot;
    const approved = readableTranscript(expected);
    if (!approved || expected?.format === NEWEST) continue;
    const asBefore = await inOldFormat(recorded, snapshot, approved);
    const passes = asBefore !== undefined && compare(approved, asBefore.transcript).length === 0;
    const readsTheSame = compare({ ...approved, golden: transcript.golden }, transcript).length === 0;
    if (passes && (readsTheSame || snapshot === own)) {
      // A variant that shares the plain file goes on sharing it, if it can.
      const file = readsTheSame ? files.expected : files.approved;
      const text = writeTranscript({ ...transcript, variant: file === files.approved ? files.variant : undefined });
      const target = { ...files, approved: file };
      const replaced = replaceExpected({ ...snapshot, files: target }, expectedText(text, target));
      if (snapshot === own) migration.snapshot = { ...replaced, files: { ...files, expected: file } };
      migration.rewritten.push(file);
    } else if (snapshot !== own) {
      onNotice(
        `${displayPath(files.expected)} is not migrated; to migrate it, run with its kernel and --variant ${files.variant}`,
      );
    } else if (asBefore && hidesChange(approved, asBefore.transcript, transcript)) migration.judged = asBefore;
  }
  return withShortVariants(migration);
}

/** A variant's file is whole if it was written before the plain `.expected` had the same steps in the newest format. */
function withShortVariants(migration: Migration): Migration {
  const { snapshot: own, rewritten } = migration;
  for (const snapshot of [own, ...variantSnapshots(own)]) {
    const { files, expected } = snapshot;
    const whole = files.expected === files.approved ? readableTranscript(expected) : undefined;
    const isWhole = whole?.variant !== undefined && !loadTranscript(files.approved).other_steps;
    const text = isWhole ? writeTranscript(whole) : undefined;
    const short = text && expectedText(text, files);
    if (!short || short === text) continue;
    const replaced = replaceExpected(snapshot, short);
    if (snapshot === own) migration.snapshot = replaced;
    if (!rewritten.includes(files.approved)) rewritten.push(files.approved);
  }
  return migration;
}

function variantSnapshots({ files, input }: Snapshot): Snapshot[] {
  const variants = files.variant ? [] : variantsOf(files.input).map((variant) => filesOf(files.input, { variant }));
  return variants.map((each) => ({ files: each, input, expected: peekExpected(each) }));
}

const requestsOf = ({ steps }: Case): string =>
  canonical(steps.map(({ type, content, skip }) => [type, content, !skip]));

/** Gives nothing if the new format splits the case into other steps, and so has run code whose output nobody has seen. */
async function inOldFormat(
  recorded: Recordings,
  { input, expected }: Snapshot,
  approved: Transcript,
): Promise<Weighed | undefined> {
  const testCase = unlessUsageError(() => caseIn(formatOf(approved.golden), input));
  if (!testCase || requestsOf(testCase) !== requestsOf(recorded.recordings[0].testCase)) return undefined;
  return (await retranscribe({ testCase, reference: expectedReference(expected) }, recorded)).recordings[0];
}

/** As where a UUID has become 40 hex digits: format 1 numbers only the UUID, and later formats number both. */
function hidesChange(approved: Transcript, old: Transcript, newest: Transcript): boolean {
  const shown = new Set(compare(approved, newest).map(({ step }) => step));
  return compare(approved, old).some(({ step }) => !shown.has(step));
}
