// Learns what the kernel under test is like before any case is generated, and sets up where trials run.

import path from "node:path";
import { commentSignOf } from "../../case/comments.js";
import { defaultConfig } from "../../case/config.js";
import type { Settings } from "../../case/settings.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import type { WrittenStep } from "../../case/write.js";
import { minorVersion } from "../../judge/findings/breach.js";
import { DEFAULT_BROWSER_KERNEL, type KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import type { RecordOptions } from "../../record/record.js";
import { type KernelChoice, specFor } from "../../run/kernels.js";
import { Trials } from "../../run/trials.js";
import { inputNamed } from "../../store/names.js";
import { ask, generatedCase, run } from "../generated/steps.js";
import { PAST_FAULTS } from "../generated/trials.js";
import { languageOf, NEUTRAL_CODE, type SampleFile, samplesOf } from "../samples/samples.js";
import { carriedSettings, kernelSettings } from "../shrink/carry.js";
import { runTrial, setUpTrials, type Trial, type TrialSetup } from "../shrink/runner.js";
import { type TrialCase, trialStepOf } from "../shrink/trial-case.js";
import type { Abilities } from "./scenes.js";
import { answeredIn, answerOf, type HealthCheck, healthCheckStep, symptomsIn } from "./symptoms.js";

export interface TargetOptions {
  out: string;
  choice: Pick<KernelChoice, "kernel" | "kernelCmd" | "lite" | "browser">;
  samples: SampleFile[];
  timeout?: number;
  onWarnings(lines: string[]): void;
}

/** The kernel that is explored, and how to run a trial on it. */
export interface Target {
  spec: KernelSpec;
  abilities: Abilities;
  healthCheck: HealthCheck;
  /** The kinds of request that the kernel has answered in any trial so far. */
  answered: Set<string>;
  /** Seconds after which a step hangs. */
  timeout: number;
  /** How long it takes to start the kernel and run a few steps. */
  trialMs: number;
  trialCaseOf(steps: WrittenStep[]): TrialCase;
  setup: TrialSetup;
}

/** A step hangs once it has taken so many times as long as the slowest sample, and at least so many seconds. */
const HANG = { factor: 3, seconds: 3 };

/** Throws a `StartError` if the kernel does not start. */
export async function prepareTarget(options: TargetOptions): Promise<Target> {
  const { out, choice, samples: files, timeout, onWarnings } = options;
  const file = path.join(out, inputNamed("explored"));
  const config = defaultConfig();
  const spec = specFor({ file, settings: config.settings }, choice);
  const placed = { file, settings: withKernel(config.settings, spec, choice) };
  const { timeout: _ownTimeout, ...carried } = carriedSettings(placed, out);
  const base = { sign: "#", fixed: kernelSettings(placed, out), settings: carried };
  const inProject = { ...config, root: config.root ?? process.cwd() };
  const trials = new Trials(generatedCase(file, NEUTRAL_CODE, undefined, inProject));
  onWarnings(trials.warnings([choice]));
  const setup = setUpTrials(file, [{ choice: { spec } }], trials);
  const withSteps = (steps: WrittenStep[]): TrialCase => ({ ...base, steps: steps.map(trialStepOf) });

  const began = performance.now();
  const met = await runTrial(setup, withSteps([ask("kernel_info")]));
  const trialMs = performance.now() - began;
  const { info } = met.sides[0].recording;
  const { samples } = samplesOf(files, info);
  base.sign = commentSignOf(languageOf(info));

  const code = samples.stdout ?? samples.result ?? NEUTRAL_CODE;
  const healthCheck = healthCheckStep(code);
  const slowOnes = [run(samples.error ?? code), ask("complete", {}, (samples.name ?? code).slice(0, 3))];
  const { seconds, steps } = await timed(setup, withSteps([healthCheck, healthCheck, ...slowOnes]));
  const [first, second] = steps.map((step) => (step.outcome ? undefined : answerOf(step)));
  return {
    spec,
    abilities: {
      samples,
      minor: minorVersion(info),
      interruptMode: spec.interrupt_mode ?? "signal",
    },
    healthCheck: { code, answer: first === second ? first : undefined },
    answered: new Set(),
    timeout: timeout ?? Math.ceil(Math.max(HANG.seconds, HANG.factor * seconds)),
    trialMs,
    trialCaseOf: withSteps,
    setup,
  };
}

/** Runs generated steps, and looks for the symptoms that `explore` reports. */
export function runOnTarget(
  target: Target,
  trialCase: TrialCase,
  recording: RecordOptions,
  timeout = target.timeout,
): Promise<Trial> {
  const { healthCheck, answered, abilities } = target;
  return runTrial(target.setup, trialCase, {
    timeout,
    recording,
    symptomsOf(recorded, findings) {
      for (const kind of answeredIn(recorded.recording.exchanges)) answered.add(kind);
      return symptomsIn(recorded, findings, { healthCheck, answered, samples: abilities.samples });
    },
  });
}

/** Runs a case. Gives its recorded steps, and the longest time that the kernel took to reply. */
async function timed(setup: TrialSetup, trialCase: TrialCase): Promise<{ seconds: number; steps: RecordedStep[] }> {
  let [sentAt, seconds] = [0, 0];
  const recording: RecordOptions = {
    ...PAST_FAULTS,
    onStep(_, state) {
      if (state === "sent") sentAt = performance.now();
    },
    onMessage(_, { channel }) {
      if (channel === "shell") seconds = Math.max(seconds, (performance.now() - sentAt) / 1000);
    },
  };
  const { sides } = await runTrial(setup, trialCase, { recording });
  return { seconds, steps: sides[0].transcript.steps };
}

/** The settings as they would be if `golden.toml` named the kernel that the flags do. */
function withKernel(
  settings: Settings,
  spec: KernelSpec,
  { kernel, kernelCmd, lite }: TargetOptions["choice"],
): Settings {
  if (lite !== undefined) {
    const name = spec.inBrowser?.name ?? DEFAULT_BROWSER_KERNEL;
    return { ...settings, kernel: name, kernels: { [name.toLowerCase()]: { argv: [], lite, folder: process.cwd() } } };
  }
  if (kernelCmd === undefined)
    return kernel === undefined ? settings : { ...settings, kernel, kernelBase: process.cwd() };
  const { argv, folder, interrupt_mode } = spec;
  return { ...settings, kernel: "explored", kernels: { explored: { argv, folder, interrupt_mode } } };
}
