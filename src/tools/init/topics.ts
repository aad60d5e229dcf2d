import type { System } from "../../case/systems.js";
import type { WrittenStep } from "../../case/write.js";
import { type SampleSet, type Samples, TOPICS, type Topic } from "../samples/samples.js";
import { displays, errors, execution, interrupts, output, prompts, queues } from "./code-topics.js";
import { concurrency, debugging } from "./conversation-topics.js";
import { comms, completeness, completion, control, history, inspection, lifeCycle } from "./request-topics.js";
import type { Outline } from "./steps.js";

const OUTLINES: Record<Topic, (samples: Samples, features: string[]) => Outline> = {
  execution,
  output,
  displays,
  errors,
  queues,
  prompts,
  completion,
  inspection,
  "is-complete": completeness,
  history,
  comms,
  control,
  interrupts,
  "life-cycle": lifeCycle,
  debugger: debugging,
  concurrency,
  // Only a language's own samples have steps for these topics.
  magics: () => [],
  "event-loops": () => [],
  plots: () => [],
  libraries: () => [],
  posix: () => [],
};

type CaseSettings = { systems?: System[]; timeout?: number };

const SETTINGS: Partial<Record<Topic, CaseSettings>> = {
  posix: { systems: ["linux", "macos"] },
  // A CI job has a new virtualenv, so Jedi parses every library again. On a busy machine that takes over 30 seconds.
  completion: { timeout: 120 },
};

/** The `[settings]` of a topic's case. */
export const settingsOfTopic = (topic: Topic): CaseSettings => SETTINGS[topic] ?? {};

/** The steps of each topic that has any: those that every kernel gets, the language's own, and those of its libraries. */
export function stepsByTopic(set: SampleSet, features: string[]): [Topic, WrittenStep[]][] {
  const { samples } = set;
  const steps = [set, ...set.libraries].flatMap((each) => each.steps);
  const all = TOPICS.map((topic): [Topic, WrittenStep[]] => {
    const common = OUTLINES[topic](samples, features).filter((step) => step !== undefined);
    const own = steps.flatMap(([name, some]) => (name === topic ? some : []));
    // Nothing can follow a shutdown.
    const isLast = ({ kind }: WrittenStep): boolean => kind === "shutdown";
    return [topic, [...common.filter((step) => !isLast(step)), ...own, ...common.filter(isLast)]];
  });
  return all.filter(([, some]) => some.length > 0);
}
