import { StartError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { interruptibly } from "../base/signals.js";
import { escapeRegExp } from "../base/words.js";
import { titleOf } from "../compare/change.js";
import { type Finding, quotedFindings } from "../conformance/findings.js";
import type { Kernel } from "../kernel/kernel.js";
import type { KnownFolder } from "../kernel/local/command.js";
import { applyReplacements, applyRules, type Tolerances } from "../normalize/normalize.js";
import type { Context } from "../normalize/rule.js";
import { asNumber, get } from "../protocol/json.js";
import { isCounted } from "../protocol/message.js";
import { describeKernel, toRecordedStep } from "../record/entries.js";
import type { Observer, Recording } from "../record/exchange.js";
import { record } from "../record/record.js";
import type { Scrub } from "../scrub/replace.js";
import { withScrubs } from "../scrub/scrub.js";
import type { Case } from "../suite/case.js";
import type { StepSettings } from "../suite/settings.js";
import { shiftCounts } from "../transcript/counts.js";
import { type Entry, entriesOf, FORMAT_VERSION, type RecordedStep, type Transcript } from "../transcript/types.js";
import { contextOf } from "./context.js";
import { type KernelChoice, kernelFor } from "./kernels.js";

export interface Transcribed {
  transcript: Transcript;
  recording: Recording;
  context: Context;
  /** Those that the case's settings do not allow. */
  findings: Finding[];
}

export interface TranscribeOptions extends Observer {
  /** More folders for the `paths` rule. */
  knownFolders?: KnownFolder[];
  /** True if other cases run on the same kernel. */
  isShared?: boolean;
}

/** Records a case on a kernel and normalizes what came. */
export async function transcribe(
  testCase: Case,
  kernel: Kernel,
  options: TranscribeOptions = {},
): Promise<Transcribed> {
  const tolerances = tolerancesOf(testCase, kernel.backend.secret);
  let names = new Map<string, string>();
  const withRules = (recording: Recording): [RecordedStep[], Context] => {
    const context = contextOf(testCase, kernel, recording, options.knownFolders);
    names = context.names;
    return [applyRules(recording.exchanges.map(toRecordedStep), tolerances, context), context];
  };
  const lookUp = (placeholder: string, soFar: Recording): string | undefined => {
    // Numbers never change once given, but the folder of cell files does with a restart.
    if (!names.has(placeholder) || placeholder === "<cells>") withRules(soFar);
    return names.get(placeholder);
  };
  const recording = await record(testCase, kernel, { ...options, lookUp }).catch((error: unknown) => {
    if (error instanceof StartError) error.message = `kernel "${kernel.backend.name}" did not start: ${error.message}`;
    throw error;
  });
  const [ruled, context] = await interruptibly(() => withRules(recording), recording.bytes);
  const steps = await withScrubs((scrub) => applyReplacements(ruled, tolerances, scrub));
  const base = options.isShared || !kernel.backend.owned ? countBefore(recording) : 0;
  const transcript: Transcript = {
    golden: FORMAT_VERSION,
    kernel: describeKernel(kernel.backend.name, recording.info),
    input: testCase.digest,
    steps: recording.exchanges.map(({ step, process }, at) => {
      const counted = shiftCounts(steps[at] as RecordedStep, process === 0 ? -base : 0);
      return withImageTolerance(counted, step.settings);
    }),
  };
  const tidy = (reply: Entry): Entry =>
    applyRules([{ request: { msg_type: null }, reply }], [NO_TOLERANCES], context)[0]?.reply as Entry;
  const findings = (await quotedFindings(recording, tidy)).filter(
    ({ name }) => !testCase.settings.allow.includes(name),
  );
  const located = findings.map((finding): Finding => {
    const step = transcript.steps[finding.step ?? -1];
    const location = step && { title: titleOf(step), line: testCase.steps[finding.step ?? -1]?.line };
    return { ...finding, ...location };
  });
  return { transcript, recording, context, findings: located };
}

const NO_TOLERANCES: Tolerances = { ignore: [], keep: [], scrubs: { list: [], seconds: 0, location: "" } };

export function tolerancesOf({ file, steps }: Case, secret?: string): Tolerances[] {
  // The link hides the secret in each message; this catches it where it was cut in two between chunks.
  const hide: Scrub[] = secret ? [[escapeRegExp(secret), "<token>"]] : [];
  const name = displayPath(file);
  return steps.map(({ line, settings: { ignore, keep, digits, scrub, timeout } }) => {
    return {
      ignore,
      keep,
      digits,
      scrubs: { list: [...hide, ...scrub], seconds: timeout, location: `${name}:${line}` },
    };
  });
}

/** Records a case on a fresh kernel, and ends the kernel. */
export async function transcribeFresh(
  testCase: Case,
  choice: KernelChoice,
  options?: TranscribeOptions,
): Promise<Transcribed> {
  const kernel = kernelFor(testCase, choice);
  try {
    return await transcribe(testCase, kernel, options);
  } finally {
    await kernel.dispose();
  }
}

/** The count that the kernel had before the case, going by the case's first step that takes one. */
function countBefore({ exchanges }: Recording): number {
  const counts = exchanges.flatMap(({ process, sent, reply }) => {
    const count = process === 0 ? asNumber(get(reply?.content, "execution_count")) : undefined;
    return count === undefined ? [] : [{ count, takes: isCounted(sent?.content) }];
  });
  const first = counts.find(({ takes }) => takes) ?? counts[0];
  return first ? first.count - Number(first.takes) : 0;
}

/** The transcript carries the tolerance, so that two transcripts can be compared with no case at hand. */
function withImageTolerance(step: RecordedStep, { image_tolerance, keep }: StepSettings): RecordedStep {
  const tolerance = image_tolerance ?? (keep.includes("images") ? "bytes" : undefined);
  const hasPng = (): boolean => entriesOf(step).some(({ content }) => get(content, "data", "image/png"));
  return tolerance && hasPng() ? { ...step, image_tolerance: tolerance } : step;
}
