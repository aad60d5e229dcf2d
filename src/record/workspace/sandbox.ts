// bubblewrap gives a process a view of its own of the file system. It guards against accidents, not against attacks.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { constants } from "node:os";
import path from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { cacheFolder, realPath } from "../../base/files.js";
import { IS_LINUX } from "../../base/linux.js";
import { findProgram } from "../../base/programs.js";
import { PID_FILE } from "../../jupyter/kernel/kill.js";
import { describeExit, type Spawner, spawnChild } from "../../jupyter/kernel/local/process.js";
import type { Copy } from "./copy.js";
import type { Listing } from "./listing.js";

const READ_ONLY = ["--ro-bind", "/", "/", "--dev", "/dev", "--new-session", "--die-with-parent"];

/** The path of `bwrap`, if it works here. A container or a security module may forbid what it needs. */
export function findSandbox(): string | undefined {
  const program = IS_LINUX ? findProgram("bwrap", process.env.PATH) : undefined;
  const probe = program && spawnSync(program, [...READ_ONLY, "/bin/sh", "-c", ":"], { stdio: "ignore" });
  return probe && probe.status === 0 ? program : undefined;
}

/** Starts kernels that see the copy at the project's real path, and can write only there and to their own folder. */
export function sandboxed(program: string, { tops, entries }: Listing, copy: Copy): Spawner {
  const linked = entries.filter(({ kind }) => kind === "environment" || kind === "large folder");
  const mounts = [
    ...tops.flatMap((top) => ["--bind", copy.placeOf(top) ?? copy.empty, top]),
    ...tops.flatMap((top) => ["--ro-bind", top, copy.asideOf(top)]),
    ...linked.flatMap(({ file }) => ["--ro-bind-try", file, file]),
    ...["--bind", copy.empty, copy.empty],
  ];
  return async ({ argv, env, cwd }, folder) => {
    // bwrap may refuse to mount on a path that leads through a link, as where `~/.cache` is a link to another disk.
    const caches = realPath(path.join(cacheFolder(), "kernels"));
    const own = ["--bind", folder, folder, ...["--bind-try", caches, caches], "--chdir", cwd, "--info-fd", "3"];
    let info = Promise.resolve("");
    const child = spawnChild({ argv: [program, ...READ_ONLY, ...mounts, ...own, "--", ...argv], env, cwd }, folder, {
      extraPipes: 1,
      converse({ stdin, stdio }) {
        stdin.destroy();
        info = text(stdio[3] as Readable).catch(() => "");
      },
    });
    // If golden ends while bwrap is starting, bwrap's child waits for its parent forever. With this file, the reaper can
    // kill the process group of both.
    if (child.pid) writeFileSync(path.join(folder, PID_FILE), String(child.pid));
    // Signals are for the kernel, which has a process group of its own: bwrap would die of an interrupt.
    const pid = /"child-pid": *(\d+)/.exec(await info)?.[1];
    return { ...child, pid: pid ? Number(pid) : child.pid, exited: child.exited.then(withSignal) };
  };
}

/** bwrap reports a signal as a shell does. */
function withSignal(how: string): string {
  const found = Object.entries(constants.signals).find(([, number]) => how === describeExit(128 + number, null));
  return found ? describeExit(null, found[0]) : how;
}
