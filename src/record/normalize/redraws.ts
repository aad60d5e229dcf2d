import { ESCAPE } from "../../base/escapes.js";
import { type Rule, streamText, withStreamText } from "./rule.js";
import { CURSOR_ESCAPE, Screen } from "./screen.js";
import { isProgressBar } from "./timings.js";

const IS_CURSOR_ESCAPE = new RegExp(`^(?:${CURSOR_ESCAPE})$`);
function streamRule(change: (text: string) => string): Rule {
  return () => (entry) => {
    const text = streamText(entry);
    const changed = text && change(text);
    return changed === undefined || changed === text ? entry : withStreamText(entry, changed);
  };
}

/** Removes the escapes that neither move the cursor nor erase, so that they take no column when those are applied. */
export const colours = streamRule((text) =>
  text.includes("\x1b") ? text.replace(ESCAPE, (found) => (IS_CURSOR_ESCAPE.test(found) ? found : "")) : text,
);

/** Applies `\r`, `\b`, cursor moves and erasures in streams, and leaves what would be on the screen. */
export const redraws = streamRule(drawing(`[\\r\\x08]|${CURSOR_ESCAPE}`));

/** Applies only `\r` and `\b`, for a step that has `keep=["ansi"]`. */
export const redrawsBesideEscapes = streamRule(drawing("[\\r\\x08]"));

function drawing(controls: string): (text: string) => string {
  const [anyControl, pieces] = [new RegExp(controls), new RegExp(`\\n|${controls}`, "g")];
  return (text) => (anyControl.test(text) ? drawn(text, pieces) : text);
}

function drawn(text: string, controls: RegExp): string {
  const screen = new Screen();
  const write = (piece: string): void => {
    // A progress bar pads itself to cover its own last state, but not another bar that stood on the line, so the line
    // is erased first.
    if (screen.isAtLineStart && screen.hasTextAhead && isProgressBar(piece)) screen.control("\x1b[K");
    screen.write(piece);
  };
  let end = 0;
  for (const { 0: control, index } of text.matchAll(controls)) {
    write(text.slice(end, index));
    screen.control(control);
    end = index + control.length;
  }
  write(text.slice(end));
  return screen.toString();
}
