// Makes the code for generated steps. It uses only samples and pieces of samples, so it does nothing that a sample does
// not.
import { NEUTRAL_CODE, type SampleKey, type Samples } from "../samples/samples.js";
import type { Random } from "./random.js";

/** These samples end at once and read no input, so it is safe to run any prefix of them. */
const QUICK: SampleKey[] = [
  "stdout",
  "stderr",
  "result",
  "error",
  "syntax_error",
  "define",
  "name",
  "complete_code",
  "comment",
];

const WHOLE: SampleKey[] = [
  "rich_result",
  "many_lines",
  "display",
  "display_update",
  "clear_output",
  "pager",
  "not_utf8",
];
const UNFINISHED: SampleKey[] = ["incomplete_code", "invalid_code", "continuation"];

export class CodeMaker {
  private readonly samples: Samples;
  private readonly random: Random;

  constructor(samples: Samples, random: Random) {
    this.samples = samples;
    this.random = random;
  }

  /** One of these samples, or else code that any language can be given. */
  oneOf(keys: SampleKey[]): string {
    const codes = keys.flatMap((key) => this.samples[key] ?? []);
    return codes.length > 0 ? this.random.pick(codes) : NEUTRAL_CODE;
  }

  whole(): string {
    return this.oneOf([...QUICK, ...WHOLE]);
  }

  blank(): string {
    return this.random.pick(["", "", " ", "\n", "\t\n "]);
  }

  /** A prefix of a sample. It never ends inside a word, because a shortened command name could be another command. */
  cutOff(): string {
    const parts = this.oneOf(QUICK).match(/\w+|\W/gu) ?? [];
    return parts.slice(0, 1 + this.random.below(Math.max(1, parts.length - 1))).join("");
  }

  unbalanced(): string {
    if (this.random.oneIn(4)) return this.oneOf(UNFINISHED);
    const code = this.oneOf(QUICK).trimEnd();
    const withoutLast = code.replace(/["')\]}]([^"')\]}]*)$/, "$1");
    const more = `${code} ${this.random.pick([...`""'()[{}\\`])}`;
    return withoutLast !== code && this.random.oneIn(2) ? withoutLast : more;
  }

  any(): string {
    return this[this.random.pick(["whole", "whole", "cutOff", "unbalanced", "blank"] as const)]();
  }

  /** Code for a request that does not run it, such as `complete_request`. */
  toRead(): string {
    const { astral = "", name = NEUTRAL_CODE } = this.samples;
    return this.random.pick([this.any(), this.any(), astral + name, `${this.cutOff()}\n${name}`]);
  }
}
