// A Unix socket's path ends at 104 bytes on macOS, and Python's multiprocessing puts one 32 bytes below TMPDIR.
// Where golden's own temporary folder leaves no room for that, kernels reach it by a link in /tmp.
import { readlinkSync, symlinkSync, unlinkSync } from "node:fs";
import path from "node:path";

const LONGEST_ROOT = 48;

const linkTo = (root: string): string => path.join("/tmp", path.basename(root));

function hasLink(root: string): boolean {
  try {
    return Buffer.byteLength(root) > LONGEST_ROOT && readlinkSync(linkTo(root)) === root;
  } catch {
    return false;
  }
}

export function makeShortWay(root: string): void {
  try {
    if (process.platform !== "win32" && Buffer.byteLength(root) > LONGEST_ROOT) symlinkSync(root, linkTo(root));
  } catch {
    // Without the link, kernels use the long path, which works for everything but Unix sockets.
  }
}

/** The short path of a folder that stands directly in golden's temporary folder, or else its own path. */
export const shortWayTo = (folder: string): string =>
  hasLink(path.dirname(folder)) ? path.join(linkTo(path.dirname(folder)), path.basename(folder)) : folder;

export function removeShortWay(root: string): void {
  if (hasLink(root)) unlinkSync(linkTo(root));
}
