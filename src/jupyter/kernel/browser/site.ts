// Serves a built JupyterLite site on loopback. No file of the site is changed, and no file outside its folder is served.
import { createReadStream } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { StartError } from "../../../base/errors.js";
import { displayPath, isFile, isFolder, readText, realPath } from "../../../base/files.js";

/**
 * The browser is told that this name is golden's server. So the page has the same address in every run, whatever the
 * port is, and a URL in a kernel's output needs no rule.
 */
export const HOST = "golden.localhost";

const CONFIG_NAME = "jupyter-lite.json";
const CONFIG_KEY = "jupyter-config-data";

/** Any of a site's apps can start a kernel. The first of these loads soonest. */
const APPS = ["repl", "lab", "tree", "consoles", "notebooks", "edit"];

/** This plugin would start a second kernel, for the console that the app `repl` shows. */
const CONSOLE_PLUGIN = "@jupyterlite/repl-extension:console";

/** A browser refuses a script, a style or WebAssembly under any other type. */
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
};

/** These give the page `SharedArrayBuffer`, through which a kernel waits for input and reads the site's files. */
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "credentialless",
};

/** The address of the page to open. Throws a `StartError` if the folder is no JupyterLite site. */
export function pageOf(site: string): string {
  const name = displayPath(site);
  if (!isFolder(site))
    throw new StartError(`there is no JupyterLite site at ${name}: no such folder`, { missing: true });
  const app = APPS.find((each) => isFile(path.join(site, each, "index.html")));
  if (app && isFile(path.join(site, CONFIG_NAME))) return `http://${HOST}/${app}/index.html`;
  const lack = app ? CONFIG_NAME : "app, such as lab/index.html";
  throw new StartError(
    `${name} is not a JupyterLite site, since it has no ${lack}; name the folder that "jupyter lite build" has written, such as _output`,
  );
}

/**
 * The path that a case has among the site's contents, such as `lessons/loops.ipynb`, if the site has it. A site does not
 * say which folder its contents came from, so this is the longest end of the case's path that names a file there.
 */
export function pathInContents(site: string, file: string): string | undefined {
  const names = path.resolve(file).split(path.sep).slice(1);
  const ends = names.map((_, at) => names.slice(at));
  return ends.find((end) => isFile(path.join(site, "files", ...end)))?.join("/");
}

export async function serveSite(site: string): Promise<{ server: Server; port: number }> {
  const server = createServer((request, response) => answer(site, request, response));
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(0, "127.0.0.1", resolve));
  // The browser keeps golden running for as long as it is needed, so its connections need not.
  server.unref().on("connection", (socket) => socket.unref());
  return { server, port: (server.address() as AddressInfo).port };
}

function answer(site: string, request: IncomingMessage, response: ServerResponse): void {
  // A page of any other origin, in any browser on this machine, sends another name.
  const isOurs = request.headers.host === HOST && /^(?:GET|HEAD)$/.test(request.method ?? "");
  const file = isOurs ? fileFor(site, request.url ?? "") : undefined;
  if (!file) return void response.writeHead(isOurs ? 404 : 403, ISOLATION).end();
  response.writeHead(200, { ...ISOLATION, "content-type": TYPES[path.extname(file)] ?? "application/octet-stream" });
  if (path.basename(file) === CONFIG_NAME) response.end(withAppExposed(readText(file)));
  else {
    const stream = createReadStream(file).on("error", () => response.destroy());
    stream.pipe(response.on("close", () => stream.destroy()));
  }
}

/** Links are followed only as long as they lead to a file inside the site. */
function fileFor(site: string, url: string): string | undefined {
  try {
    const root = realPath(site);
    const place = path.join(root, decodeURIComponent(new URL(url, `http://${HOST}`).pathname));
    const file = realPath(isFolder(place) ? path.join(place, "index.html") : place);
    return file.startsWith(root + path.sep) && isFile(file) ? file : undefined;
  } catch {
    // The address is not valid.
    return undefined;
  }
}

/** The site's configuration, with the setting that lets golden's script reach the app. */
function withAppExposed(text: string): string {
  try {
    const config = JSON.parse(text);
    const own = config[CONFIG_KEY] ?? {};
    const disabledExtensions = [...(own.disabledExtensions ?? []), CONSOLE_PLUGIN];
    return JSON.stringify({ ...config, [CONFIG_KEY]: { ...own, exposeAppInBrowser: true, disabledExtensions } });
  } catch {
    // The page reports a damaged file as it would on any other server.
    return text;
  }
}
