import type { Step } from "../case/step.js";
import { getString, type JsonObject, mapStrings } from "../jupyter/protocol/json.js";
import type { Message } from "../jupyter/protocol/message.js";
import type { Quoting } from "./quote.js";

type Listener = (step: Step, message: Message) => void;

/** Passes messages to a listener as they arrive, with their text scrubbed, as for `--verbose`. */
export class LiveMessages {
  private readonly listener: Listener;
  private readonly quoting: Quoting;
  private readonly holdsLines: boolean;
  /** The unfinished last line of each stream. It is held back, since a secret may be split between two chunks. */
  private readonly unfinished = new Map<string, { step: Step; message: Message; text: string }>();
  private passed: Promise<void> = Promise.resolve();

  constructor(listener: Listener, quoting: Quoting, holdsLines: boolean) {
    this.listener = listener;
    this.quoting = quoting;
    this.holdsLines = holdsLines;
  }

  readonly add: Listener = (step, message) => {
    const chunk = this.holdsLines && message.type === "stream" ? getString(message.content, "text") : undefined;
    if (chunk === undefined) {
      if (message.channel === "iopub") this.passUnfinished();
      this.pass(step, message);
      return;
    }
    const name = getString(message.content, "name") ?? "";
    const text = (this.unfinished.get(name)?.text ?? "") + chunk;
    const end = chunk.includes("\n") ? text.lastIndexOf("\n") + 1 : 0;
    this.unfinished.set(name, { step, message, text: text.slice(end) });
    this.passText(step, message, text.slice(0, end));
  };

  /** Resolves once every message has been passed on. */
  end(): Promise<void> {
    this.passUnfinished();
    return this.passed;
  }

  private passUnfinished(): void {
    for (const { step, message, text } of this.unfinished.values()) this.passText(step, message, text);
    this.unfinished.clear();
  }

  private passText(step: Step, message: Message, text: string): void {
    if (text !== "") this.pass(step, { ...message, content: { ...(message.content as JsonObject), text } });
  }

  private pass(step: Step, message: Message): void {
    const { content } = message;
    this.passed = this.passed.then(async () => {
      const quoted = content === undefined ? content : await this.quoting((quote) => mapStrings(content, quote));
      this.listener(step, { ...message, content: quoted });
    });
  }
}
