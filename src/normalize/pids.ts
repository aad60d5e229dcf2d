import { placeholder } from "../transcript/placeholders.js";
import { type Rule, visiting } from "./rule.js";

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

/** Replaces the kernel's own process id where a runtime puts it: in the name of a folder, or before a warning. */
export const pids: Rule = (context) => {
  const numbers = context.pids.map(String);
  const anyPid = `(?:${numbers.join("|")})`;
  const places = SURROUNDINGS.map(([before, after]) => `(?<=(?:${before})${anyPid})(?=${after})`);
  const pattern = new RegExp(String.raw`(?<!\d)${anyPid}(?!\d)(?:${places.join("|")})`, "g");
  const text = (original: string): string =>
    numbers.some((pid) => original.includes(pid)) ? original.replace(pattern, placeholder("pid")) : original;
  return visiting({ text, key: text });
};
