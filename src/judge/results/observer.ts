import type { Step } from "../../case/step.js";
import type { Message } from "../../jupyter/protocol/message.js";
import type { CaseResult } from "./results.js";

/** Callbacks for the progress of a run. Cases are named by their paths, as in the results. */
export interface RunObserver {
  onBegin?(paths: string[]): void;
  /** Before each recording of a case; the first has the number 1. */
  onRecording?(path: string, number: number): void;
  onStep?(path: string, step: Step, state: "sent" | "running"): void;
  onMessage?(path: string, step: Step, message: Message): void;
  onNotice?(text: string): void;
  onResult?(result: CaseResult): void;
}
