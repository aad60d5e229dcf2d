// What golden knows of the Debug Adapter Protocol, which Jupyter carries in `debug_request`, `debug_reply` and `debug_event`.
import { getString, type Json } from "./json.js";

/** The commands that let a stopped program run again. */
const RESUMING = /^(?:continue|next|stepIn|stepOut|stepBack|goto|reverseContinue|restartFrame|disconnect|terminate)$/;

/**
 * The events that a debugger sends from threads of its own, in no fixed order with the replies. How many come, as for
 * threads and modules, differs from run to run too.
 */
const RACING =
  /^(?:initialized|capabilities|process|thread|module|loadedSource|output|breakpoint|continued|invalidated|memory|exited|terminated|progress\w+|debugpy\w+)$/;

export const commandOf = (type: string | null, content: Json | undefined): string | undefined =>
  type === "debug_request" ? getString(content, "command") : undefined;

const eventOf = (type: string | null, content: Json | undefined): string =>
  (type === "debug_event" && getString(content, "event")) || "";

export const isResume = (type: string | null, content: Json | undefined): boolean =>
  RESUMING.test(commandOf(type, content) ?? "");

export const isStop = (type: string | null, content: Json | undefined): boolean => eventOf(type, content) === "stopped";

export const isRacing = (type: string | null, content: Json | undefined): boolean =>
  RACING.test(eventOf(type, content));
