import { readTranscript } from "../../case/transcript/read.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { compare } from "../../judge/compare/compare.js";
import type { CaseFiles } from "../../store/names.js";
import { shortened } from "../../store/variants.js";

/** What the `.expected` holds once this transcript is approved: all of it, or for a variant only the steps that differ. */
export function expectedText(text: string, { approved, variant }: CaseFiles): string {
  if (!variant) return text;
  const whole = readTranscript(text);
  const alone = (step: RecordedStep) => ({ ...whole, steps: [step] });
  const short = shortened(whole, approved, (plainStep, own) => compare(alone(plainStep), alone(own)).length === 0);
  return short ? writeTranscript(short) : text;
}
