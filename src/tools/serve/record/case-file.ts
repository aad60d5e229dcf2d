import path from "node:path";
import { digest } from "../../../base/digest.js";
import { UsageError, unlessUsageError } from "../../../base/errors.js";
import { cacheFolder, isFile, readText, removeFile, writeAtomic } from "../../../base/files.js";
import type { Connection } from "../../../jupyter/kernel/connection.js";
import { asJson, canonical } from "../../../jupyter/protocol/json.js";
import { parseJson } from "../../../jupyter/protocol/json-parse.js";
import { createCase, rewriteCase, takenFileOf } from "../../../store/inputs.js";
import { inputNamed } from "../../../store/names.js";
import type { Written } from "./recorder.js";

/** The case that the recorder writes. It is made at the first step, under the first name that is free. */
export class CaseFile {
  private readonly wanted: string;
  private readonly note: string;
  private own?: { file: string; text: string };

  constructor(wanted: string, connectionFile: string, { key }: Connection) {
    this.wanted = wanted;
    // A front end restarts a kernel by starting its command again, with the same connection file.
    const name = digest(JSON.stringify([wanted, path.resolve(connectionFile), key]), 32);
    this.note = path.join(cacheFolder(), "restarts", `${name}.json`);
  }

  /** What the process before a restart had written, unless its file has been changed since. */
  resume(): Written {
    const none = { steps: [], comms: [] };
    if (!isFile(this.note)) return none;
    const { file, text, written } = parseJson(readText(this.note)) as unknown as {
      file: string;
      text: string;
      written: Written;
    };
    removeFile(this.note);
    if (unlessUsageError(() => readText(file)) !== text) return none;
    this.own = { file, text };
    return written;
  }

  /** Saves the steps so far in the cache, for `resume` to read in the process that follows a restart. */
  handOver(written: Written): void {
    if (this.own) writeAtomic(this.note, canonical(asJson({ ...this.own, written })));
  }

  /**
   * Writes the case, and returns its path if a new file was made. If someone has edited the file, a new name is used.
   */
  write(text: string): string | undefined {
    if (this.own && isFile(this.own.file)) {
      const { file, text: last } = this.own;
      if (readText(file) === last) {
        if (text !== last) rewriteCase(file, Buffer.from(last), Buffer.from(text));
        this.own.text = text;
        return undefined;
      }
    }
    const { dir, name } = path.parse(this.wanted);
    for (let number = 1; number < 10_000; number++) {
      const file = number === 1 ? this.wanted : path.join(dir, inputNamed(`${name}-${number}`));
      if (takenFileOf(file) || !createCase(file, text)) continue;
      this.own = { file, text };
      return file;
    }
    throw new UsageError(`every name like ${this.wanted} is taken`);
  }
}
