import { isStopping } from "../base/cleanup.js";
import type { Transcript } from "../case/transcript/types.js";
import { compare } from "../judge/compare/compare.js";
import type { Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { transcriptOf } from "../record/normalize/recording.js";
import { Pace } from "../record/pace.js";
import { readableTranscript } from "../store/expected.js";
import { evidenceIn, type Subject } from "./evidence.js";
import type { RecordOnce } from "./record.js";

const PASSES_IF_CAREFUL =
  "the case passed when it was recorded again with a pause after each step. If this step's work or output goes on after its reply, give it settle";

/** Leaves steps early that have their approved output. If a step's output may have come late, it records again with care. */
export function atBestPace(subject: Subject, recordOnce: RecordOnce): RecordOnce {
  const { testCase, expected } = subject;
  const approved = formatOf(testCase.format).hurries ? readableTranscript(expected) : undefined;
  if (approved?.input !== testCase.digest || approved.golden !== testCase.format) return recordOnce;
  let isFirst = true;
  return async (each, options) => {
    if (!isFirst) return recordOnce(each, options);
    isFirst = false;
    const pace = new Pace(testCase, approved);
    const quick = await recordOnce(each, { ...options, pace });
    const doubted = pace.firstInDoubt(quick.exchanges);
    if (!doubted || hasFault(quick) || isStopping()) return quick;

    const careful = await recordOnce(each, options);
    const [quickChange, carefulChange] = [
      await firstChangedStep(quick, approved, subject),
      await firstChangedStep(careful, approved, subject),
    ];
    // A second recording never turns a failure into a pass.
    if (quickChange !== undefined && carefulChange === undefined) {
      const { line, cell } = doubted.step;
      return { ...quick, warnings: [...quick.warnings, { line, cell, message: PASSES_IF_CAREFUL }] };
    }
    // One that parts from the first any earlier has met the files which that left behind.
    const firstDoubt = Math.min(quick.exchanges.indexOf(doubted), quickChange ?? Number.POSITIVE_INFINITY);
    return hasFault(careful) || (carefulChange ?? firstDoubt) < firstDoubt ? quick : careful;
  };
}

const hasFault = ({ exchanges }: Recording): boolean => exchanges.some(({ fault }) => fault);

async function firstChangedStep(
  recording: Recording,
  approved: Transcript,
  subject: Subject,
): Promise<number | undefined> {
  const evidence = await evidenceIn(recording, subject);
  return compare(approved, transcriptOf(evidence, new Set(evidence.tokens.keys())))[0]?.step;
}
