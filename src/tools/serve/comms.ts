import { canonical, get, getString, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { respond } from "./basics.js";
import type { Turn } from "./server.js";

const WIDGET = "jupyter.widget";
/** The comm on which a front end asks for all widgets' states, as after a page is reloaded. */
export const WIDGET_CONTROL = "jupyter.widget.control";

interface Comm {
  target: string;
  state: JsonObject;
  /** The binary values of the state, by their paths. */
  buffers: Map<string, [path: Json[], bytes: Buffer]>;
}

/** The comms that a replay has open, and the state of those that are widgets. */
export class Comms {
  private readonly open = new Map<string, Comm>();

  /** Takes note of a message in either direction. */
  see(type: string, content: Json | undefined, buffers: Buffer[] = []): void {
    const id = getString(content, "comm_id");
    if (id === undefined) return;
    if (type === "comm_close") this.open.delete(id);
    if (type === "comm_open")
      this.open.set(id, { target: getString(content, "target_name") ?? "", state: {}, buffers: new Map() });
    const [comm, state] = [this.open.get(id), get(content, "data", "state")];
    if (!comm || !isObject(state) || (type === "comm_msg" && get(content, "data", "method") !== "update")) return;
    const paths = [get(content, "data", "buffer_paths") ?? []].flat().filter((path) => Array.isArray(path));
    const replaced = [...Object.keys(state), ...paths.map(([key]) => key)];
    for (const [key, [path]] of comm.buffers) if (replaced.includes(path[0])) comm.buffers.delete(key);
    comm.state = { ...comm.state, ...state };
    for (const [at, path] of paths.entries()) comm.buffers.set(canonical(path), [path, buffers[at] ?? Buffer.alloc(0)]);
  }

  /** Answers a request for the open comms or for widgets' states. Returns false for any other request. */
  answer(turn: Turn): boolean {
    const { type, content } = turn.request;
    const id = getString(content, "comm_id") ?? "";
    const comm = this.open.get(id);
    const method = getString(content, "data", "method");
    if (type === "comm_info_request") respond(turn, () => this.info(getString(content, "target_name")));
    else if (comm?.target === WIDGET_CONTROL)
      respond(turn, () => void (method === "request_states" && this.sendStates(turn, id)));
    else if (comm?.target === WIDGET && method === "request_state") respond(turn, () => void sendState(turn, id, comm));
    else return false;
    return true;
  }

  /**
   * Sends a widget's update back as `echo_update`. The front end ignores the kernel's updates until that echo comes.
   */
  echo(turn: Turn): void {
    const { type, content, buffers } = turn.request;
    const [comm_id = "", data] = [getString(content, "comm_id"), get(content, "data")];
    if (type !== "comm_msg" || this.open.get(comm_id)?.target !== WIDGET || !isObject(data) || data.method !== "update")
      return;
    turn.send("iopub", "comm_msg", { comm_id, data: { ...data, method: "echo_update" } }, { buffers });
  }

  private info(wanted: string | undefined): JsonObject {
    const listed = [...this.open].filter(([, { target }]) => target === (wanted ?? target));
    return { status: "ok", comms: Object.fromEntries(listed.map(([id, { target }]) => [id, { target_name: target }])) };
  }

  private sendStates(turn: Turn, comm_id: string): void {
    const widgets = [...this.open].filter(([, { target }]) => target === WIDGET);
    const states = widgets.map(([id, { state }]) => {
      const { _model_name = "", _model_module = "", _model_module_version = "" } = state;
      return [
        id,
        { model_name: _model_name, model_module: _model_module, model_module_version: _model_module_version, state },
      ];
    });
    const binary = widgets.flatMap(([id, { buffers }]) =>
      [...buffers.values()].map(([path, bytes]) => ({ path: [id, "state", ...path], bytes })),
    );
    const data = {
      method: "update_states",
      states: Object.fromEntries(states),
      buffer_paths: binary.map(({ path }) => path),
    };
    turn.send("iopub", "comm_msg", { comm_id, data }, { buffers: binary.map(({ bytes }) => bytes) });
  }
}

function sendState(turn: Turn, comm_id: string, { state, buffers }: Comm): void {
  const binary = [...buffers.values()];
  const data = { method: "update", state, buffer_paths: binary.map(([path]) => path) };
  turn.send("iopub", "comm_msg", { comm_id, data }, { buffers: binary.map(([, bytes]) => bytes) });
}
