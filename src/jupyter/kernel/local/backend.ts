import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { causeOf, errorCode, StartError } from "../../../base/errors.js";
import { IS_LINUX } from "../../../base/linux.js";
import { IS_WINDOWS } from "../../../base/programs.js";
import { deadlineIn, within } from "../../../base/time.js";
import type { Channel } from "../../protocol/message.js";
import { type Connection, newConnection } from "../connection.js";
import { handshake, KeysIgnored } from "../handshake.js";
import type { Backend, KnownFolder } from "../kernel.js";
import { removeFolder } from "../kill.js";
import type { Limits, LinkEvents } from "../link.js";
import { areFree, type Ports, reservePorts } from "../ports.js";
import { scratchFolder } from "../scratch.js";
import { Session } from "../session.js";
import { zeromq } from "../sockets.js";
import { declaresCurve, provisionerOf, registers } from "../spec/declared.js";
import type { KernelSpec } from "../spec/spec.js";
import { InterruptEvent } from "../windows/interrupt-event.js";
import { ZmqLink } from "../zmq-link.js";
import { Activity } from "./activity.js";
import { type Command, commandFor, connectionFileIn, knownFoldersOf, type Surroundings } from "./command.js";
import { measuresCoverage } from "./coverage.js";
import { Process, type Spawner, spawnChild } from "./process.js";
import { Registration } from "./registration.js";

const PORT_ATTEMPTS = 4;
const LAUNCHER_MS = 5000;
/** As long as jupyter_client waits before it sends SIGTERM. */
const SHUTDOWN_SECONDS = 2.5;
const COVERAGE_SECONDS = 30;
const PORT_TAKEN = /address (?:already )?in use|EADDRINUSE|AddrInUse/i;

/** Kernel processes on this machine, with one private folder between them. */
export class LocalBackend implements Backend {
  readonly name: string;
  readonly knownFolders: KnownFolder[];
  readonly timeZone?: string;
  readonly inherited: string[];
  readonly owned = true;
  private readonly folder = scratchFolder();
  private readonly spec: KernelSpec;
  private readonly command: Command;
  private readonly limits: Limits;
  private readonly spawner: Spawner;
  /** How long a process is left to end by itself; 0 if it may be killed. */
  private readonly patience: number;
  private encrypts: boolean;
  private registration?: Registration;

  constructor(spec: KernelSpec, surroundings: Surroundings, limits: Limits, spawner: Spawner = spawnChild) {
    const provisioner = provisionerOf(spec);
    if (provisioner) {
      throw new StartError(
        `its kernelspec names the provisioner "${provisioner}", which only Jupyter can run; start a Jupyter Server, and use --server`,
      );
    }
    this.name = spec.name;
    this.spec = spec;
    this.limits = limits;
    this.spawner = spawner;
    this.command = commandFor(spec, surroundings, this.folder);
    this.knownFolders = knownFoldersOf(this.command, this.folder);
    this.patience = limits.shutdown_timeout ?? (measuresCoverage(this.command) ? COVERAGE_SECONDS : 0);
    this.timeZone = this.command.env.TZ;
    const given = { ...spec.env, ...surroundings.env };
    this.inherited = Object.keys(process.env).filter(
      (name) => this.command.env[name] === process.env[name] && !(name in given),
    );
    this.encrypts = declaresCurve(spec) && Boolean(zeromq().capability.curve);
  }

  async start(): Promise<Session> {
    for (let attempt = 1; ; attempt++) {
      let ports: Ports | undefined;
      const open = async (): Promise<Session> => {
        ports = await reservePorts();
        return this.launch(ports);
      };
      try {
        return await handshake(open, this.limits.start_timeout);
      } catch (error) {
        ports?.release();
        if (errorCode(error)) throw new StartError(`cannot write its temporary files: ${causeOf(error)}`);
        if (!(error instanceof StartError) || !ports || attempt === PORT_ATTEMPTS) throw error;
        // A kernelspec may be newer than the program that it starts.
        if (error instanceof KeysIgnored) this.encrypts = false;
        // Nothing can hold a port for the kernel, so another program may take it first.
        else if (!PORT_TAKEN.test(error.log) && (await areFree(ports.numbers))) throw error;
      }
    }
  }

