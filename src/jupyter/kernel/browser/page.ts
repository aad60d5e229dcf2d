import { readText } from "../../../base/files.js";
import { installedFile } from "../../../base/installed.js";
import { get, getString } from "../../protocol/json.js";
import { BrowserConsole, thrownIn } from "./console.js";
import { type DevTools, DevToolsError } from "./devtools.js";
import type { Relay } from "./page-script.js";

const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };

/** A tab of the browser, with the site's app and golden's script in it. */
export class Page {
  readonly console = new BrowserConsole();
  onFrame: (frame: string) => void = () => {};
  /** Called if the page is lost. `isCrash` says that the page itself has crashed, as when it runs out of memory. */
  onEnd: (cause: string, isCrash: boolean) => void = () => {};
  private readonly devTools: DevTools;
  private readonly targetId: string;
  private readonly sessionId: string;
  /** The sessions of the page and of its workers. */
  private readonly sessions: string[] = [];
  private onLoad: () => void = () => {};

  private constructor(devTools: DevTools, targetId: string, sessionId: string) {
    this.devTools = devTools;
    this.targetId = targetId;
    this.sessionId = sessionId;
  }

  /** Opens an empty tab. `browserContextId` names the storage that it uses. */
  static async open(devTools: DevTools, browserContextId: string): Promise<Page> {
    const target = await devTools.call<{ targetId: string }>("Target.createTarget", {
      url: "about:blank",
      browserContextId,
    });
    const { sessionId } = await devTools.call<{ sessionId: string }>("Target.attachToTarget", {
      ...target,
      flatten: true,
    });
    return new Page(devTools, target.targetId, sessionId);
  }

  async load(url: string): Promise<void> {
    const { devTools, sessionId } = this;
    const source = readText(installedFile("dist/jupyter/kernel/browser/page-script.js"));
    await Promise.all([
      this.watch(sessionId),
      devTools.call("Inspector.enable", {}, sessionId),
      devTools.call("Page.enable", {}, sessionId),
      devTools.call("Page.addScriptToEvaluateOnNewDocument", { source }, sessionId),
      devTools.call("Runtime.addBinding", { name: "goldenHeard" }, sessionId),
    ]);
    const loaded = new Promise<void>((resolve) => {
      this.onLoad = resolve;
    });
    const problem = getString(await devTools.call("Page.navigate", { url }, sessionId), "errorText");
    if (problem) throw new DevToolsError(`the browser could not open ${url}: ${problem}`);
    await loaded;
  }

  /** Listens to a page or a worker, and to each worker that it starts. */
  private watch(sessionId: string): Promise<unknown> {
    this.sessions.push(sessionId);
    this.devTools.listeners.set(sessionId, (method, params) => this.hear(method, params, sessionId));
    // The bodies of responses are not needed, and a kernel's files are large.
    const noBodies = { maxTotalBufferSize: 0, maxResourceBufferSize: 0 };
    // A worker may have ended already, and some kinds of worker take only some of these commands.
    return Promise.allSettled([
      this.devTools.call("Runtime.enable", {}, sessionId),
      this.devTools.call("Network.enable", noBodies, sessionId),
      this.devTools.call("Target.setAutoAttach", AUTO_ATTACH, sessionId),
      this.devTools.call("Runtime.runIfWaitingForDebugger", {}, sessionId),
    ]);
  }

  private hear(method: string, params: unknown, sessionId: string): void {
    if (method === "Runtime.bindingCalled") this.onFrame(getString(params, "payload") ?? "");
    else if (method === "Target.attachedToTarget") void this.watch(getString(params, "sessionId") ?? "");
    else if (sessionId !== this.sessionId) this.console.hear(method, params, true);
    else if (method === "Page.domContentEventFired") this.onLoad();
    else if (method === "Inspector.targetCrashed") this.onEnd("the kernel's page crashed", true);
    else if (method === "closed") this.onEnd(String(params), false);
    else this.console.hear(method, params, false);
  }

  /** Calls a function of `page-script.ts`. */
  call<K extends keyof Relay>(name: K, ...args: Parameters<Relay[K]>): Promise<Awaited<ReturnType<Relay[K]>>> {
    return this.evaluate(`golden.${name}(...${JSON.stringify(args)})`) as Promise<Awaited<ReturnType<Relay[K]>>>;
  }

  private async evaluate(expression: string): Promise<unknown> {
    const options = { expression, awaitPromise: true, returnByValue: true };
    const answer = await this.devTools.call("Runtime.evaluate", options, this.sessionId);
    const thrown = thrownIn(answer);
    if (thrown !== undefined) throw new DevToolsError(thrown.split("\n", 1)[0]);
    return get(answer, "result", "value");
  }

  /** Ends the page and its kernel, even if they are in an endless loop. */
  async close(): Promise<void> {
    for (const sessionId of this.sessions) this.devTools.listeners.delete(sessionId);
    await this.devTools.call("Target.closeTarget", { targetId: this.targetId }).catch(() => {});
  }
}
