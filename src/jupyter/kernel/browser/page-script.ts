// This file runs in the site's page. It starts a kernel there, and passes its messages to and from golden. It reads the
// kernel's socket itself, since JupyterLab's client would drop a message that is not valid.
import { closeRaces } from "./page-races.js";

/** What golden asks for. With `language`, a kernel of that language may stand in for a missing `name`. */
export interface Wanted {
  name?: string;
  language?: string;
  /** The notebook's path among the site's contents. The kernel starts in its folder. */
  path: string;
}

/** The kernel that has started, or else the names of the kernels that the site has. */
export type Started = { name: string; protocol: string } | { name?: undefined; available: string[] };

export interface Relay {
  start(wanted: Wanted, sessionId: string, protocol: string): Promise<Started>;
  /** A frame is "t" and its text, or "b" and its bytes in base64. */
  send(frame: string): void;
  interrupt(): Promise<void>;
}

interface Socket {
  protocol: string;
  onopen?(): void;
  onerror?(): void;
  onmessage?(event: { data: string | ArrayBuffer }): void;
  send(data: string | ArrayBuffer): void;
}

interface KernelModel {
  id: string;
  name: string;
}

interface Connection {
  model: KernelModel;
  /** JupyterLite's `WebSocket` is a stand-in that leads to the kernel without leaving the page. */
  serverSettings: { wsUrl: string; WebSocket: new (url: string, protocols: string[]) => Socket };
}

/** The parts of JupyterLab's service manager that are used here. */
interface Services {
  ready: Promise<void>;
  kernelspecs: {
    refreshSpecs(): Promise<void>;
    specs?: { default: string; kernelspecs: Record<string, { language?: string }> };
  };
  sessions: { startNew(options: object, more: object): Promise<{ kernel: Connection; dispose(): void }> };
  kernels: { connectTo(options: object): { interrupt(): Promise<void>; dispose(): void } };
}

const page = globalThis as unknown as {
  jupyterapp?: { started: Promise<void>; serviceManager: Services };
  /** golden adds this function, which takes a frame from the kernel. */
  goldenHeard(frame: string): void;
  golden: Relay;
};

async function servicesOfApp(): Promise<Services> {
  while (!page.jupyterapp) await new Promise((resolve) => setTimeout(resolve, 20));
  await page.jupyterapp.started;
  await page.jupyterapp.serviceManager.ready;
  return page.jupyterapp.serviceManager;
}

function chosen({ kernelspecs: { specs } }: Services, { name, language }: Wanted): string | undefined {
  const names = Object.keys(specs?.kernelspecs ?? {});
  if (name === undefined && language === undefined) return names.find((each) => each === specs?.default) ?? names[0];
  const speaks = (each: string): boolean =>
    language !== undefined && specs?.kernelspecs[each]?.language?.toLowerCase() === language.toLowerCase();
  return names.find((each) => each.toLowerCase() === name?.toLowerCase()) ?? names.find(speaks);
}

function asFrame(data: string | ArrayBuffer): string {
  if (typeof data === "string") return `t${data}`;
  const [bytes, pieces] = [new Uint8Array(data), [] as string[]];
  for (let at = 0; at < bytes.length; at += 8192) pieces.push(String.fromCharCode(...bytes.subarray(at, at + 8192)));
  return `b${btoa(pieces.join(""))}`;
}

function fromFrame(frame: string): string | ArrayBuffer {
  if (frame.startsWith("t")) return frame.slice(1);
  return Uint8Array.from(atob(frame.slice(1)), (byte) => byte.charCodeAt(0)).buffer;
}

closeRaces();

let socket: Socket | undefined;
let model: KernelModel | undefined;

page.golden = {
  async start(wanted, sessionId, protocol) {
    const services = await servicesOfApp();
    await services.kernelspecs.refreshSpecs();
    const name = chosen(services, wanted);
    if (name === undefined) return { available: Object.keys(services.kernelspecs.specs?.kernelspecs ?? {}) };
    const options = { path: wanted.path, name: wanted.path, type: "notebook", kernel: { name } };
    const session = await services.sessions.startNew(options, { kernelConnectionOptions: { handleComms: false } });
    model = session.kernel.model;
    const { wsUrl, WebSocket } = session.kernel.serverSettings;
    // This closes only JupyterLab's connection, which would send requests of its own.
    session.dispose();

    const address = `${wsUrl.replace(/\/$/, "")}/api/kernels/${model.id}/channels?session_id=${sessionId}`;
    const own = new WebSocket(address, [protocol]);
    own.onmessage = ({ data }) => page.goldenHeard(asFrame(data));
    await new Promise<void>((resolve, reject) => {
      own.onopen = resolve;
      own.onerror = () => reject(new Error("the kernel's socket did not open"));
    });
    socket = own;
    return { name, protocol: own.protocol };
  },

  send: (frame) => socket?.send(fromFrame(frame)),

  async interrupt() {
    const connection = (await servicesOfApp()).kernels.connectTo({ model, handleComms: false });
    await connection.interrupt().finally(() => connection.dispose());
  },
};
