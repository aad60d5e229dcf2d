// This folder is `golden init`, which writes a first suite for a kernel. Plain `init` writes only `starter.ts`'s case.
// `init --full` starts below: `topics.ts` gives the steps of each topic of the protocol, and `try.ts` tries them on the
// kernel, so that the written cases pass as they are.
import path from "node:path";
import { mapLimit } from "../../base/pool.js";
import type { Case } from "../../case/case.js";
import { commentSignOf } from "../../case/comments.js";
import { otherSystemReason } from "../../case/systems.js";
import { caseText, type WrittenStep } from "../../case/write.js";
import { get, isStringList } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";
import type { KernelChoice } from "../../run/kernels.js";
import { Trials } from "../../run/trials.js";
import { takenFileOf } from "../../store/inputs.js";
import { inputNamed } from "../../store/names.js";
import { ask, generatedCase } from "../generated/steps.js";
import { recordTrials } from "../generated/trials.js";
import { languageOf, type SampleFile, samplesOf } from "../samples/samples.js";
import { settingsOfTopic, stepsByTopic } from "./topics.js";
import { tried } from "./try.js";

export interface SuiteOptions {
  choice: KernelChoice;
  samples: SampleFile[];
  jobs: number;
  /** Seconds after which a step that is tried counts as hanging. */
  timeout: number;
}

export interface TopicCase {
  file: string;
  /** A file of this case that exists already. The case is then neither tried nor written. */
  taken?: string;
  text: string;
  steps: WrittenStep[];
}

/** The kernel's `kernel_info_reply`. Throws a `StartError` if the kernel does not start. */
export async function askKernelInfo(folder: string, { choice, timeout }: SuiteOptions): Promise<Message> {
  const testCase = generatedCase(
    path.join(folder, inputNamed("info")),
    caseText("#", {}, [ask("kernel_info")]),
    timeout,
  );
  const { recordings } = await recordTrials(testCase, new Trials(testCase, "copy").on(choice), 1);
  return recordings[0].recording.info;
}

/** Makes a case for each topic, and calls `onCase` as soon as that case has been tried. */
export async function makeSuite(
  folder: string,
  info: Message,
  { choice, samples, jobs, timeout }: SuiteOptions,
  onCase: (topicCase: TopicCase) => void,
): Promise<void> {
  const features = get(info.content, "supported_features");
  const topics = stepsByTopic(samplesOf(samples, info), isStringList(features) ? features : []);
  let trials: Trials | undefined;
  await mapLimit(topics, jobs, async ([topic, untried]) => {
    const settings = settingsOfTopic(topic);
    // A case that cannot be tried on this system is not written.
    if (otherSystemReason(settings.systems)) return;
    const textOf = (steps: WrittenStep[]): string => caseText(commentSignOf(languageOf(info)), settings, steps);
    const file = path.join(folder, inputNamed(topic));
    const taken = takenFileOf(file);
    if (taken) return onCase({ file, taken, text: "", steps: [] });
    const caseOf = (steps: WrittenStep[]): Case => generatedCase(file, textOf(steps), timeout);
    trials ??= new Trials(caseOf(untried), "copy");
    const steps = await tried(untried, caseOf, trials.on(choice));
    onCase({ file, text: textOf(steps), steps });
  });
}