  private async launch(ports: Ports): Promise<Session> {
    const connection = newConnection(this.name, ports.numbers);
    if (this.encrypts) {
      const { publicKey, secretKey } = zeromq().curveKeyPair();
      Object.assign(connection, { curve_publickey: publicKey, curve_secretkey: secretKey });
    }
    for (const name of ["tmp", "ipython", "runtime"]) mkdirSync(path.join(this.folder, name), { recursive: true });
    this.registration?.close();
    const registration = registers(this.spec) ? new Registration() : undefined;
    this.registration = registration;
    const fields = { ...connection, ...(await registration?.open(connection)) };
    writeFileSync(connectionFileIn(this.folder), JSON.stringify(fields), { mode: 0o600 });
    const event = IS_WINDOWS ? new InterruptEvent() : undefined;
    const command = event ? { ...this.command, env: { ...this.command.env, ...event.variables } } : this.command;
    const child = new Process(await this.spawner(command, this.folder), this.folder);
    void child.exited.then(() => event?.close());
    void child.exited.then(ports.release);
    const signal = (): void => (event ? event.set() : child.signal("SIGINT"));
    const interrupt = this.spec.interrupt_mode === "message" ? undefined : signal;
    try {
      return new Session((events) => {
        const link = new ProcessLink(connection, this.limits, events, child, interrupt);
        void registration?.chosen.then((chosen) => link.moveTo(chosen));
        return link;
      });
    } catch (error) {
      await child.kill();
      throw error;
    }
  }

  /** The protocol lets a client take the reply as the end of the shutdown, and kill what is left. Some kernels need longer; see `Habits`. */
  async stop(session: Session, polite: boolean): Promise<void> {
    const { patience } = this;
    session.listener = () => {};
    if ((polite || patience > 0) && !session.ending && !session.isShuttingDown) {
      const request = session.sendOwn("control", "shutdown_request", { restart: false });
      const isDone = (): unknown => (session.habits.mayBeKilled || patience > 0) && request.reply;
      await session.until(isDone, deadlineIn(Math.max(SHUTDOWN_SECONDS, polite ? patience : 0)));
    }
    const isEnding = session.isShuttingDown || session.ending?.outcome === "death";
    if (patience > 0 && isEnding && session.link.exited) await within(patience * 1000, session.link.exited);
    await session.close();
  }

  async dispose(): Promise<void> {
    this.registration?.close();
    removeFolder(this.folder);
  }
}

/** A link to a process of our own, whose exit is what ends it. */
class ProcessLink extends ZmqLink {
  override readonly shared = false;
  readonly interrupt?: () => void;
  readonly rest?: () => Promise<void>;
  readonly exited: Promise<unknown>;
  private readonly child: Process;

  constructor(connection: Connection, limits: Limits, events: LinkEvents, child: Process, interrupt?: () => void) {
    super(connection, limits, events);
    this.child = child;
    this.exited = child.exited;
    if (IS_LINUX) this.rest = () => child.rest();
    this.interrupt = interrupt;
    void child.exited.then((how) => this.endAfterFlush({ outcome: "death", cause: `the kernel ${how}` }));
  }

  /** A kernel closes its sockets on its way out, so golden waits for the exit code, which tells more. The wait is limited, since a launcher may outlive the kernel. */
  protected override hungUp(channel: Channel): void {
    setTimeout(() => super.hungUp(channel), LAUNCHER_MS).unref();
  }

  async restAll(): Promise<void> {
    for (const activity of (IS_LINUX ? this.pids() : []).map((pid) => new Activity(pid))) {
      await activity.rest();
      activity.close();
    }
  }

  pids(): number[] {
    return this.child.pids();
  }

  log(): string {
    return this.child.log();
  }

  override async close(): Promise<void> {
    await super.close();
    await this.child.kill();
  }
}
