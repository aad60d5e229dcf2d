import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import path from "node:path";
import type { WebSocket } from "ws";
import { isStopping, onStop } from "../../../base/cleanup.js";
import { causeOf, StartError } from "../../../base/errors.js";
import { get, getString, isObject } from "../../protocol/json.js";
import { handshake } from "../handshake.js";
import type { Backend, KnownFolder } from "../kernel.js";
import { REMOTE_FILE, removeFolder } from "../kill.js";
import type { Limits } from "../link.js";
import { scratchFolder } from "../scratch.js";
import { Session } from "../session.js";
import { ServerApi } from "./server-api.js";
import { V1 } from "./ws-frames.js";
import { WsLink } from "./ws-link.js";

/**
 * Kernels are asked for one at a time. If two requests overlap, Kernel Gateway mixes up their `env`, and Enterprise
 * Gateway fails while it counts its kernels.
 */
let lastPosted: Promise<unknown> = Promise.resolve();

/** Kernels behind a Jupyter Server or a gateway. Each is deleted afterwards. */
export class RemoteBackend implements Backend {
  readonly name: string;
  readonly knownFolders: KnownFolder[] = [];
  readonly owned = true;
  readonly secret: string;
  private readonly api: ServerApi;
  private readonly request: { name?: string; env?: Record<string, string> };
  private readonly limits: Limits;
  private readonly folder = scratchFolder();
  private readonly withdraw = onStop(() => this.dispose());
  /** The kernel's path in the API, from the moment that it is asked for. */
  private created?: Promise<string>;
  /** A restart that is under way. Jupyter Server fails to delete a kernel in the middle of one. */
  private settling?: Promise<unknown>;
  private canRestart = false;

  /** With no `name`, it is the server's default kernel. Gateways take `env`; Jupyter Server does not. */
  constructor(address: string, name: string | undefined, env: Record<string, string>, limits: Limits) {
    this.api = new ServerApi(address);
    this.name = name ?? "default";
    this.secret = this.api.token;
    // Any `env`, even an empty one, takes the place of a gateway's own environment.
    this.request = { name, env: Object.keys(env).length > 0 ? env : undefined };
    this.limits = limits;
  }

  async start(): Promise<Session> {
    const { api, limits } = this;
    if (!this.canRestart) await this.remove();
    if (isStopping()) throw new StartError("golden is stopping");
    const isRestart = this.canRestart;
    this.canRestart = false;
    this.created ??= this.create();
    const kernel = await this.created;
    if (isRestart) {
      const restarted = api.call("POST", `${kernel}/restart`, limits.start_timeout);
      this.settling = restarted.catch(() => {});
      await restarted;
    }
    const open = async (): Promise<Session> => {
      const socket = await this.connect(kernel);
      return new Session((events) => new WsLink(socket, api, kernel, limits, events));
    };
    return handshake(open, limits.start_timeout);
  }

  private connect(kernel: string): Promise<WebSocket> {
    return this.api.open(`${kernel}/channels?session_id=${randomUUID()}`, [V1], this.limits);
  }

  private async create(): Promise<string> {
    const { api, limits } = this;
    await api.findBase(limits.start_timeout);
    const posted = lastPosted.then(() => {
      if (isStopping()) throw new StartError("golden is stopping");
      return api.call("POST", "kernels", limits.start_timeout, this.request);
    });
    lastPosted = posted.catch(() => {});
    const model = await posted.catch(async (error: unknown) => {
      throw (await this.missingKernel()) ?? error;
    });
    const id = getString(model, "id");
    if (!id) throw new StartError(`${api.base} does not answer as a Jupyter Server does`);
    const kernel = `kernels/${encodeURIComponent(id)}`;
    writeFileSync(path.join(this.folder, REMOTE_FILE), JSON.stringify([api.address, kernel]), { mode: 0o600 });
    return kernel;
  }

  /** A server answers a name that it does not know with a bare error 500. */
  private async missingKernel(): Promise<StartError | undefined> {
    const specs = get(await this.api.call("GET", "kernelspecs", 5).catch(() => undefined), "kernelspecs");
    const { name } = this.request;
    if (!name || !isObject(specs) || Object.hasOwn(specs, name.toLowerCase())) return undefined;
    return new StartError(`the server has no such kernel; it has ${Object.keys(specs).join(", ") || "none"}`, {
      missing: true,
    });
  }

  /** A kernel that died is restarted by the server in its own time, so golden deletes a dead kernel and asks for a new one. */
  async stop(session: Session): Promise<void> {
    const { ending } = session;
    this.canRestart = !ending;
    if (ending?.outcome === "death" && !ending.lost) {
      this.settling = this.created?.then((kernel) => this.restarted(kernel)).catch(() => {});
    }
    await session.close();
  }

  /**
   * The server's restart has two phases, and it holds a new WebSocket back until the phase under way is over and a
   * process is alive. So the first connection shows that the start has begun, and the second that it is done.
   */
  private async restarted(kernel: string): Promise<void> {
    (await this.connect(kernel)).terminate();
    (await this.connect(kernel)).terminate();
  }

  private async remove(): Promise<void> {
    const kernel = await this.created?.catch(() => undefined);
    if (!kernel) return;
    await this.settling;
    await this.api.call("DELETE", kernel, Math.max(this.limits.start_timeout, 30)).catch((error: unknown) => {
      process.stderr.write(`golden: ${kernel} may still be running: ${JSON.stringify(causeOf(error))}\n`);
    });
    this.created = undefined;
  }

  async dispose(): Promise<void> {
    await this.remove();
    removeFolder(this.folder);
    this.withdraw();
  }
}
