import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { decodeText } from "./decode.js";
import { causeOf, errorCode, UsageError } from "./errors.js";

/**
 * A path as reports show it: with forward slashes, and relative to the current folder. It is absolute if the path and
 * the current folder have only the root in common.
 */
export function displayPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  const top = path.resolve(relative.replace(/^((?:\.\.(?:[\\/]|$))*).*/s, "$1"));
  const isApart = top !== process.cwd() && top === path.parse(top).root;
  return withSlashes(isApart ? path.resolve(file) : relative) || ".";
}

const withSlashes = (file: string): string => file.split(path.sep).join("/");

/** A relative path with forward slashes, for a file that any system may read. It is empty for the folder itself. */
export const relativePath = (folder: string, file: string): string => withSlashes(path.relative(folder, file));

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether anything has this name, even a link whose target is missing. */
export function hasEntry(file: string): boolean {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

export const isFile = (file: string): boolean => statOf(file)?.isFile() ?? false;
export const isFolder = (file: string): boolean => statOf(file)?.isDirectory() ?? false;

/** The path with its links resolved, or the path itself if it does not exist. */
export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return file;
  }
}

/** The names in a folder, sorted; none if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function readBytes(file: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    throw new UsageError(`cannot read ${displayPath(file)}: ${causeOf(error)}`);
  }
}

/** The first bytes of a file, however large it is. */
export function readHead(file: string, length: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, "r");
    const head = Buffer.alloc(length);
    return head.subarray(0, fs.readSync(descriptor, head));
  } catch (error) {
    throw new UsageError(`cannot read ${displayPath(file)}: ${causeOf(error)}`);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function readText(file: string): string {
  return decodeText(readBytes(file), displayPath(file));
}

/**
 * The temporary file that is being written. It is removed at exit, since no `catch` runs if Ctrl-C interrupts the
 * write.
 */
let unfinished: string | undefined;
process.once("exit", () => unfinished && fs.rmSync(unfinished, { force: true }));

/**
 * Replaces a file in one step, so that a reader or a crash sees the old content or the new, never a part.
 * `durable` also flushes it to the disk first, for files that cannot be made again.
 */
export function writeAtomic(file: string, data: string | Buffer, durable = false): void {
  const target = realPath(file);
  const temporary = path.join(path.dirname(target), `.golden-${randomBytes(6).toString("hex")}.tmp`);
  try {
    // A device or a pipe, such as /dev/stdout, is written to and never replaced.
    const old = statOf(file);
    if (old && !old.isFile()) {
      fs.writeFileSync(file, data);
      return;
    }
    fs.mkdirSync(path.dirname(target), { recursive: true });
    unfinished = temporary;
    fs.writeFileSync(temporary, data, { flag: "wx", flush: durable });
    if (old && old.mode !== statOf(temporary)?.mode) fs.chmodSync(temporary, old.mode);
    fs.renameSync(temporary, target);
  } catch (error) {
    if (isFile(temporary)) fs.rmSync(temporary);
    throw new UsageError(`cannot write ${displayPath(file)}: ${causeOf(error)}`);
  } finally {
    unfinished = undefined;
  }
}

/** Writes a file unless that name is taken. Returns true if it wrote the file. */
export function writeNew(file: string, data: string): boolean {
  if (hasEntry(file)) return false;
  try {
    // Creating the file exclusively reserves its name, which another process may want at the same moment.
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.closeSync(fs.openSync(file, "wx"));
  } catch (error) {
    if (errorCode(error) === "EEXIST" && hasEntry(file)) return false;
    throw new UsageError(`cannot write ${displayPath(file)}: ${causeOf(error)}`);
  }
  try {
    writeAtomic(file, data, true);
  } catch (error) {
    removeFile(file);
    throw error;
  }
  return true;
}

export function removeFile(file: string): void {
  try {
    if (fs.existsSync(file)) fs.unlinkSync(file);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw new UsageError(`cannot remove ${displayPath(file)}: ${causeOf(error)}`);
  }
}

/** The folder of golden's caches, which hold only what golden can make again. */
export function cacheFolder(): string {
  const { GOLDEN_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const base = XDG_CACHE_HOME || LOCALAPPDATA || path.join(homedir(), ".cache");
  return path.resolve(GOLDEN_CACHE_DIR || path.join(base, "jupyter-golden"));
}
