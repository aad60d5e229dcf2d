// Starts a kernel in a new page, and waits until the kernel can run code.
import { randomUUID } from "node:crypto";
import { StartError } from "../../../base/errors.js";
import { deadlineIn, within } from "../../../base/time.js";
import { habitsOf } from "../habits.js";
import { handshake } from "../handshake.js";
import type { Limits } from "../link.js";
import { V1 } from "../remote/ws-frames.js";
import { Session } from "../session.js";
import { type DevTools, DevToolsError } from "./devtools.js";
import { Page } from "./page.js";
import { PageLink } from "./page-link.js";
import type { Wanted } from "./page-script.js";

/** How long a kernel may still take to load, once its worker has failed to fetch a file and has thrown an error. */
const GRACE_SECONDS = 5;

export interface PageRequest {
  devTools: DevTools;
  /** The id of the browser context whose storage the page uses. */
  storage: string;
  url: string;
  wanted: Wanted;
  limits: Limits;
}

/** Gives the session, and the name that the kernel has on the site. */
export async function startInPage(request: PageRequest): Promise<{ session: Session; name: string }> {
  const { devTools, storage, limits } = request;
  let name = "";
  const open = async (): Promise<Session> => {
    const page = await Page.open(devTools, storage);
    try {
      const started = await loadKernel(page, request);
      name = started.name;
      return started.session;
    } catch (error) {
      await page.close();
      if (!(error instanceof DevToolsError)) throw error;
      throw new StartError(error.message + page.console.failedFetches(), { log: String(page.console) });
    }
  };
  const session = await handshake(open, limits.start_timeout);
  return { session, name };
}

async function loadKernel(
  page: Page,
  { url, wanted, limits }: PageRequest,
): Promise<{ session: Session; name: string }> {
  const deadline = deadlineIn(limits.start_timeout);
  const late = (what: string): Error =>
    new DevToolsError(`${what} did not load within ${limits.start_timeout} s (start_timeout)`);
  // JupyterLite finds a client's socket by the session in its headers, so that id is needed before the link is made.
  const sessionId = randomUUID();
  const lost = new Promise<never>((_, reject) => {
    page.onEnd = (cause) => reject(new DevToolsError(cause));
  });
  const starting = page.load(url).then(() => page.call("start", wanted, sessionId, V1));
  const started = await within(limits.start_timeout * 1000, Promise.race([starting, lost]));
  if (!started) throw late("the site's app");
  if (started.name === undefined) {
    const lack = wanted.language ? `kernel for the language "${wanted.language}"` : "such kernel";
    const cause = `the site has no ${lack}; it has ${started.available.join(", ") || "none"}`;
    throw new StartError(cause + page.console.failedFetches(), { missing: true });
  }

  const session = new Session((events) => new PageLink(page, started.protocol === V1, limits, events), sessionId);
  const isReady = await Promise.race([
    becomesReady(session, deadline),
    page.console.broken.then(() => afterGrace(session)),
  ]);
  if (isReady) return { session, name: started.name };
  const { ending } = session;
  await session.close();
  if (ending) throw new DevToolsError(`${ending.cause} before it was ready`);
  throw performance.now() < deadline - 1 ? new DevToolsError("the kernel failed as it loaded") : late("the kernel");
}

async function afterGrace(session: Session): Promise<false> {
  await session.until(() => false, deadlineIn(GRACE_SECONDS));
  return false;
}

/** JupyterLite holds each request back until the kernel says that it is ready. */
async function becomesReady(session: Session, deadline: number): Promise<boolean> {
  const info = session.sendOwn("shell", "kernel_info_request");
  if (!(await session.until(() => info.reply, deadline))) return false;
  if (!habitsOf(info.reply).loadsLate) return true;
  const content = { code: "", silent: true, store_history: false, user_expressions: {}, allow_stdin: false };
  const nothing = session.sendOwn("shell", "execute_request", { ...content, stop_on_error: false });
  return session.until(() => nothing.idle, deadline);
}
