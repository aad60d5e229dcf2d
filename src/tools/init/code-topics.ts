// The topics that are about running code.
import { NEUTRAL_CODE, type Samples } from "../samples/samples.js";
import { filled, joined, type Outline, request, run, together } from "./steps.js";

/** The smallest picture of each kind, in base64. */
const PICTURES: Record<string, string> = {
  "image/png": "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR42mP4z8AAAAMBAQD3A0FDAAAAAElFTkSuQmCC",
  "image/jpeg":
    "/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAgGBgcGBQgHBwcJCQgKDBQNDAsLDBkSEw8UHRofHh0aHBwgJC4nICIsIxwcKDcpLDAxNDQ0Hyc5PTgyPC4zNDL/wAALCAABAAEBAREA/8QAFAABAAAAAAAAAAAAAAAAAAAAAP/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAIAQEAAD8AP//Z",
  "image/gif": "R0lGODdhAQABAIEAAICAgAAAAAAAAAAAACwAAAAAAQABAAAIBAABBAQAOw==",
  "image/webp": "UklGRh4AAABXRUJQVlA4TBEAAAAvAAAAAAdQwAIWsP+BiOh/AAA=",
};

/** An interrupt can land on any line, so the traceback varies. */
const INTERRUPTED = { interrupt_after: 1, ignore: ["traceback"] };

/** Marks code that is meant to fail in any kernel. Other code may fail only because the kernel lacks a feature. */
export const FAILS = { expect: "error" };

export function execution(s: Samples): Outline {
  const code = s.result ?? s.stdout ?? NEUTRAL_CODE;
  const prints = s.stdout ?? code;
  const expressions = { good: code, ...(s.syntax_error && { bad: s.syntax_error }) };
  return [
    run("takes the first count", code),
    run("takes the next", code),
    run("publishes nothing when silent", prints, { silent: true }),
    run("shows no result when silent", s.result, { silent: true }),
    run("is not silent in the next step", prints),
    run("keeps out of the history", code, { store_history: false }),
    run("is silent, though asked to store", code, { silent: true, store_history: true }),
    run("counts on from before those", code),
    run("runs empty code", ""),
    run("runs empty code silently, as a console does to learn the count", "", { silent: true }),
    run("runs only spaces and line ends", " \n\t\n"),
    run("runs only a comment", s.comment),
    run("runs code with a comment as its last line", joined(code, "\n", s.comment)),
    run("runs code with blank lines around it", `\n\n${prints}\n\n`),
    run("runs several lines, with a blank one between", `${prints}\n\n${code}`),
    run("runs code with Windows line ends", `${prints}\r\n${prints}\r\n`),
    run("evaluates expressions after the code", prints, { user_expressions: expressions }),
    run("evaluates them for a silent request too", "", { silent: true, user_expressions: expressions }),
    run("forgets them in the next step", code),
    run("takes the metadata that JupyterLab sends", code, { metadata: { cellId: "a-cell", deletedCells: [] } }),
    ...together(run("defines a name", s.define), run("remembers it", s.name)),
    ...together(run("defines that name again", s.define), run("still knows it", s.name)),
    request("execute_request", "needs only the code", { code: prints }),
    request("execute_request", "stores nothing if it is only told to be silent", { code, silent: true }),
    request("execute_request", "passes over a field that it does not know", { code, golden_unknown: 1 }),
    run("has counted all that", code),
  ];
}

export function output(s: Samples): Outline {
  const print = (text: string): string | undefined => filled(s.print, { text });
  return [
    run("prints a line", s.stdout),
    run("prints to standard error", s.stderr),
    run("prints many lines", s.many_lines),
    run("prints with no final newline", print("no newline")),
    run("leaves none of that for the next step", s.stdout),
    run("prints nothing", print("")),
    run("prints letters beyond ASCII", print("é ß 日本語 🙂")),
    run("prints spaces at both ends", print("  padded  ")),
    run("prints what looks like a prompt", print(">>> In [1]: > ... + ")),
    run("prints a long line", print("0123456789".repeat(200))),
    run("prints a line of 6,000 bytes, in wide characters", print("日🙂é ".repeat(600))),
    run("prints bytes that are not UTF-8", s.not_utf8),
    run("passes on what a child process prints", s.child_output),
    run("prints as before", s.stdout),
  ];
}

export function displays(s: Samples): Outline {
  return [
    run("gives a result", s.result),
    run("gives a rich result", s.rich_result),
    run("displays HTML", s.display),
    run("displays nothing when silent", s.display, { silent: true }),
    run("updates a display", s.display_update),
    run("does that again", s.display_update),
    run("clears the output", s.clear_output),
    ...Object.entries(PICTURES).map(([mime, base64]) => run(`displays ${mime}`, filled(s.picture, { mime, base64 }))),
    ...together(run("pages", s.pager), run("leaves no page for the next step", s.result ?? s.stdout)),
  ];
}

