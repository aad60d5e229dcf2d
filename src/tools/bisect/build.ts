import { spawn } from "node:child_process";
import { appendFileSync, closeSync, openSync } from "node:fs";
import path from "node:path";
import { causeOf } from "../../base/errors.js";
import { type Invocation, invocation, throughCmd } from "../../base/programs.js";
import { quoteWords } from "../../base/shell.js";
import { MARK } from "../../jupyter/kernel/kill.js";
import { startGroup } from "../../jupyter/kernel/local/group.js";
import { describeExit, Process } from "../../jupyter/kernel/local/process.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import { browserSpec, commandSpec } from "../../jupyter/kernel/spec/spec.js";
import { type Built, type Recipe, Unusable } from "./history.js";

/** Inside a git hook or alias these point at the user's repository, and would take a checkout or a build there. */
const GIT_PLACES = /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|PREFIX|NAMESPACE)$/;

export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !GIT_PLACES.test(name)));
}

/** Runs a program with its output in the file `log`. Like a kernel, it ends when golden does. */
export async function runLogged(
  what: string,
  command: string[] | { script: string },
  cwd: string,
  log: string,
  variables: NodeJS.ProcessEnv = {},
): Promise<void> {
  const folder = scratchFolder();
  const env = { ...cleanEnvironment(), ...variables, [MARK]: folder };
  const { program, args, options } = Array.isArray(command) ? invocation(command, env) : inShell(command.script, env);
  appendFileSync(log, `$ ${Array.isArray(command) ? quoteWords(command) : command.script}\n`);
  const output = openSync(log, "a");
  const [child, group] = startGroup((apart) =>
    spawn(program, args, { ...options, ...apart, cwd, stdio: ["ignore", output, output] }),
  );
  closeSync(output);
  const exited = new Promise<string>((resolve) => {
    child.once("error", (error) => resolve(`could not run ${program}: ${causeOf(error)}`));
    child.once("exit", (code, signal) => resolve(describeExit(code, signal)));
  });
  const how = await new Process({ ...group, exited, log: () => "" }, folder).exited;
  if (child.exitCode !== 0) throw new Unusable(`${what} ${how}`);
}

/** Runs the recipe's build in `dir`, and describes the kernel. Relative paths in its command start from `base`. */
export async function follow(
  recipe: Recipe,
  names: { dir: string; version: string },
  base: string,
  log: string,
): Promise<Built> {
  if (recipe.build !== undefined) {
    const env = { GOLDEN_DIR: names.dir, GOLDEN_VERSION: names.version };
    await runLogged("the build", { script: recipe.build }, names.dir, log, env);
  }
  const { kernel } = recipe;
  if (typeof kernel !== "string") {
    const site = kernel.site.replace(/\{(dir|version)\}/g, (_, name: "dir" | "version") => names[name]);
    return { spec: browserSpec({ ...kernel, site: path.resolve(base, site) }), knownFolders: [] };
  }
  return { spec: { ...commandSpec(kernel), folder: base, names }, knownFolders: [[names.dir, "prefix"]] };
}

/** A script is for cmd.exe on Windows, and for sh elsewhere. */
function inShell(script: string, env: NodeJS.ProcessEnv): Invocation {
  if (process.platform !== "win32") return invocation(["sh", "-c", withVariables(script)], env);
  let isQuoted = false;
  const line = script.replace(/\{(dir|version)\}|\^.|"/g, (token, name?: string) => {
    if (token === '"') isQuoted = !isQuoted;
    if (!name) return token;
    const reference = `%GOLDEN_${name.toUpperCase()}%`;
    return isQuoted ? reference : `"${reference}"`;
  });
  return throughCmd(line, env);
}

/**
 * Turns `{dir}` and `{version}` into references to variables, quoted to suit where they stand.
 * The values never enter the script's text, so no character in them can be read as shell.
 */
function withVariables(script: string): string {
  const open: string[] = [];
  let result = "";
  for (let at = 0; at < script.length; ) {
    const quote = open.at(-1);
    const tokens = quote === "'" ? /\{(dir|version)\}|./sy : /\{(dir|version)\}|\\.|\$[({]|./sy;
    tokens.lastIndex = at;
    const [token, name] = tokens.exec(script) as RegExpExecArray;
    at += token.length;
    if (name) {
      const reference = `\${GOLDEN_${name.toUpperCase()}}`;
      result += quote === '"' ? reference : quote === "'" ? `'"${reference}"'` : `"${reference}"`;
      continue;
    }
    result += token;
    const isQuoted = quote === "'" || quote === '"';
    if (token === (isQuoted ? quote : ")")) open.pop();
    else if (token === "$(" || (!isQuoted && /^["'(]$/.test(token))) open.push(token);
  }
  return result;
}
