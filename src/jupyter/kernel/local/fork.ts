import type { ChildProcess, ChildProcessWithoutNullStreams } from "node:child_process";
import { mkdirSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { installedFile } from "../../../base/installed.js";
import { IS_LINUX } from "../../../base/linux.js";
import { MARK } from "../kill.js";
import { scratchFolder } from "../scratch.js";
import { shortWayTo } from "../short-way.js";
import type { Command } from "./command.js";
import { measuresCoverage } from "./coverage.js";
import { type Child, describeExit, Process, spawnChild, Tail } from "./process.js";

const ZYGOTE = installedFile("src/jupyter/kernel/local/zygote.py");
const MAX_ZYGOTES = 8;
const FALLS_BACK = 'isolation "fork" falls back to "process"';

interface ZygoteEvent {
  id: number;
  pid?: number;
  stream?: "stdout" | "stderr";
  text?: string;
  code?: number;
  signal?: string | null;
}

/** Where `-m MODULE` stands in a Python command line; -1 in any other. */
function moduleFlagAt([program, ...args]: string[]): number {
  const at = args.indexOf("-m");
  const areFlags = args
    .slice(0, at)
    .every((word, index) => word.startsWith("-") || /^-[XW]$/.test(args[index - 1] ?? ""));
  return /^(?:python|pypy)[\d.]*t?$/.test(path.basename(program ?? "")) && at !== -1 && areFlags && args[at + 1]
    ? at + 1
    : -1;
}

function obstacleTo(command: Command): string | undefined {
  if (!IS_LINUX) return "this is not Linux";
  if (moduleFlagAt(command.argv) === -1) return 'the kernel is not started as "python -m MODULE"';
  return measuresCoverage(command) ? "the coverage of its imports would be lost" : undefined;
}

/** Starts kernels by forking them from a process that has imported their modules, where that can be done. */
export class Forker {
  private readonly zygotes = new Map<string, Zygote>();
  private readonly retired: Promise<unknown>[] = [];

  /** `onNotice` is called for each fallback to a slower start, with the zygote's last line of output if it failed. */
  async spawn(
    command: Command,
    folder: string,
    preload: string[],
    onNotice: (what: string, lastWords?: string) => void,
  ): Promise<Child> {
    const at = moduleFlagAt(command.argv);
    const obstacle = obstacleTo(command);
    if (obstacle) onNotice(`${FALLS_BACK}: ${obstacle}`);
    else {
      const zygote = this.zygoteFor(command, folder, at, preload);
      const marked = { ...command, env: { ...command.env, [MARK]: folder } };
      const child = await zygote.fork(marked, command.argv.slice(at + 2));
      if (child) return child;
      if (preload.length > 0) {
        onNotice("preload is not used", zygote.lastWords());
        return this.spawn(command, folder, [], onNotice);
      }
      onNotice(`${FALLS_BACK}: ${command.argv[at + 1]} cannot be imported ahead`, zygote.lastWords());
    }
    return spawnChild(command, folder);
  }

  /** Imports may depend on any variable, and on the folder, so only kernels that agree in those share a zygote. */
  private zygoteFor({ argv, env, cwd }: Command, folder: string, at: number, preload: string[]): Zygote {
    const module = argv[at + 1] as string;
    const moved = (value: string, other: string): string =>
      value.replace(shortWayTo(folder), () => folder).replace(folder, () => other);
    const movedTo = (other: string): Command["env"] =>
      Object.fromEntries(Object.entries(env).map(([name, value]) => [name, moved(value, other)]));
    const isBlindToFolder =
      module === "ipykernel_launcher" &&
      preload.length === 0 &&
      (env.PYTHONPATH?.split(":") ?? []).every(path.isAbsolute);
    const key = JSON.stringify([argv.slice(0, at + 2), preload, movedTo(""), isBlindToFolder || cwd]);
    let zygote = this.zygotes.get(key);
    if (!zygote) {
      const own = scratchFolder();
      mkdirSync(path.join(own, "tmp"));
      zygote = new Zygote(
        { argv: [argv[0], ...argv.slice(1, at), ZYGOTE, module, ...preload], env: movedTo(own), cwd },
        own,
      );
      this.zygotes.set(key, zygote);
    }
    for (const [oldKey, old] of [...this.zygotes].slice(0, -MAX_ZYGOTES)) {
      this.zygotes.delete(oldKey);
      this.retired.push(old.retire());
    }
    return zygote;
  }

  async close(): Promise<void> {
    await Promise.all([...this.retired, ...[...this.zygotes.values()].map((zygote) => zygote.kill())]);
  }
}

/** A Python process that has imported a kernel's modules, and forks a kernel for each request. See zygote.py. */
class Zygote {
  private readonly process: Process;
  private readonly listeners = new Map<number, (event?: ZygoteEvent) => void>();
  private pipes?: ChildProcess;
  private hasExited = false;
  private serial = 0;

  constructor(command: Command, folder: string) {
    const converse = (started: ChildProcessWithoutNullStreams): void => {
      this.pipes = started;
      started.stdin.on("error", () => {});
      createInterface({ input: started.stdout }).on("line", (line) => {
        // Python itself may print before the zygote has taken stdout over.
        const event = line.startsWith('{"id"') ? (JSON.parse(line) as ZygoteEvent) : undefined;
        if (event) this.listeners.get(event.id)?.(event);
      });
    };
    this.process = new Process(spawnChild(command, folder, { converse }), folder);
    void this.process.exited.then(() => {
      this.hasExited = true;
      for (const listener of this.listeners.values()) listener();
    });
  }

  /** Gives nothing if the zygote has failed. */
  fork({ env, cwd }: Command, args: string[]): Promise<Child | undefined> {
    if (this.hasExited) return Promise.resolve(undefined);
    const id = ++this.serial;
    const tails = { stdout: new Tail(), stderr: new Tail() };
    const log = (): string => String(tails.stderr) || String(tails.stdout);
    return new Promise((started) => {
      const exited = new Promise<string>((ended) => {
        this.listeners.set(id, (event) => {
          if (event?.pid) started({ pid: event.pid, exited, log });
          else if (event?.stream) tails[event.stream].add(Buffer.from(event.text ?? ""));
          else {
            this.listeners.delete(id);
            started(undefined);
            ended(
              event
                ? describeExit(event.code ?? null, event.signal ?? null)
                : "lost the process that it was forked from",
            );
          }
        });
      });
      this.pipes?.stdin?.write(`${JSON.stringify({ id, args, env, cwd })}\n`);
    });
  }

  lastWords(): string {
    return this.process.log().split("\n").at(-1) ?? "";
  }

  /** Lets the zygote exit once the kernels that it has forked have exited. */
  retire(): Promise<unknown> {
    this.pipes?.stdin?.end();
    return this.process.exited;
  }

  kill(): Promise<void> {
    return this.process.kill();
  }
}
