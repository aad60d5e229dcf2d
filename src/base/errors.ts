// This folder holds helpers that know nothing of Jupyter or of cases: errors, files, text, processes and signals.
// Each file is named for its subject. Start here, with the two errors that are shown without a stack trace.

/** A wrong call, setting or file. Shown without a stack trace; exit code 2. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** A kernel that could not be started; exit code 125. */
export class StartError extends Error {
  override readonly name = "StartError";
  /** True if the kernel is not installed at all, which `optional` turns into a skip. */
  readonly missing: boolean;
  /** The tail of what the kernel process printed. */
  readonly log: string;

  constructor(message: string, details: { missing?: boolean; log?: string } = {}) {
    super(message);
    this.missing = details.missing ?? false;
    this.log = details.log ?? "";
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ERR_FS_EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  ELOOP: "its symbolic links form a loop",
};

export function errorCode(error: unknown): string | undefined {
  // Not `instanceof`, which fails for an error from another context of `node:vm`.
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** The cause of any thrown value, in a few plain words. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}

/** Calls `read` and returns its result, or `undefined` if it throws a `UsageError`. */
export function unlessUsageError<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return undefined;
  }
}
