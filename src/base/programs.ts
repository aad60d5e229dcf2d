import path from "node:path";
import { UsageError } from "./errors.js";
import { isFile } from "./files.js";

export const IS_WINDOWS = process.platform === "win32";

/** Where a program is: the name itself if it is a path, or else the first match on the search path. */
export function findProgram(name: string, searchPath = ""): string | undefined {
  // On Windows, npm puts a shell script with no extension beside each .cmd file, so the bare name is tried last.
  const endings = IS_WINDOWS ? [".exe", ".com", ".cmd", ".bat", ""] : [""];
  const folders = path.basename(name) === name ? searchPath.split(path.delimiter).filter(Boolean) : [""];
  return folders.flatMap((folder) => endings.map((ending) => path.resolve(folder, name + ending))).find(isFile);
}

/** What to give `spawn`. */
export interface Invocation {
  program: string;
  args: string[];
  options: { env: NodeJS.ProcessEnv; windowsVerbatimArguments?: boolean };
}

/** How to start a program with exactly these arguments. Windows starts a batch file only through cmd.exe. */
export function invocation([name = "", ...args]: readonly string[], env: NodeJS.ProcessEnv): Invocation {
  const program = IS_WINDOWS ? (findProgram(name, env.PATH ?? env.Path) ?? name) : name;
  if (!IS_WINDOWS || !/\.(?:cmd|bat)$/i.test(program)) return { program, args, options: { env } };
  // The command goes through a variable because cmd.exe expands variables only once: a % in an argument stays as it is.
  // No other character is special inside quotes.
  return throughCmd("%GOLDEN_COMMAND%", { ...env, GOLDEN_COMMAND: [program, ...args].map(quotedForCmd).join(" ") });
}

export function throughCmd(line: string, env: NodeJS.ProcessEnv): Invocation {
  const args = ["/d", "/v:off", "/s", "/c", `"${line}"`];
  return { program: process.env.ComSpec ?? "cmd.exe", args, options: { env, windowsVerbatimArguments: true } };
}

function quotedForCmd(word: string): string {
  if (/[\r\n]/.test(word)) throw new UsageError("a batch file cannot take an argument that has a line break");
  return `"${word.replace(/\\+(?="|$)/g, "$&$&").replaceAll('"', '""')}"`;
}
