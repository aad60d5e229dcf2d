// This folder reaches a JupyterLite kernel, which runs in a browser and has no ZeroMQ. Start here. `site.ts` serves the
// site, `browser.ts` starts the browser, and `start.ts` starts a kernel in a page. `page-script.ts` runs in that page.
// All of those are loaded only when a kernel starts, so a run with no such kernel pays nothing for them.
import { StartError } from "../../../base/errors.js";
import type { Backend, KnownFolder } from "../kernel.js";
import type { Limits } from "../link.js";
import type { Session } from "../session.js";
import type { BrowserKernel } from "../spec/spec.js";
import type { Browser } from "./browser.js";

/** The kernels of one case. They share storage that no other case sees, so a file outlasts a restart. */
export class BrowserBackend implements Backend {
  name: string;
  readonly knownFolders: KnownFolder[] = [];
  readonly timeZone = "UTC";
  readonly owned = true;
  readonly isInBrowser = true;
  private readonly kernel: BrowserKernel;
  private readonly file: string;
  private readonly limits: Limits;
  private browser?: Browser;
  /** The id of the case's browser context. */
  private storage?: string;

  /** `file` is the case's file. If the site's contents have that file, the kernel starts in its folder there. */
  constructor(kernel: BrowserKernel, file: string, limits: Limits) {
    this.name = kernel.name ?? kernel.language ?? "default";
    this.kernel = kernel;
    this.file = file;
    this.limits = limits;
  }

  async start(): Promise<Session> {
    const { pageOf, pathInContents } = await import("./site.js");
    const { findBrowser } = await import("./find.js");
    const { useBrowser } = await import("./browser.js");
    const { startInPage } = await import("./start.js");
    const { DevToolsError } = await import("./devtools.js");
    const { kernel, limits } = this;
    const url = pageOf(kernel.site);
    this.browser ??= await useBrowser(findBrowser(kernel.browser), kernel.site, limits.start_timeout);
    const { devTools } = this.browser;
    const wanted = {
      name: kernel.name,
      language: kernel.language,
      path: pathInContents(kernel.site, this.file) ?? "case.ipynb",
    };
    try {
      this.storage ??= (
        await devTools.call<{ browserContextId: string }>("Target.createBrowserContext")
      ).browserContextId;
      const { session, name } = await startInPage({ devTools, storage: this.storage, url, wanted, limits });
      this.name = name;
      return session;
    } catch (error) {
      throw error instanceof DevToolsError ? new StartError(error.message) : error;
    }
  }

  stop(session: Session): Promise<void> {
    return session.close();
  }

  async dispose(): Promise<void> {
    const { browser, storage } = this;
    [this.browser, this.storage] = [undefined, undefined];
    // This fails only if the browser has gone, and its storage with it.
    if (storage)
      await browser?.devTools.call("Target.disposeBrowserContext", { browserContextId: storage }).catch(() => {});
    browser?.release();
  }
}
