import { truncate } from "../base/words.js";
import type { Step } from "../case/step.js";
import { titleOf } from "../judge/compare/change.js";
import { readable } from "../judge/compare/readable.js";
import type { RunObserver } from "../judge/results/observer.js";
import { type CaseResult, isFailure } from "../judge/results/results.js";
import { canonical } from "../jupyter/protocol/json.js";
import type { Message } from "../jupyter/protocol/message.js";
import { statusLine } from "./terminal.js";
import { colorsFor, inert, visible } from "./text.js";

/** Past this many cases, a line for each would push the report off the screen. */
const LISTED_CASES = 30;
const REDRAW_MS = 100;
const PLAIN_LINE_MS = 10_000;

const stepTitle = ({ title, type, content }: Step): string =>
  titleOf({ title: title || undefined, request: { msg_type: type, content } });

/** A line for each case as it ends, in the order of the paths. On a terminal, also a live view of what is under way. */
export class Progress implements RunObserver {
  readonly onMessage: RunObserver["onMessage"];
  private readonly out: NodeJS.WriteStream;
  private readonly isVerbose: boolean;
  private readonly recordingsEach?: number;
  private readonly isLive = process.stderr.isTTY === true && process.env.TERM !== "dumb";
  private readonly active = new Map<string, { text: string; state: string; since: number }>();
  private readonly done = new Map<string, CaseResult>();
  private paths: string[] = [];
  private listed = 0;
  private failures = 0;
  private recordings = 0;
  private isRepeating = false;
  private drawn = 0;
  private timer?: NodeJS.Timeout;

  /** `recordingsEach` is how often each case is recorded, if that is known. */
  constructor(out: NodeJS.WriteStream, isVerbose = false, recordingsEach?: number) {
    this.recordingsEach = recordingsEach;
    this.out = out;
    this.isVerbose = isVerbose;
    if (isVerbose) this.onMessage = this.printMessage;
  }

  onBegin(paths: string[]): void {
    this.paths = paths;
    const tick = (): unknown => (this.isLive ? this.draw() : process.stderr.write(`${this.count()}\n`));
    this.timer = setInterval(tick, this.isLive ? REDRAW_MS : PLAIN_LINE_MS).unref();
  }

  onRecording(path: string, number: number): void {
    this.recordings++;
    this.isRepeating ||= number > 1;
    this.active.set(path, { text: path, state: "starting", since: Date.now() });
  }

  onStep(path: string, step: Step, state: "sent" | "running"): void {
    if (!this.isLive) return;
    const text = `${path}:${step.line}  ${stepTitle(step)}`;
    this.active.set(path, { text, state: state === "sent" ? "waiting" : "running", since: Date.now() });
  }

  private printMessage(path: string, step: Step, { channel, type, content }: Message): void {
    this.print(
      visible(`${path}:${step.line} ${channel} ${type} ${truncate(canonical(content && readable(content)), 500)}`),
      process.stderr,
    );
  }

  onNotice(text: string): void {
    this.print(visible(text), process.stderr);
  }

  onResult(result: CaseResult): void {
    this.active.delete(result.path);
    this.done.set(result.path, result);
    if (isFailure(result)) this.failures++;
    if (this.paths.length > LISTED_CASES && !this.isVerbose) return;
    for (let next = this.nextInOrder(); next; next = this.nextInOrder()) {
      this.print(statusLine(next, colorsFor(this.out)), this.out);
      this.listed++;
    }
  }

  private nextInOrder(): CaseResult | undefined {
    return this.done.get(this.paths[this.listed] ?? "");
  }

  /** Writes a line that stays, above the live view. */
  private print(line: string, stream: NodeJS.WriteStream): void {
    this.erase();
    stream.write(`${inert(line)}\n`);
  }

  end(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private count(): string {
    const failures = this.failures > 0 ? `, ${this.failures} not passing` : "";
    const total = this.recordingsEach ? ` of ${this.recordingsEach * this.paths.length}` : "";
    const recordings = this.isRepeating ? `; ${this.recordings}${total} runs begun, as cases run more than once` : "";
    return `${this.done.size} of ${this.paths.length} cases done${failures}${recordings}`;
  }

  private erase(): void {
    if (this.drawn > 0) process.stderr.write(`\x1b[${this.drawn}F\x1b[J`);
    this.drawn = 0;
  }

  private draw(): void {
    const { columns, rows } = process.stderr;
    const colors = colorsFor(process.stderr);
    const lines = [...this.active.values()].slice(0, Math.max(1, (rows || 24) - 3)).map(({ text, state, since }) => {
      const elapsed = `${Math.floor((Date.now() - since) / 1000)} s`.padStart(5);
      const label = (state === "running" ? colors.cyan : colors.dim)(state.padEnd(8));
      return `${label} ${elapsed}  ${truncate(visible(text), Math.max(10, (columns || 80) - 17))}`;
    });
    this.erase();
    // With wrapping off, each line takes one row whatever its characters' widths.
    process.stderr.write(`\x1b[?7l${[...lines, colors.dim(this.count())].join("\n")}\x1b[?7h\n`);
    this.drawn = lines.length + 1;
  }
}
