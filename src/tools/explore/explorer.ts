// This folder is `golden explore`, which looks for bugs in a kernel by running generated cases. Start with `Explorer`
// below. `scenes.ts` generates the steps, `symptoms.ts` says what counts as a bug, and `reproducer.ts` repeats and
// shrinks each bug. The command's output calls every such bug a symptom, and its JSON lists them under `faults`.
import { setTimeout as sleep } from "node:timers/promises";
import type { WrittenStep } from "../../case/write.js";
import { ask } from "../generated/steps.js";
import { PAST_FAULTS } from "../generated/trials.js";
import type { Trial } from "../shrink/runner.js";
import type { Symptom } from "../shrink/symptoms.js";
import { BugFile, knownBugs } from "./out.js";
import { Random } from "./random.js";
import { areOneDeath, type Bug, Reproducer } from "./reproducer.js";
import { type Scene, scenesFor } from "./scenes.js";
import { healthCheckStep } from "./symptoms.js";
import { runOnTarget, type Target } from "./target.js";

export interface ExploreOptions {
  out: string;
  seed: number;
  jobs: number;
  /** A time on the clock of `performance.now()`. */
  deadline: number;
  onProgress(event: "case" | "seen" | "shrunk" | "dropped", bug?: Bug): void;
}

/**
 * Between `least` and `most` of the time is kept for repeating and shrinking, depending on how many bugs are waiting.
 */
const RESERVE = { least: 0.1, most: 0.55, trialsPerBug: 5 };

/** Generates cases, and at the same time repeats and shrinks the bugs that they show, until the time is up. */
export class Explorer {
  readonly bugs: Bug[] = [];
  /** The bugs that were seen once, and not again. */
  readonly dropped: Bug[] = [];
  /** The cases that were in `out` already, and whose bugs were seen again. */
  readonly metAgain = new Set<string>();
  readonly counts = { cases: 0, requests: 0 };
  private readonly reproducer: Reproducer;
  private readonly target: Target;
  private readonly options: ExploreOptions;
  private readonly known: Map<string, string>;
  private readonly stopper = new AbortController();
  private readonly began = performance.now();
  /** The bugs that are waiting for a worker. */
  private readonly waiting: Bug[] = [];
  /** How often each scene has caused a timeout or a death. Those are slow, so such a scene is chosen less often. */
  private readonly costs = new Map<string, number>();
  private generated = 0;
  private generating = 0;

  constructor(target: Target, options: ExploreOptions) {
    this.target = target;
    this.options = options;
    this.known = knownBugs(options.out);
    this.reproducer = new Reproducer(target, this.stopper.signal);
  }

  async run(): Promise<void> {
    const { deadline, jobs } = this.options;
    // A kernel's start cannot be aborted, so stop one trial's time before the deadline.
    const timer = setTimeout(() => this.stopper.abort(), deadline - performance.now() - this.target.trialMs);
    try {
      await Promise.all(Array.from({ length: jobs }, () => this.work()));
    } finally {
      this.stopper.abort();
      clearTimeout(timer);
    }
    for (const bug of this.bugs) await this.reproducer.approveRightAnswer(bug);
  }

  private async work(): Promise<void> {
    while (!this.stopper.signal.aborted) {
      const mayGenerate = this.hasTimeToGenerate();
      const bug = mayGenerate && this.generating === 0 ? undefined : this.nextBug();
      if (bug) await this.follow(bug);
      else if (mayGenerate) await this.generate();
      else if (this.generating > 0) await sleep(50);
      else return;
    }
  }

  private hasTimeToGenerate(): boolean {
    const { deadline, jobs } = this.options;
    const whole = deadline - this.began;
    const needed = (this.waiting.length * RESERVE.trialsPerBug * (this.target.trialMs + 1000)) / jobs;
    const reserve = Math.min(Math.max(needed, whole * RESERVE.least), whole * RESERVE.most);
    return this.generated === 0 || deadline - performance.now() > reserve;
  }

  /** Confirming every bug comes before shrinking any of them. */
  private nextBug(): Bug | undefined {
    const at = this.waiting.findIndex(({ state }) => state === "seen");
    return this.waiting.splice(Math.max(0, at), 1)[0];
  }

  private async follow(bug: Bug): Promise<void> {
    const isReal = bug.state === "seen" ? await this.reproducer.repeat(bug) : await this.reproducer.shrink(bug);
    if (this.stopper.signal.aborted) return;
    const twin = isReal ? this.bugs.find((other) => other !== bug && areOneDeath(bug, other)) : undefined;
    if (!isReal || twin) {
      bug.file.remove();
      this.bugs.splice(this.bugs.indexOf(bug), 1);
    }
    if (twin) {
      twin.file.keys.push(...bug.file.keys);
      this.reproducer.save(twin);
    } else if (!isReal) {
      this.dropped.push(bug);
      this.options.onProgress("dropped", bug);
    } else if (bug.state === "shrunk") {
      await this.reproducer.approveRightAnswer(bug);
      this.options.onProgress("shrunk", bug);
    } else this.waiting.push(bug);
  }

  private async generate(): Promise<void> {
    const { abilities, healthCheck, trialCaseOf } = this.target;
    const random = new Random(`${this.options.seed} ${this.generated++}`);
    const scenes = scenesFor(abilities, random).filter(({ name }) => random.oneIn(1 + (this.costs.get(name) ?? 0)));
    const check = healthCheckStep(healthCheck.code);
    const placed = scenes.flatMap((scene) => [...scene.steps, check].map((step) => ({ scene, step })));
    const trialCase = trialCaseOf(placed.map(({ step }) => step));
    const recording = { ...PAST_FAULTS, signal: this.stopper.signal };
    this.generating++;
    const trial = await runOnTarget(this.target, trialCase, recording).finally(() => this.generating--);

    const { exchanges } = trial.sides[0].recording;
    this.counts.cases++;
    this.counts.requests += exchanges.filter(({ sent }) => sent).length;
    for (const [at, { scene }] of placed.entries()) {
      if (exchanges[at]?.fault) this.costs.set(scene.name, (this.costs.get(scene.name) ?? 0) + 1);
    }
    for (const symptom of trial.symptoms) this.note(symptom, trial, placed[symptom.step ?? -1]?.scene, check);
    this.options.onProgress("case");
  }

  private note(symptom: Symptom, trial: Trial, scene: Scene | undefined, check: WrittenStep): void {
    const knownAs = this.known.get(symptom.key);
    if (knownAs) this.metAgain.add(knownAs);
    if (knownAs || this.bugs.some(({ file }) => file.keys.includes(symptom.key))) return;
    const alone = this.target.trialCaseOf(scene ? [...scene.steps, check] : [ask("kernel_info")]);
    const { exchanges } = trial.sides[0].recording;
    const step = symptom.step ?? -1;
    // Keep the steps that the same kernel process had been sent, up to the end of this step's queue.
    const isNeeded = (at: number): boolean =>
      exchanges[at]?.process === exchanges[step]?.process &&
      exchanges.slice(step + 1, at + 1).every((later) => later.step.queue);
    const trialCase = scene
      ? { ...trial.trialCase, steps: trial.trialCase.steps.filter((_, at) => isNeeded(at)) }
      : alone;
    const file = new BugFile(this.options.out, symptom.key);
    const bug: Bug = { sighting: { trial, symptom }, trialCase, repeats: 1, scene: alone, state: "seen", file };
    this.reproducer.save(bug);
    this.bugs.push(bug);
    this.waiting.push(bug);
    this.options.onProgress("seen", bug);
  }
}
