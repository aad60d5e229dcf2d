import { causeOf, errorCode, StartError } from "../../../base/errors.js";
import { truncate } from "../../../base/words.js";
import { getString } from "../../protocol/json.js";

/** What a server sent back, over HTTP or in place of a WebSocket. */
export interface Answer {
  status: number;
  text: string;
  header(name: string): string | undefined;
}

/** A refusal that may end by itself: too many kernels, or too many requests. */
export class AtLimit extends StartError {
  /** How long the server asks us to wait, if it says so. */
  retryAfter?: number;
}

export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The server's own reason, unless that only spells out the status, or is how Jupyter Server meets a wrong token. */
function reasonIn(text: string): string | undefined {
  const body = jsonIn(text);
  const given = ["message", "reason"].map((key) => getString(body, key)?.trim());
  return given.find((reason) => reason && !/^(?:Forbidden|Unauthorized)$|_xsrf/i.test(reason));
}

export function refusal({ status, text, header }: Answer, base: string, hasToken: boolean): StartError {
  const server = `the server at ${base}`;
  const location = status >= 300 && status < 400 ? header("location") : undefined;
  const target = location !== undefined && URL.canParse(location, base) ? new URL(location, base) : undefined;
  const reason = reasonIn(text);
  if (target && !/login|oauth/i.test(target.pathname)) {
    const moved = target.origin + target.pathname.replace(/\bapi(?:\/kernel.*)?$/, "");
    return new StartError(
      `${server} redirects to ${moved} (HTTP ${status}), and golden does not send a token on to another address; if you trust that address, pass it to --server`,
    );
  }
  if (target || (!reason && (status === 401 || status === 403))) {
    const cause = hasToken ? "refused the token in JUPYTER_TOKEN" : "wants a token; put it in JUPYTER_TOKEN";
    return new StartError(`${server} ${cause} (HTTP ${status}${target ? ", a redirect to its login page" : ""})`);
  }
  const message = `${server} answered HTTP ${status}${reason ? `: ${truncate(reason, 300)}` : ""}`;
  if (status !== 429 && !(status === 403 && /\blimit\b/i.test(reason ?? ""))) return new StartError(message);
  const asked = header("retry-after") ?? "";
  const retryAfter = /^\d+$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000;
  return Object.assign(new AtLimit(message), { retryAfter: retryAfter > 0 ? retryAfter : undefined });
}

/** Why a connection failed, and what to do about a certificate. */
export function networkCause(error: unknown): string {
  const cause = error instanceof Error && error.cause ? error.cause : error;
  const code = errorCode(cause) ?? "";
  if (/SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)|CERT_UNTRUSTED/.test(code))
    return `its certificate is not trusted (${causeOf(cause)}); name the file of its authority in NODE_EXTRA_CA_CERTS`;
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") return `${causeOf(cause)}; use a name that its certificate has`;
  if (code === "ERR_SSL_WRONG_VERSION_NUMBER") return "it does not speak TLS; try http://";
  return causeOf(cause);
}
