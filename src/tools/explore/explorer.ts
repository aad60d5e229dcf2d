// This folder is `golden explore`, which looks for bugs in a kernel by running generated cases. Start with `Explorer`
// below. `scenes.ts` generates the steps, `symptoms.ts` says what counts as a bug, and `reproducer.ts` repeats and
// shrinks each bug. The command's output and JSON call every such bug a fault.
import { setTimeout as sleep } from "node:timers/promises";
import type { WrittenStep } from "../../case/write.js";
import { ask } from "../generated/steps.js";
import { PAST_FAULTS } from "../generated/trials.js";
import type { Run } from "../shrink/bench.js";
import type { Symptom } from "../shrink/symptoms.js";
import { canaryStep, faultsIn } from "./faults.js";
import type { Ground } from "./ground.js";
import { FaultFile, knownFaults } from "./out.js";
import { areOneDeath, type Fault, Pursuit } from "./pursue.js";
import { Random } from "./random.js";
import { type Scene, scenesFor } from "./scenes.js";

export interface ExploreOptions {
  out: string;
  seed: number;
  jobs: number;
  /** A time on the clock of `performance.now()`. */
  deadline: number;
  onProgress(event: "case" | "seen" | "shrunk" | "dropped", fault?: Fault): void;
}

/**
 * Between `least` and `most` of the time is kept for repeating and shrinking, depending on how many bugs are waiting.
 */
const RESERVE = { least: 0.1, most: 0.55, trialsPerFault: 5 };

/** Generates cases, and at the same time repeats and shrinks the bugs that they show, until the time is up. */
export class Explorer {
  readonly faults: Fault[] = [];
  /** The bugs that were seen once, and not again. */
  readonly dropped: Fault[] = [];
  /** The cases that were in `out` already, and whose bugs were seen again. */
  readonly metAgain = new Set<string>();
  readonly counts = { cases: 0, requests: 0 };
  private readonly pursuit: Pursuit;
  private readonly ground: Ground;
  private readonly options: ExploreOptions;
  private readonly known: Map<string, string>;
  private readonly stopper = new AbortController();
  private readonly began = performance.now();
  /** The bugs that are waiting for a worker. */
  private readonly waiting: Fault[] = [];
  /** How often each scene has caused a timeout or a death. Those are slow, so such a scene is chosen less often. */
  private readonly costs = new Map<string, number>();
  private generated = 0;
  private generating = 0;

  constructor(ground: Ground, options: ExploreOptions) {
    this.ground = ground;
    this.options = options;
    this.known = knownFaults(options.out);
    this.pursuit = new Pursuit(ground, this.stopper.signal);
  }

  async run(): Promise<void> {
    const { deadline, jobs } = this.options;
    // A kernel's start cannot be aborted, so stop one trial's time before the deadline.
    const timer = setTimeout(() => this.stopper.abort(), deadline - performance.now() - this.ground.trialMs);
    try {
      await Promise.all(Array.from({ length: jobs }, () => this.work()));
    } finally {
      this.stopper.abort();
      clearTimeout(timer);
    }
    for (const fault of this.faults) await this.pursuit.approveRightAnswer(fault);
  }

  private async work(): Promise<void> {
    while (!this.stopper.signal.aborted) {
      const mayGenerate = this.hasTimeToGenerate();
      const fault = mayGenerate && this.generating === 0 ? undefined : this.nextFault();
      if (fault) await this.pursue(fault);
      else if (mayGenerate) await this.generate();
      else if (this.generating > 0) await sleep(50);
      else return;
    }
  }

  private hasTimeToGenerate(): boolean {
    const { deadline, jobs } = this.options;
    const whole = deadline - this.began;
    const needed = (this.waiting.length * RESERVE.trialsPerFault * (this.ground.trialMs + 1000)) / jobs;
    const reserve = Math.min(Math.max(needed, whole * RESERVE.least), whole * RESERVE.most);
    return this.generated === 0 || deadline - performance.now() > reserve;
  }

  /** Confirming every bug comes before shrinking any of them. */
  private nextFault(): Fault | undefined {
    const at = this.waiting.findIndex(({ state }) => state === "seen");
    return this.waiting.splice(Math.max(0, at), 1)[0];
  }

  private async pursue(fault: Fault): Promise<void> {
    const isReal = fault.state === "seen" ? await this.pursuit.repeat(fault) : await this.pursuit.shrink(fault);
    if (this.stopper.signal.aborted) return;
    const twin = isReal ? this.faults.find((other) => other !== fault && areOneDeath(fault, other)) : undefined;
    if (!isReal || twin) {
      fault.file.remove();
      this.faults.splice(this.faults.indexOf(fault), 1);
    }
    if (twin) {
      twin.file.keys.push(...fault.file.keys);
      this.pursuit.save(twin);
    } else if (!isReal) {
      this.dropped.push(fault);
      this.options.onProgress("dropped", fault);
    } else if (fault.state === "shrunk") {
      await this.pursuit.approveRightAnswer(fault);
      this.options.onProgress("shrunk", fault);
    } else this.waiting.push(fault);
  }

  private async generate(): Promise<void> {
    const { abilities, canary, timeout, sketchOf, benchWith } = this.ground;
    const random = new Random(`${this.options.seed} ${this.generated++}`);
    const scenes = scenesFor(abilities, random).filter(({ name }) => random.oneIn(1 + (this.costs.get(name) ?? 0)));
    const check = canaryStep(canary.code);
    const placed = scenes.flatMap((scene) => [...scene.steps, check].map((step) => ({ scene, step })));
    const bench = benchWith({
      timeout,
      recording: { ...PAST_FAULTS, signal: this.stopper.signal },
      symptomsOf: (recorded, findings) => faultsIn(recorded, findings, canary, abilities.samples),
    });
    this.generating++;
    const run = await bench.run(sketchOf(placed.map(({ step }) => step))).finally(() => this.generating--);

    const { exchanges } = run.sides[0].recording;
    this.counts.cases++;
    this.counts.requests += exchanges.filter(({ sent }) => sent).length;
    for (const [at, { scene }] of placed.entries()) {
      if (exchanges[at]?.fault) this.costs.set(scene.name, (this.costs.get(scene.name) ?? 0) + 1);
    }
    for (const symptom of run.symptoms) this.note(symptom, run, placed[symptom.step ?? -1]?.scene, check);
    this.options.onProgress("case");
  }

  private note(symptom: Symptom, run: Run, scene: Scene | undefined, check: WrittenStep): void {
    const knownAs = this.known.get(symptom.key);
    if (knownAs) this.metAgain.add(knownAs);
    if (knownAs || this.faults.some(({ file }) => file.keys.includes(symptom.key))) return;
    const alone = this.ground.sketchOf(scene ? [...scene.steps, check] : [ask("kernel_info")]);
    const { exchanges } = run.sides[0].recording;
    const step = symptom.step ?? -1;
    // Keep the steps that the same kernel process had been sent, up to the end of this step's queue.
    const isNeeded = (at: number): boolean =>
      exchanges[at]?.process === exchanges[step]?.process &&
      exchanges.slice(step + 1, at + 1).every((later) => later.step.queue);
    const sketch = scene ? { ...run.sketch, steps: run.sketch.steps.filter((_, at) => isNeeded(at)) } : alone;
    const file = new FaultFile(this.options.out, symptom.key);
    const fault: Fault = { sighting: { run, symptom }, sketch, repeats: 1, scene: alone, state: "seen", file };
    this.pursuit.save(fault);
    this.faults.push(fault);
    this.waiting.push(fault);
    this.options.onProgress("seen", fault);
  }
}