export function errors(s: Samples): Outline {
  const code = s.stdout ?? NEUTRAL_CODE;
  const recovers = (title: string, body: string | undefined, options = {}): Outline =>
    together(run(title, body, options), run("and goes on", code));
  return [
    run("defines a name", s.define),
    ...recovers("fails", s.error, FAILS),
    run("fails on its second line", joined(s.complete_code, "\n", s.error), FAILS),
    run("fails on its first line", joined(s.error, "\n", s.complete_code), FAILS),
    run("fails silently", s.error, { ...FAILS, silent: true }),
    run("fails outside the history", s.error, { ...FAILS, store_history: false }),
    run("fails with expressions to evaluate", s.error, { ...FAILS, user_expressions: { value: s.result ?? code } }),
    run("leaves no error for empty code", joined(s.error && "")),
    run("fails between two prints", joined(s.stdout, "\n", s.error, "\n", s.stdout)),
    ...recovers("does not know a name", "golden_undefined"),
    ...recovers("cannot parse the code", s.syntax_error, FAILS),
    ...recovers("gets code that needs another line", s.incomplete_code),
    ...recovers("gets code that ends in a continuation", s.continuation),
    run("gets the same with a line end behind it", joined(s.continuation, " \n")),
    ...recovers("gets an open quote", '"open'),
    ...recovers("gets an open bracket", "(1"),
    ...recovers("gets a stray bracket", "1)"),
    run("still has the name", joined(s.define && s.name)),
  ];
}

export function queues(s: Samples): Outline {
  const code = s.stdout ?? NEUTRAL_CODE;
  // Deno attributes printed text to whichever request it has reached, so only the last step of a queue prints.
  const quiet = s.define ?? s.comment ?? NEUTRAL_CODE;
  const queued = { queue: true };
  // Some kernels abort whatever comes in the moments after an error.
  const last = { queue: true, settle: 0.5 };
  const bare =
    s.slow_error === undefined
      ? undefined
      : request("execute_request", "fails, with no word on the queue", { code: s.slow_error });
  return [
    run("runs the first of a queue", quiet, { stop_on_error: false }),
    run("runs the second", quiet, { ...queued, stop_on_error: false }),
    run("runs the third", code, queued),
    ...together(
      run("fails with a queue behind it", s.slow_error, FAILS),
      run("aborts the next", quiet, queued),
      { kind: "is_complete", title: "answers what is no execution", body: code, options: queued },
      run("aborts the last", code, last),
      run("runs what is sent afterwards", code),
      run("fails with stop_on_error off", s.slow_error, { ...FAILS, stop_on_error: false }),
      run("runs the next", code, last),
      run("fails silently", s.slow_error, { ...FAILS, silent: true }),
      run("is queued behind that", code, last),
      bare,
      run("is aborted by default", code, last),
      run("has counted only what ran", code),
    ),
  ];
}

export function prompts(s: Samples): Outline {
  const bare =
    s.stdin === undefined ? undefined : request("execute_request", "does not prompt by default", { code: s.stdin });
  return [
    run("prompts, and gets the answer", s.stdin, { stdin: ["Ada"] }),
    run("gets an empty answer", s.stdin, { stdin: [""] }),
    run("gets spaces and letters beyond ASCII", s.stdin, { stdin: [" é 🙂 "] }),
    run("prompts twice", joined(s.stdin, "\n", s.stdin), { stdin: ["first", "second"] }),
    run("gets the end of input", s.stdin, { stdin: ["\u0004"] }),
    run("asks for a password", s.password, { stdin: ["sesame"] }),
    run("asks for none in the next prompt", joined(s.password && s.stdin), { stdin: ["Ada"] }),
    run("may not prompt", s.stdin, { allow_stdin: false }),
    run("may not ask for a password", s.password, { allow_stdin: false }),
    bare,
    run("may prompt, and has no need to", s.stdout ?? NEUTRAL_CODE, { allow_stdin: true }),
  ];
}

export function interrupts(s: Samples): Outline {
  if (s.sleep === undefined) return [];
  const code = s.stdout ?? NEUTRAL_CODE;
  return [
    run("defines a name", s.define ?? code),
    run("is interrupted", s.sleep, INTERRUPTED),
    run("goes on", code),
    run("still has the name", joined(s.define && s.name)),
    run("is interrupted after it has printed, with a queue behind it", `${code}\n${s.sleep}`, INTERRUPTED),
    run("is queued behind that", code, { queue: true, settle: 0.5 }),
    run("is interrupted at a prompt", s.stdin, { ...INTERRUPTED, stdin: [] }),
    run("goes on again", code),
  ];
}
