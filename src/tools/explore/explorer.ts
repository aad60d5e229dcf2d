import { setTimeout as sleep } from "node:timers/promises";
import type { WrittenStep } from "../../case/write.js";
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
  /** By `performance.now()`. */
  deadline: number;
  onProgress(event: "case" | "seen" | "shrunk" | "dropped", fault?: Fault): void;
}

/** Generating stops when only this share of the time is left, or less than the open faults will take. */
const RESERVE = { least: 0.1, most: 0.55, trialsPerFault: 5 };

/** Generates cases and pursues their faults, side by side, until the time is up. */
export class Explorer {
  readonly faults: Fault[] = [];
  /** The faults that were seen once, and not again. */
  readonly dropped: Fault[] = [];
  /** The cases in `out` whose faults were met again. */
  readonly metAgain = new Set<string>();
  readonly counts = { cases: 0, requests: 0 };
  private readonly pursuit: Pursuit;
  private readonly ground: Ground;
  private readonly options: ExploreOptions;
  private readonly known: Map<string, string>;
  private readonly stopper = new AbortController();
  private readonly began = performance.now();
  /** The faults that no worker has in hand. */
  private readonly waiting: Fault[] = [];
  /** By scene: how often it has cost a timeout or a process. */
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
    // A kernel that is starting cannot be called back.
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

  /** To know that each fault is real comes before making any one smaller. */
  private nextFault(): Fault | undefined {
    const at = Math.max(
      0,
      this.waiting.findIndex(({ state }) => state === "seen"),
    );
    return this.waiting.splice(at, 1)[0];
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
      recording: { afterFault: "go on", passesIgnored: true, signal: this.stopper.signal },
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
    const alone = this.ground.sketchOf(scene ? [...scene.steps, check] : [{ kind: "kernel_info" }]);
    const { exchanges } = run.sides[0].recording;
    const step = symptom.step ?? -1;
    // All that the process had been sent, up to the end of the step's queue.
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
