// The browser's console is the log of a kernel that runs there.
import { get, getString } from "../../protocol/json.js";
import { Tail } from "../local/process.js";
import { HOST } from "./site.js";

/** JupyterLite asks for these on every site, and goes on without them. */
const OPTIONAL = /(?:\/favicon\.ico|\/jupyter-lite\.(?:json|ipynb)|\/api\/(?:translations|workspaces|contents)\/.*)$/;

const MOST_FAILURES = 8;

/** Gathers what a page and its workers print, and what they fail to fetch. */
export class BrowserConsole {
  private readonly tail = new Tail();
  private readonly requests = new Map<string, string>();
  private readonly failures = new Map<string, string>();

  private onBroken: () => void = () => {};
  /** Settles when a worker throws an error after a fetch has failed. A kernel that is loading does not get over that. */
  readonly broken: Promise<void> = new Promise((resolve) => {
    this.onBroken = resolve;
  });

  /** Takes any event of the DevTools protocol. */
  hear(method: string, params: unknown, isOfWorker: boolean): void {
    if (isOfWorker && method === "Runtime.exceptionThrown" && this.failures.size > 0) this.onBroken();
    const request = getString(params, "requestId") ?? "";
    if (method === "Network.requestWillBeSent") this.requests.set(request, getString(params, "request", "url") ?? "");
    else if (method === "Network.loadingFailed" && get(params, "canceled") !== true)
      this.failed(request, getString(params, "errorText") ?? "failed");
    else if (method === "Network.responseReceived" && Number(get(params, "response", "status")) >= 400)
      this.failed(request, `HTTP ${get(params, "response", "status")}`);
    else if (method === "Runtime.consoleAPICalled") this.print([get(params, "args")].flat().map(textOf).join(" "));
    else if (method === "Runtime.exceptionThrown") this.print(`Uncaught ${thrownIn(params)}`);
  }

  private print(line: string): void {
    // The stack of an error in WebAssembly has dozens of frames, which would push all else out of the log's tail.
    this.tail.add(Buffer.from(`${line.replace(/((?:\n {4}at .*){2})(?:\n {4}at .*)+/g, "$1")}\n`));
  }

  private failed(request: string, why: string): void {
    const url = this.requests.get(request)?.replace(`http://${HOST}/`, "/").replace(/\?.*/s, "");
    if (!url || OPTIONAL.test(url) || this.failures.has(url)) return;
    this.failures.set(url, why);
    this.print(`failed to fetch ${url} (${why})`);
  }

  /** A clause that names what the page failed to fetch. It is empty if there is nothing. */
  failedFetches(): string {
    const all = [...this.failures].map(([url, why]) => `${url} (${why})`);
    const more = all.length > MOST_FAILURES ? ", and more" : "";
    return all.length > 0 ? `; the page failed to fetch ${all.slice(0, MOST_FAILURES).join(", ")}${more}` : "";
  }

  toString(): string {
    return String(this.tail);
  }
}

/** The text of a value that lives in the page. */
const textOf = (value: unknown): string => getString(value, "description") ?? String(get(value, "value"));

/** The error in an event or a result that has `exceptionDetails`. */
export function thrownIn(params: unknown): string | undefined {
  const details = get(params, "exceptionDetails");
  if (details === undefined) return undefined;
  return get(details, "exception") === undefined ? getString(details, "text") : textOf(get(details, "exception"));
}
