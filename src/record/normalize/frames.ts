// The frames of a kernel or a library hold its line numbers and source, which change with every release of it. That there
// are such frames, and where they stand among the case's own frames, is still tested.
import { withoutEscapes } from "../../base/escapes.js";
import { escapeLocal, FRAMES, placeholder } from "../../case/transcript/placeholders.js";
import { isObject, isStringList, type Json } from "../../jupyter/protocol/json.js";
import { type Rule, streamText, withStreamText } from "./rule.js";

const PYTHON_HEADING = "Traceback (most recent call last)";

/** `  File "x.py", line 3, in f` with the source under it. In an exception group, each line begins with a bar. */
const PYTHON_FRAME =
  /^((?: +\| )?) {2}File "(.+)", line \d+, in .*(?:\n\1 {4}.*)*(?:\n\1 {2}\[Previous line repeated.*)?$/gm;

/** IPython sends each frame as one item: `File x.py:3, in f(a)` from version 8 on, and `x.py in f(a)` before. */
const IPYTHON_FRAME = /^(?:File '?(.+?):\d+'?(?:, in .*)?|(\S*[\\/].*?\.py[xi]?) in .*)(?:\n(?:[ \t].*|-*> .*)?)*$/;
const IPYTHON_SKIPPED = /^ *\[\.\.\. skipping [^\n]*\]\s*$/;

/** V8's `    at f (file:3:1)`, and the JVM's `at a.B.c(B.java:3)`, which JJava also sends without the `at`. */
const V8_FRAME = /^ +at (?:.*\()?(\S+?)(?::\d+:\d+)\)?$/gm;
const JVM_FRAME = /^(?:\s*at )?[\w.$/<>@-]+\((\w+\.(?:java|kt|scala|groovy):\d+|Native Method|Unknown Source)\)$/gm;

/** IRkernel sends each call as one item, such as `2. f(x)   # at line 1 of file <text>`. */
const R_FRAME = /^\d+\. (?=\S)/;

const RUN_OF_LINES = new RegExp(String.raw`^${FRAMES}(?:\n${FRAMES})+$`, "gm");

/** A cell has a name in angle brackets, or a file in a folder that is named for the kernel's process. */
const CELL_FILE = /^<(?!frozen )|^(?:Cell|In ?\[|evalmachine|REPL)|[\\/]\w+_\d+[\\/][\w-]+\.py$/;

const isFrames = (item: string | undefined): boolean => item?.trim() === FRAMES;

/** Replaces each run of frames that are not the case's own by one placeholder. A step with a fault keeps every frame. */
export const frames: Rule = ({ caseText, unfilled }) => {
  /** A file that the case names, as with `%%writefile a.py`, is its own too. */
  const isOwnFile = (file: string): boolean => CELL_FILE.test(file) || caseText.includes(file.replace(/.*[\\/]/, ""));
  /** R names no file for a call at the top of a cell, so a call is the case's own if the case calls that function. */
  const isOwnCall = (call: string): boolean => {
    const [opening] = /^[\w.:]+\(|^\(function/.exec(call) ?? [];
    return opening === undefined || call.includes("of file <text>") || caseText.includes(opening);
  };

  const inLines = (text: string): string =>
    text
      .replace(PYTHON_FRAME, (frame, _bar, file: string) => (isOwnFile(file) ? frame : FRAMES))
      .replace(V8_FRAME, (frame, file: string) => (isOwnFile(file) ? frame : FRAMES))
      .replace(JVM_FRAME, FRAMES)
      .replace(RUN_OF_LINES, FRAMES);

  const inItem = (item: string, isR: boolean): string => {
    const plain = withoutEscapes(item);
    const [, file, oldFile] = IPYTHON_FRAME.exec(plain) ?? [];
    const ipythonFile = file ?? oldFile;
    if (ipythonFile !== undefined) return isOwnFile(ipythonFile) ? item : FRAMES;
    if (isR && R_FRAME.test(plain)) return isOwnCall(plain.replace(R_FRAME, "")) ? item : FRAMES;
    const replaced = inLines(plain);
    return replaced === plain ? item : replaced;
  };

  const inTraceback = (items: string[]): string[] => {
    const isR = items.some((item) => item.endsWith("Traceback:\n"));
    const replaced = items.map((item) => inItem(escapeLocal(item, FRAMES, unfilled), isR));
    const kept: string[] = [];
    for (const [at, item] of replaced.entries()) {
      const isSkipNote = IPYTHON_SKIPPED.test(withoutEscapes(item));
      if (isSkipNote && (isFrames(kept.at(-1)) || isFrames(replaced[at + 1]))) continue;
      if (isFrames(item) && isFrames(kept.at(-1))) continue;
      // R numbers its calls, and a number behind a placeholder would still count the frames in it.
      kept.push(isR && kept.some(isFrames) ? item.replace(R_FRAME, `${placeholder("n")}. `) : item);
    }
    return kept;
  };

  const inValue = (value: Json, key: string): Json => {
    if (key === "traceback" && isStringList(value)) return inTraceback(value);
    // Below `data` are the user's own values.
    if (!isObject(value) || key === "data") return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, inValue(item, name)]));
  };

  return (entry, step) => {
    if (step.fault || entry.content === undefined) return entry;
    const text = streamText(entry);
    if (text?.includes(PYTHON_HEADING)) return withStreamText(entry, inLines(escapeLocal(text, FRAMES, unfilled)));
    const mayHaveTraceback = entry.msg_type === "error" || entry.msg_type?.endsWith("_reply");
    return mayHaveTraceback ? { ...entry, content: inValue(entry.content, "") } : entry;
  };
};
