import type { WrittenStep } from "../../../case/write.js";
import { asNumber, get, getString, isObject } from "../../../jupyter/protocol/json.js";
import { isCounted, type Message, replyTypeOf, stateOf } from "../../../jupyter/protocol/message.js";
import { WIDGET_CONTROL } from "../comms.js";
import { idOf, type Listener } from "./relay.js";
import { answerFor, stepFor, type UserRequest } from "./steps.js";

/** A case so far, with the real id of each comm in the order in which a transcript numbers them. */
export interface Written {
  steps: WrittenStep[];
  comms: string[];
}

/**
 * Whether a request comes from a user's action. A front end sends the others by itself: at its start, by polling, or to
 * restore widgets.
 */
function isFromUser({ type, content, channel }: Message): boolean {
  if (type === "shutdown_request") return get(content, "restart") === true;
  if (channel !== "shell" || !isObject(content)) return false;
  // VS Code sends code of its own that is not silent, but has `store_history` off.
  if (type === "execute_request") return isCounted(content) && Boolean(getString(content, "code")?.trim());
  if (type === "comm_open") return get(content, "target_name") !== WIDGET_CONTROL;
  if (type === "comm_msg") return get(content, "data", "method") !== "request_state";
  // JupyterLab inspects each completion that it shows, with a cursor beyond the code.
  if (type === "inspect_request")
    return (asNumber(content.cursor_pos) ?? 0) <= (getString(content, "code")?.length ?? 0);
  return type === "comm_close" || type === "complete_request";
}

const isExecute = (seen: UserRequest | undefined): boolean => seen?.request.type === "execute_request";
/** Whether a request has ended. Its reply is enough, because IRkernel sends no status for a request that it aborts. */
const isOver = ({ request, reply, isIdle, hasDied }: UserRequest): boolean =>
  Boolean(hasDied || request.type === "shutdown_request" || (replyTypeOf(request.type) ? reply : isIdle));

/** Turns the messages between a front end and a kernel into steps. A request is written only once it has ended. */
export class Recorder implements Listener {
  private readonly seen: UserRequest[] = [];
  private readonly byId = new Map<string, UserRequest>();
  private readonly earlier: Written;
  private readonly onChange: (written: Written) => void;
  isShuttingDown = false;
  /** Called when the kernel restarts or dies, so that the case can go on in a new process. */
  onRestart: () => void = () => {};

  /** `earlier` is what was recorded before a restart. */
  constructor(earlier: Written, onChange: (written: Written) => void) {
    this.earlier = earlier;
    this.onChange = onChange;
  }

  fromFrontEnd(message: Message): void {
    const asking = message.type === "input_reply" ? this.running() : undefined;
    if (asking) {
      asking.answers.push(answerFor(asking, message));
      asking.workingSince = performance.now();
    }
    if (this.isShuttingDown) return;
    this.isShuttingDown = message.type === "shutdown_request";
    if (!isFromUser(message)) return;
    const last = this.seen.at(-1);
    const isQueued = message.type === "execute_request" && isExecute(last) && !last?.reply;
    const opened = message.type === "comm_open" ? [getString(message.content, "comm_id") ?? ""] : [];
    const seen: UserRequest = { request: message, isQueued, opened, answers: [] };
    this.seen.push(seen);
    this.byId.set(idOf(message), seen);
    if (!isOver(seen)) return;
    this.onChange(this.written());
    this.onRestart();
  }

  fromKernel(message: Message): void {
    const { type, content, channel, parentId } = message;
    const seen = this.byId.get(parentId) ?? (parentId === "" || channel === "stdin" ? this.running() : undefined);
    if (!seen) return;
    const wasOver = isOver(seen);
    const state = parentId === "" ? undefined : stateOf(type, content);
    if (type === "comm_open") seen.opened.push(getString(content, "comm_id") ?? "");
    if (type === "input_request") seen.isAskingPassword = Boolean(get(content, "password"));
    if (channel === "shell") seen.reply ??= message;
    if (state === "busy") seen.workingSince ??= performance.now();
    if (state === "idle") seen.isIdle = true;
    if (wasOver || !isOver(seen)) return;
    seen.took = sinceWork(seen);
    this.onChange(this.written());
  }

  interrupted(): void {
    const seen = this.running();
    if (seen) seen.interruptedAfter ??= sinceWork(seen);
  }

  kernelEnded(): void {
    const unfinished = this.isShuttingDown ? undefined : this.seen.find((seen) => !isOver(seen));
    if (!unfinished) return;
    unfinished.hasDied = true;
    this.onChange(this.written());
    this.onRestart();
  }

  private running(): UserRequest | undefined {
    return this.seen.find((seen) => isExecute(seen) && !seen.reply && !seen.isIdle);
  }

  written(): Written {
    const [steps, comms] = [[...this.earlier.steps], [...this.earlier.comms]];
    const ended = this.seen.filter(isOver);
    for (const [at, seen] of ended.entries()) {
      const isQueued = seen.isQueued && ended[at - 1] === this.seen[this.seen.indexOf(seen) - 1];
      // Leave out an aborted request whose queue is not in the case, since as a step it would run. An interrupted
      // request stays, though IRkernel gives it the same status.
      if (
        !isQueued &&
        seen.interruptedAfter === undefined &&
        getString(seen.reply?.content, "status")?.startsWith("abort")
      )
        continue;
      const step = stepFor({ ...seen, isQueued }, ended[at + 1], comms);
      if (!step || (step.kind === "restart" && steps.length === 0)) continue;
      steps.push(step);
      comms.push(...seen.opened.filter((id) => !comms.includes(id)));
    }
    return { steps, comms };
  }
}

const sinceWork = ({ workingSince }: UserRequest): number => performance.now() - (workingSince ?? performance.now());
