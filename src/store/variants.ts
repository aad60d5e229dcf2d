// Reads and writes the file of a variant, which takes the steps that it shares from the plain `.expected` beside it.
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry } from "../base/files.js";
import type { RecordedStep, Transcript } from "../case/transcript/types.js";
import { onlyOwnSteps, withPlainSteps } from "../case/transcript/variant.js";
import { formatOf } from "../record/formats/formats.js";
import { loadTranscript } from "./recognize.js";

/** The plain `.expected` that belongs to a variant's file. Gives nothing if the file's name is not that variant's. */
export function plainFileOf(file: string, { variant }: Pick<Transcript, "variant">): string | undefined {
  const ending = `.${variant}.expected`;
  return variant && file.endsWith(ending) ? `${file.slice(0, -ending.length)}.expected` : undefined;
}

/** The transcript with all its steps. `file` is where it was read from. */
export function completed(transcript: Transcript, file: string): Transcript {
  if (!transcript.other_steps) return transcript;
  const plainFile = plainFileOf(file, transcript);
  const problem = `${displayPath(file)} holds only the steps in which the variant "${transcript.variant}" differs`;
  if (!plainFile) throw new UsageError(`${problem}, so its name must end in .${transcript.variant}.expected`);
  if (!hasEntry(plainFile))
    throw new UsageError(`${problem}, and ${displayPath(plainFile)}, which should have the other steps, is missing`);
  const plain = loadTranscript(plainFile);
  if (plain.other_steps)
    throw new UsageError(`${problem}, and ${displayPath(plainFile)} does not have the other steps`);
  return withPlainSteps(transcript, plain);
}

export const loadWholeTranscript = (file: string): Transcript => completed(loadTranscript(file), file);

/** The variant's own steps alone. Gives nothing if its file must stay whole, as in an older format or with no plain file. */
export function shortened(
  whole: Transcript,
  file: string,
  isSame: (plainStep: RecordedStep, own: RecordedStep) => boolean,
): Transcript | undefined {
  const plainFile = formatOf(whole.golden).sharesSteps ? plainFileOf(file, whole) : undefined;
  const plain = plainFile ? unlessUsageError(() => loadTranscript(plainFile)) : undefined;
  return plain && !plain.other_steps ? onlyOwnSteps(whole, plain, isSame) : undefined;
}
