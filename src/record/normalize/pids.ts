import { escapeRegExp } from "../../base/words.js";
import { placeholder } from "../../case/transcript/placeholders.js";
import { type Context, type Rewrite, type Rule, textsOf, visiting } from "./rule.js";

/** What stands before and after a process id. By itself the number could as well be data. */
const SURROUNDINGS: [before: string, after: string][] = [
  // A folder of the process, as for its cell files, and any name in the temporary folder.
  [String.raw`[\\/][\w.-]{0,60}[A-Za-z][_.-]?|/proc/`, String.raw`(?:[_.-][\w.-]{0,60})?[\\/]`],
  [String.raw`${placeholder("tmp")}[\\/](?:[\w.\\/-]{0,200}[_.\\/-])?`, "(?![0-9A-Za-z])"],
  // Node's (node:12), GLib's (process:12), Python's and Ray's (pid=12).
  [String.raw`\([\w.-]{1,40}:|[([](?:\w{1,40} )?(?:pid|PID)(?:[=:] ?| )`, String.raw`[)\],]`],
  // syslog's and macOS's name[12], the sanitizers' ==12==, and Rust's main thread.
  [String.raw`[A-Za-z_][\w.-]{0,40}\[`, String.raw`\]: |:\d+\] `],
  ["==", "=="],
  [String.raw`thread '[^'\n]{1,40}' \(`, String.raw`\)`],
];

/** Whether a number that equals a process id of the kernel is data, and must stay. `start` is its offset in `text`. */
type IsData = (text: string, pid: string, start: number) => boolean;

/** Replaces the kernel's own process id where a runtime puts it: in the name of a folder, or before a warning. */
function replacing({ pids }: Context, isData: IsData): Rewrite {
  const numbers = pids.map(String);
  const anyPid = `(?:${numbers.join("|")})`;
  const places = SURROUNDINGS.map(([before, after]) => `(?<=(?:${before})${anyPid})(?=${after})`);
  const pattern = new RegExp(String.raw`(?<!\d)${anyPid}(?!\d)(?:${places.join("|")})`, "g");
  const text = (original: string): string => {
    if (!numbers.some((pid) => original.includes(pid))) return original;
    return original.replace(pattern, (pid, start: number) => (isData(original, pid, start) ? pid : placeholder("pid")));
  };
  return visiting({ text, key: text });
}

export const pids: Rule = (context) => replacing(context, () => false);

/** If at least this many other numbers stand between the same words, the number is in a row of data. */
const ROW = 2;
const HEAD = /(?:<\w+>|[^\s\d<>]){0,20} ?$/;

/**
 * Like `pids`, but keeps a number that the `.expected` has in that place, or that stands in a row such as `w[0]: `,
 * `w[1]: `.
 */
export const pidsBesideData: Rule = (context, steps) => {
  const verdicts = new Map<string, boolean>();
  const isInRow = (head: string, tail: string, text: string): boolean => {
    const pattern = new RegExp(String.raw`${escapeRegExp(head)}(\d+)${escapeRegExp(tail)}`, "g");
    const numbers = [text, ...textsOf(steps)].flatMap((each) =>
      Array.from(each.matchAll(pattern), ([, number]) => number),
    );
    return new Set(numbers.map(Number).filter((number) => !context.pids.includes(number))).size >= ROW;
  };
  return replacing(context, (text, pid, start) => {
    const head = HEAD.exec(text.slice(Math.max(0, start - 100), start))?.[0] ?? "";
    const tail = text.charAt(start + pid.length);
    const place = head + pid + tail;
    const isData =
      verdicts.get(place) ?? ((tail !== "" && context.expectedText.includes(place)) || isInRow(head, tail, text));
    verdicts.set(place, isData);
    return isData;
  });
};
