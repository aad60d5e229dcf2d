// Finds the files that a case's recordings have left behind, which a later recording may have read.
import { fstatSync } from "node:fs";
import { cacheFolder, isInside, statOf } from "../base/files.js";
import type { Leftovers } from "../judge/stability/leftovers.js";
import type { Recording } from "../record/exchange.js";
import { generatedTokens } from "../record/normalize/generated.js";
import { changedSince } from "../record/workspace/changes.js";
import { projectFoldersOf } from "../record/workspace/listing.js";
import { isOwnFile } from "../store/inputs.js";
import { isOwnWrite } from "../store/own-writes.js";
import type { Subject, Unweighed } from "./evidence.js";
import type { RecordingPlan } from "./plan.js";

/** Follows the project's files through the recordings of one case. It only ever reads. */
export class FileWatch {
  private readonly subject: Subject;
  private readonly isInOwnFolder: boolean;
  /** How much the first recording left behind, if a token in it made that worth a search. */
  private sizeAfterFirst?: number;
  private hasLooked = false;

  constructor(subject: Subject, { folder }: RecordingPlan) {
    this.subject = subject;
    this.isInOwnFolder = folder === "own";
  }

  beforeAnother(first: Unweighed): void {
    if (this.hasLooked) return;
    this.hasLooked = true;
    const generated = generatedTokens(first);
    const hasDoubtfulToken = [...first.tokens.keys()].some((token) => !generated.has(token));
    if (hasDoubtfulToken) this.sizeAfterFirst = sizeOf(this.changedFiles(first.recording));
  }

  /** Gives a function that searches the project the first time that it is called. */
  leftoversOf([first, ...others]: Unweighed[]): () => Leftovers | undefined {
    let files: string[] | undefined;
    let areGrowing: boolean | undefined;
    return () => {
      files ??= first && others.length > 0 ? this.changedFiles(first.recording) : [];
      areGrowing ??= this.sizeAfterFirst !== undefined && sizeOf(files) >= this.sizeAfterFirst + others.length;
      return files.length > 0 ? { files, areGrowing } : undefined;
    };
  }

  /** None if the kernel's files are not known to be this machine's. */
  private changedFiles({ startedAt, isShared, inherited }: Recording): string[] {
    if (!this.isInOwnFolder || !inherited || isShared) return [];
    const { testCase, isOthersFile } = this.subject;
    const isIgnored = (file: string): boolean =>
      isOwnFile(file) ||
      isOwnWrite(file) ||
      isInside(cacheFolder(), file) ||
      isOwnLog(file) ||
      isOthersFile?.(file) === true;
    return changedSince(startedAt, projectFoldersOf(testCase), isIgnored);
  }
}

/** A new file counts as a byte, so that new empty files are growth too. */
const sizeOf = (files: string[]): number => files.reduce((sum, file) => sum + 1 + (statOf(file)?.size ?? 0), 0);

/** As in `golden run > log.txt`. */
function isOwnLog(file: string): boolean {
  const stats = statOf(file);
  return [1, 2].some((descriptor) => {
    try {
      const own = fstatSync(descriptor);
      return own.isFile() && own.ino === stats?.ino && own.dev === stats.dev;
    } catch {
      return false;
    }
  });
}
