import path from "node:path";
import { mapLimit } from "../../base/pool.js";
import { type Case, caseIn } from "../../case/case.js";
import { commentSignOf } from "../../case/comments.js";
import { configReader } from "../../case/config.js";
import { caseText, type WrittenStep } from "../../case/write.js";
import { get, isStringList } from "../../jupyter/protocol/json.js";
import type { Message } from "../../jupyter/protocol/message.js";
import { NEWEST } from "../../record/formats/formats.js";
import type { KernelChoice } from "../../run/kernels.js";
import { Trials } from "../../run/trials.js";
import { takenFileOf } from "../../store/inputs.js";
import { inputNamed } from "../../store/names.js";
import { languageOf, type SampleFile, samplesOf } from "../samples/samples.js";
import { samplesTemplate } from "./samples-file.js";
import { ask } from "./steps.js";
import { stepsByTopic } from "./topics.js";
import { skipOf, tried } from "./try.js";

export interface SuiteOptions {
  choice: KernelChoice;
  samples: SampleFile[];
  jobs: number;
  /** Seconds after which a step that is tried counts as hanging. */
  timeout: number;
}

/** A topic's case. */
export interface Planned {
  file: string;
  /** A file of that case which is there already, so that it is not written. */
  taken?: string;
  text: string;
  steps: WrittenStep[];
  skipped: { title: string; reason: string }[];
}

/** A kernel that has said who it is, and the suite that can be written for it. */
export class SuiteWriter {
  readonly language: string;
  private readonly folder: string;
  private readonly info: Message;
  private readonly options: SuiteOptions;

  private constructor(folder: string, info: Message, options: SuiteOptions) {
    this.folder = folder;
    this.info = info;
    this.options = options;
    this.language = languageOf(info);
  }

  /** Throws a `StartError` if the kernel does not start. */
  static async meet(folder: string, options: SuiteOptions): Promise<SuiteWriter> {
    const testCase = caseAt(
      path.join(folder, inputNamed("info")),
      caseText("#", {}, [ask("kernel_info", "")]),
      options,
    );
    const { info } = await new Trials(testCase, "copy").on(options.choice)(testCase, {});
    return new SuiteWriter(folder, info, options);
  }

  /** The text of a file for the samples, if there are none for the language. */
  get missingSamples(): string | undefined {
    const { samples } = samplesOf(this.options.samples, this.info);
    return Object.keys(samples).length === 0 ? samplesTemplate(this.language) : undefined;
  }

  /** Hands each case over as soon as it has been tried. */
  async plan<T>(take: (planned: Planned) => T): Promise<T[]> {
    const features = get(this.info.content, "supported_features");
    const topics = stepsByTopic(samplesOf(this.options.samples, this.info), isStringList(features) ? features : []);
    const textOf = (steps: WrittenStep[]): string => caseText(commentSignOf(this.language), {}, steps);
    let trials: Trials | undefined;
    return mapLimit(topics, this.options.jobs, async ([topic, untried]) => {
      const file = path.join(this.folder, inputNamed(topic));
      const taken = takenFileOf(file);
      if (taken) return take({ file, taken, text: "", steps: [], skipped: [] });
      const caseOf = (steps: WrittenStep[]): Case => caseAt(file, textOf(steps), this.options);
      trials ??= new Trials(caseOf(untried), "copy");
      const steps = await tried(untried, { caseOf, recordOnce: trials.on(this.options.choice) });
      const skipped = steps.flatMap((step) => {
        const reason = skipOf(step);
        return reason ? { title: step.title ?? "", reason } : [];
      });
      return take({ file, text: textOf(steps), steps, skipped });
    });
  }
}

function caseAt(file: string, text: string, { timeout }: SuiteOptions): Case {
  const config = configReader()(path.dirname(file));
  return caseIn(NEWEST, { file, bytes: Buffer.from(text), config, flags: { timeout } });
}
