import { type Command, InvalidArgumentError } from "commander";
import { UsageError } from "../base/errors.js";
import { isFile, realPath, removeFile, writeAtomic } from "../base/files.js";
import { interruptibly, sizeOf } from "../base/signals.js";
import { unknownName } from "../base/words.js";
import type { Results } from "../judge/results/results.js";
import { isSuiteFile } from "../store/inputs.js";

/** A reporter's name, and the file that it writes. Without a file it writes to stdout. */
export interface Destination {
  name: string;
  file?: string;
}

export function addReporterFlag(command: Command, formats: readonly string[]): Command {
  const names = ["terminal", ...formats];
  return command.option(
    "--reporter <name[=file]>",
    `write a report to stdout or to a file: ${names.join(", ")}; may be repeated`,
    (text, earlier: Destination[] = []) => {
      const [, name = "", file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
      if (!names.includes(name)) throw new InvalidArgumentError(unknownName("reporter", name, names));
      if (file === "") throw new InvalidArgumentError("A file must follow the =.");
      if (file && isSuiteFile(file))
        throw new InvalidArgumentError("That file belongs to the suite; give the report another name.");
      return [...earlier, { name, file }];
    },
  );
}

/** Where each report of a command goes. The report for people goes to stdout, unless another format has taken that. */
export class Reporting {
  readonly terminal: NodeJS.WriteStream;
  private readonly destinations: Destination[];

  constructor(destinations: Destination[] = []) {
    // GitHub's annotations are lines of a log, so they can share stdout with another reporter.
    const onStdout = [
      ...new Set(destinations.filter(({ name, file }) => !file && name !== "github").map(({ name }) => name)),
    ];
    if (onStdout.length > 1)
      throw new UsageError(`${onStdout.join(" and ")} cannot share stdout; give a file, as in ${onStdout[1]}=FILE`);
    this.terminal = onStdout.some((name) => name !== "terminal") ? process.stderr : process.stdout;
    this.destinations = destinations.filter(({ name, file }) => name !== "terminal" || file);
  }

  has(...names: string[]): boolean {
    return this.destinations.some(({ name }) => names.includes(name));
  }

  /**
   * Removes the report files of an earlier run, so that they cannot pass for the reports of a run that is cut short.
   */
  discardOld(): void {
    for (const { file } of this.destinations)
      if (file && isFile(file) && !file.startsWith("/dev/")) removeFile(realPath(file));
  }

  /** Writes each report. If the reports show the `results` of cases and those are large, Ctrl-C can stop `render`. */
  async write(render: (name: string) => string | Promise<string>, results?: Results): Promise<void> {
    for (const { name, file } of this.destinations) {
      const text = await interruptibly(() => render(name), sizeOf(results));
      if (file) writeAtomic(file, text);
      else (name === "github" ? this.terminal : process.stdout).write(text);
    }
  }
}
