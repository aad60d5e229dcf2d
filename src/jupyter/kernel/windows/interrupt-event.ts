import { StartError } from "../../../base/errors.js";
import { type Handle, kernel32 } from "./win32.js";

const HANDLE_FLAG_INHERIT = 1;

/** Windows has no SIGINT for a single process. Jupyter lets the kernel inherit an event, and sets that to interrupt it. */
export class InterruptEvent {
  /** The variables that tell the kernel of the event. Older kernels read the second name. */
  readonly variables: Record<string, string>;
  private handle: Handle;

  constructor() {
    this.handle = kernel32().createEvent(null, 0, 0, null);
    if (!this.handle) throw new StartError("Windows refused to make the event that interrupts it");
    kernel32().setHandleInformation(this.handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    this.variables = { JPY_INTERRUPT_EVENT: String(this.handle), IPY_INTERRUPT_EVENT: String(this.handle) };
  }

  set(): void {
    if (this.handle) kernel32().setEvent(this.handle);
  }

  close(): void {
    if (this.handle) kernel32().closeHandle(this.handle);
    this.handle = 0;
  }
}
