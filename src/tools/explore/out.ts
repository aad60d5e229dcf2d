// The `--out` folder, which holds a case and a report for each bug.
import path from "node:path";
import { unlessUsageError } from "../../base/errors.js";
import { namesIn, readText } from "../../base/files.js";
import { caseText } from "../../case/write.js";
import { visible } from "../../report/text.js";
import { createCase, removeCase, rewriteCase, takenFileOf } from "../../store/inputs.js";
import { inputNamed, isInputName } from "../../store/names.js";
import { type TrialCase, textOf } from "../shrink/trial-case.js";
import { currentKeyOf } from "./symptoms.js";

/** Earlier releases wrote "fault". */
const KEYS_LINE = /^\W*golden explore knows this (?:symptom|fault) as: (.*)/m;

/** Maps the key of each bug that the folder holds to its case. The key stands in the text, so a case may be renamed. */
export function knownBugs(folder: string): Map<string, string> {
  const files = namesIn(folder)
    .filter(isInputName)
    .map((name) => path.join(folder, name));
  return new Map(
    files.flatMap((file) => {
      const [, keys = ""] = KEYS_LINE.exec(unlessUsageError(() => readText(file)) ?? "") ?? [];
      return (keys.match(/[\w-]+/g) ?? []).map((key): [string, string] => [currentKeyOf(key), file]);
    }),
  );
}

/** A bug's case. It is written as soon as the bug is seen, and rewritten as it shrinks. */
export class BugFile {
  readonly file: string;
  /** There are several keys if the bug has shown as several symptoms. */
  readonly keys: string[];
  text?: string;

  constructor(folder: string, key: string) {
    this.keys = [key];
    this.file = path.join(folder, inputNamed(key));
    for (let count = 2; takenFileOf(this.file); count++) this.file = path.join(folder, inputNamed(`${key}-${count}`));
  }

  write(trialCase: TrialCase, remarks: string[]): void {
    const body = [...remarks.map(visible), `golden explore knows this symptom as: ${this.keys.join(" ")}`].join("\n");
    const text = `${caseText(trialCase.sign, {}, [{ kind: "markdown", body }])}\n${textOf(trialCase)}`;
    if (this.text === undefined) createCase(this.file, text);
    else rewriteCase(this.file, Buffer.from(this.text), Buffer.from(text));
    this.text = text;
  }

  remove(): void {
    if (this.text !== undefined) removeCase(this.file, Buffer.from(this.text));
  }
}
