// This folder is `golden init`, which writes a suite for a kernel. Plain `init` writes only `starter.ts`'s case.
// `init --full` starts below: `topics.ts` gives the steps of each topic of the protocol, and `topic-case.ts` makes a case
// of them, or adds the new steps to the case that is there. `try.ts` tries the steps first, so that the cases pass as written.
import path from "node:path";
import { isStopping } from "../../base/cleanup.js";
import { UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { mapLimit } from "../../base/pool.js";
import type { Case } from "../../case/case.js";
import { otherSystemReason } from "../../case/systems.js";
import { caseText, type WrittenStep } from "../../case/write.js";
import { featuresOf } from "../../jupyter/protocol/features.js";
import type { Message } from "../../jupyter/protocol/message.js";
import type { KernelChoice } from "../../run/kernels.js";
import { Trials } from "../../run/trials.js";
import { createCase, rewriteCase } from "../../store/inputs.js";
import { inputNamed } from "../../store/names.js";
import { ask, generatedCase } from "../generated/steps.js";
import { recordTrials } from "../generated/trials.js";
import { languageOf, type SampleFile, samplesOf } from "../samples/samples.js";
import { installedOf } from "./libraries.js";
import { type Draft, makeCase, Refusal, type TopicCase } from "./topic-case.js";
import { settingsOfTopic, stepsByTopic } from "./topics.js";
import type { Bench } from "./try.js";
import { noteWritten, readWritten } from "./written.js";

export interface SuiteOptions {
  choice: KernelChoice;
  samples: SampleFile[];
  jobs: number;
  /** Seconds after which a step that is tried counts as hanging. */
  timeout: number;
}

/** What became of a topic's case. `refusal` says why its files were left as they are. */
export type Outcome = { file: string } & ({ written: TopicCase } | { refusal: string });

/** A case that asks the kernel about itself, and is never written. */
const question = (folder: string, steps: WrittenStep[], timeout: number): Case =>
  generatedCase(path.join(folder, inputNamed("info")), caseText("#", {}, steps), timeout);

function benchFor(folder: string, { choice, timeout }: SuiteOptions): Bench {
  const trials = new Trials(question(folder, [ask("kernel_info")], timeout), "copy");
  return { recordOnce: trials.on(choice), timeout };
}

/** The kernel's `kernel_info_reply`. Throws a `StartError` if the kernel does not start. */
export async function askKernelInfo(folder: string, options: SuiteOptions): Promise<Message> {
  const testCase = question(folder, [ask("kernel_info")], options.timeout);
  const { recordings } = await recordTrials(testCase, benchFor(folder, options).recordOnce, 1);
  return recordings[0].recording.info;
}

/** Writes or extends the case of each topic, and calls `onCase` as soon as that case is done. */
export async function writeSuite(
  folder: string,
  info: Message,
  options: SuiteOptions,
  onCase: (outcome: Outcome) => void,
): Promise<void> {
  const [written, bench, language] = [readWritten(folder), benchFor(folder, options), languageOf(info)];
  const set = samplesOf(options.samples, info);
  const libraries = await installedOf(set.libraries, (steps, timeout) => question(folder, steps, timeout), bench);
  const topics = stepsByTopic({ ...set, libraries }, featuresOf(info.content));

  await mapLimit(topics, options.jobs, async ([topic, steps]) => {
    const [file, settings] = [path.join(folder, inputNamed(topic)), settingsOfTopic(topic)];
    // A case that cannot be tried on this system is not written.
    if (otherSystemReason(settings.systems)) return;
    const draft: Draft = { topic, file, language, settings, steps };
    try {
      const topicCase = await makeCase(draft, written, bench);
      // Ctrl-C ends the trial early, and its steps must not be written as if they had passed.
      if (isStopping()) return;
      save(file, topicCase);
      noteWritten(folder, language, topic, topicCase.names);
      onCase({ file, written: topicCase });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!isStopping()) onCase({ file, refusal: error.message });
    }
  });
}

function save(file: string, { before, after }: TopicCase): void {
  if (before?.equals(after)) return;
  if (before) rewriteCase(file, before, after);
  else if (!createCase(file, after.toString()))
    throw new UsageError(`${displayPath(file)} was made meanwhile; try again`);
}
