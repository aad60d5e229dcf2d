// One headless browser for each site, which all cases of a run share.
import type { ChildProcess } from "node:child_process";
import { mkdirSync } from "node:fs";
import type { Socket } from "node:net";
import path from "node:path";
import { StartError } from "../../../base/errors.js";
import { within } from "../../../base/time.js";
import { removeFolder } from "../kill.js";
import { Process, spawnChild } from "../local/process.js";
import { scratchFolder } from "../scratch.js";
import { shortWayTo } from "../short-way.js";
import { DevTools } from "./devtools.js";
import { HOST, serveSite } from "./site.js";

const FLAGS = [
  ...["--headless", "--remote-debugging-pipe", "--no-first-run", "--disable-gpu", "--mute-audio", "--lang=en-US"],
  // A container's /dev/shm is often too small, and a keyring may ask for its password.
  ...["--disable-dev-shm-usage", "--password-store=basic", "--use-mock-keychain"],
  // The browser itself has no business on the network, or with the user's extensions.
  ...["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
  ...["--disable-breakpad", "--disable-extensions", "--disable-default-apps", "--no-pings"],
  // JupyterLite passes each message on through a timer, which a page that nobody sees would get only once a second.
  ...["--disable-background-timer-throttling", "--disable-renderer-backgrounding"],
];

/** A browser that no kernel has used for this long is closed, as under `--watch` or in a test runner. */
const IDLE_MS = 60_000;

export interface Browser {
  devTools: DevTools;
  /** Says that a kernel has finished with the browser. */
  release(): void;
}

interface Running {
  devTools: DevTools;
  /** Sets whether the browser keeps golden from exiting. However golden exits, the browser is then killed. */
  setNeeded(isNeeded: boolean): void;
  exited: Promise<unknown>;
  kill(): Promise<void>;
}

interface Shared {
  running: Promise<Running>;
  users: number;
  idleTimer?: NodeJS.Timeout;
}

const browsers = new Map<string, Shared>();

/** Starts the browser for a site, or joins the browser that is running. `seconds` limits its start. */
export async function useBrowser(program: string, site: string, seconds: number): Promise<Browser> {
  const key = JSON.stringify([program, site]);
  const shared = browsers.get(key) ?? startShared(key, () => launch(program, site, seconds));
  shared.users++;
  clearTimeout(shared.idleTimer);
  const running = await shared.running;
  running.setNeeded(true);
  const release = (): void => {
    if (--shared.users > 0) return;
    running.setNeeded(false);
    shared.idleTimer = setTimeout(() => close(key, shared), IDLE_MS).unref();
  };
  return { devTools: running.devTools, release };
}

function startShared(key: string, start: () => Promise<Running>): Shared {
  // `bisect` builds a site for each candidate, and their browsers must not pile up. `compare` needs two.
  for (const [other, idle] of [...browsers].filter(([, { users }]) => users === 0).slice(0, -1)) close(other, idle);
  const shared: Shared = { running: start(), users: 0 };
  browsers.set(key, shared);
  const forget = (): void => void (browsers.get(key) === shared && browsers.delete(key));
  shared.running.then(({ exited }) => exited).then(forget, forget);
  return shared;
}

function close(key: string, shared: Shared): void {
  if (browsers.get(key) === shared) browsers.delete(key);
  void shared.running.then(({ kill }) => kill());
}

async function launch(program: string, site: string, seconds: number): Promise<Running> {
  const folder = scratchFolder();
  const { server, port } = await serveSite(site);
  const argv = [
    program,
    ...FLAGS,
    // Chromium refuses to run as root with its sandbox on.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    `--user-data-dir=${path.join(folder, "profile")}`,
    `--host-resolver-rules=MAP ${HOST} 127.0.0.1:${port}`,
    "about:blank",
  ];
  let child: ChildProcess | undefined;
  const converse = (started: ChildProcess): void => {
    child = started;
  };
  const command = { argv: argv as [string, ...string[]], env: environmentIn(folder), cwd: folder };
  const browser = new Process(spawnChild(command, folder, { converse, extraPipes: 2 }), folder);
  const pipes = (child?.stdio ?? []) as Socket[];
  const [toBrowser, fromBrowser] = pipes.slice(3);
  const devTools = toBrowser && fromBrowser && new DevTools(toBrowser, fromBrowser);
  const exited = browser.exited.then((how) => {
    devTools?.close(`the browser ${how}`);
    server.close().closeAllConnections();
    removeFolder(folder);
    return how;
  });

  const answer = devTools?.call("Browser.getVersion").catch(() => undefined);
  const version = await within(seconds * 1000, answer ?? exited.then(() => undefined));
  if (!devTools || version === undefined) {
    const how = await within(1000, exited);
    await browser.kill();
    const cause = how ? `${how} before it was ready` : `did not answer within ${seconds} s (start_timeout)`;
    throw new StartError(`the browser ${program} ${cause}; it must be Chromium, Chrome or Edge`, {
      log: browser.log(),
    });
  }
  const setNeeded = (isNeeded: boolean): void => {
    for (const handle of [child, ...pipes]) handle?.[isNeeded ? "ref" : "unref"]();
  };
  return { devTools, setNeeded, exited, kill: () => browser.kill() };
}

/** Chromium writes caches and crash reports outside its profile too, so it gets folders of golden's for those. */
function environmentIn(folder: string): Record<string, string> {
  mkdirSync(path.join(folder, "tmp"));
  const own = { TMPDIR: path.join(shortWayTo(folder), "tmp"), XDG_CONFIG_HOME: folder, XDG_CACHE_HOME: folder };
  return { ...(process.env as Record<string, string>), ...own, XDG_DATA_HOME: folder, TZ: "UTC" };
}
