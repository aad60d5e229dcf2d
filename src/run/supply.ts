import { availableParallelism } from "node:os";
import { type Case, folderOf } from "../case/case.js";
import type { Kernel } from "../jupyter/kernel/kernel.js";
import { Forker } from "../jupyter/kernel/local/fork.js";
import type { Recording } from "../record/exchange.js";
import { quotingFor } from "../record/quote.js";
import type { RecordOptions } from "../record/record.js";
import { type KernelChoice, kernelFor } from "./kernels.js";
import { recordOn } from "./record.js";

/** Gives each case a kernel, as its `isolation` says. To save time, kernels start and end while other cases run. */
export class KernelSupply {
  private readonly choice: KernelChoice;
  private readonly jobs: number;
  private readonly onNotice: (text: string) => void;
  private readonly noticed = new Set<string>();
  private readonly forker = new Forker();
  /** The cases that have not begun, in their order. */
  private readonly waiting: Set<Case>;
  private readonly apart = new Set<Case>();
  private readonly preloads: Map<Case, string[]>;
  private readonly early = new Map<Case, Kernel>();
  private readonly idle: [key: string, kernel: Kernel][] = [];
  private readonly ending = new Set<Promise<unknown>>();

  /** `cases` are in their order, each with the modules to import before its fork. */
  constructor(cases: Map<Case, string[]>, choice: KernelChoice, jobs: number, onNotice: (text: string) => void) {
    this.waiting = new Set(cases.keys());
    this.preloads = cases;
    this.choice = choice;
    this.jobs = jobs;
    this.onNotice = onNotice;
  }

  /**
   * Whether a kernel may start or end while another runs. With one job it may not, since the kernel may need a resource
   * such as a port to itself. On a server it may not, since a server limits the number of kernels. A kernel in a
   * browser is ready only when it has loaded, so an early start would only take a core from the running cases.
   */
  get mayOverlap(): boolean {
    const { server, existing, lite } = this.choice;
    return this.jobs > 1 && (server ?? existing ?? lite) === undefined;
  }

  /** Makes this case's kernel start only when the case does, and end before the next case of its sequence begins. */
  keepApart(testCase: Case): void {
    this.waiting.delete(testCase);
    this.apart.add(testCase);
  }

  async record(testCase: Case, options: RecordOptions): Promise<Recording> {
    this.waiting.delete(testCase);
    const key = testCase.settings.isolation === "none" ? keyOf(testCase) : undefined;
    const kernel = this.early.get(testCase) ?? (await this.reuse(key)) ?? this.create(testCase);
    this.early.delete(testCase);
    let isKept = false;
    try {
      kernel.session().then(() => this.startNext(), ignore);
      const recording = await recordOn(kernel, testCase, { ...options, isShared: key !== undefined });
      if (key !== undefined) {
        this.idle.push([key, kernel]);
        isKept = true;
      }
      return recording;
    } finally {
      if (!isKept) await this.discard(kernel, this.apart.has(testCase));
    }
  }

  private create(testCase: Case): Kernel {
    if (testCase.settings.isolation !== "fork") return kernelFor(testCase, this.choice);
    const onNotice = (what: string, lastWords?: string): void => void this.notice(testCase, what, lastWords);
    const modules = this.preloads.get(testCase) ?? [];
    return kernelFor(testCase, this.choice, (command, folder) => this.forker.spawn(command, folder, modules, onNotice));
  }

  private async notice(testCase: Case, what: string, lastWords = ""): Promise<void> {
    const text = await quotingFor(testCase)((quote) => (lastWords ? `${what}: ${quote(lastWords)}` : what));
    if (!this.noticed.has(text)) this.onNotice(text);
    this.noticed.add(text);
  }

  /**
   * Takes an idle kernel that was started with the same settings. If there is none, ends another idle kernel to make
   * room.
   */
  private async reuse(key: string | undefined): Promise<Kernel | undefined> {
    const at = this.idle.findIndex(([other]) => other === key);
    const [taken] = this.idle.splice(Math.max(at, 0), 1);
    if (at !== -1 || !taken) return taken?.[1];
    await this.discard(taken[1]);
    return undefined;
  }

  private startNext(): void {
    if (!this.mayOverlap || this.early.size >= Math.min(this.jobs, availableParallelism())) return;
    for (const next of this.waiting) {
      if (next.settings.isolation === "none") return;
      if (this.early.has(next)) continue;
      // An error is ignored here, since it happens again, and is reported, when that case runs.
      try {
        const kernel = this.create(next);
        this.early.set(next, kernel);
        kernel.session().catch(ignore);
      } catch {}
      return;
    }
  }

  private async discard(kernel: Kernel, isAwaited = false): Promise<void> {
    const ended = kernel.dispose().finally(() => this.ending.delete(ended));
    this.ending.add(ended);
    // If kernels are slow to end, wait for this kernel, so that their processes do not pile up.
    if (isAwaited || !this.mayOverlap || this.ending.size > this.jobs) await ended;
  }

  async close(): Promise<void> {
    this.waiting.clear();
    const unused = [...this.early.values(), ...this.idle.map(([, kernel]) => kernel)];
    await Promise.all([...this.ending, ...unused.map((kernel) => kernel.dispose())]);
    await this.forker.close();
  }
}

const ignore = (): void => {};

function keyOf({ file, format, settings }: Case): string {
  const { kernel, kernelBase, kernels, env, start_timeout, shutdown_timeout, max_message_mb, max_depth } = settings;
  const language = kernel ? undefined : settings.notebookKernel?.language;
  const limits = [start_timeout, shutdown_timeout, max_message_mb, max_depth];
  return JSON.stringify([folderOf({ file, settings }), format, kernel, kernelBase, language, kernels, env, limits]);
}
