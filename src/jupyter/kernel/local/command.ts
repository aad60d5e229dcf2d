import { homedir, tmpdir } from "node:os";
import path from "node:path";
import { StartError } from "../../../base/errors.js";
import { hasEntry, isFile, realPath } from "../../../base/files.js";
import { findProgram, IS_WINDOWS } from "../../../base/programs.js";
import type { KnownFolder } from "../kernel.js";
import { shortWayTo } from "../short-way.js";
import { pythonFacts } from "../spec/python.js";
import type { KernelSpec } from "../spec/spec.js";

/** What starts one kernel process. */
export interface Command {
  argv: [program: string, ...args: string[]];
  env: Record<string, string>;
  cwd: string;
}

/** Where a case runs: its folder, and its `[env]`. */
export interface Surroundings {
  cwd: string;
  env: Record<string, string>;
  inheritance?: Inheritance;
}

/** Which of golden's variables a format withholds from a kernel, and which it adds, beyond what all formats do. */
export interface Inheritance {
  withholds(name: string): boolean;
  /** The variables to add. `given` has those of the kernelspec and the case, and `folder` is the kernel's private folder. */
  defaults(given: Record<string, string>, folder: string): Record<string, string>;
}

// These describe golden's own terminal or session, and would make a transcript depend on where it was recorded.
const NOT_INHERITED =
  /^(?:LC_\w+|LANGUAGE|NO_COLOR|FORCE_COLOR|CLICOLOR(?:_FORCE)?|COLORTERM|JUPYTER_TOKEN|GOLDEN_PYTHON\w*|JPY_\w+)$/;

/** The command line and environment of a kernel whose private files go in `folder`. */
export function commandFor(spec: KernelSpec, surroundings: Surroundings, folder: string): Command {
  const temporary = path.join(shortWayTo(folder), "tmp");
  const locale = process.platform === "darwin" ? "en_US.UTF-8" : "C.UTF-8";
  const inherited = Object.entries(process.env)
    .map(([name, value]) => [variableName(name), value] as const)
    .filter(([name]) => !NOT_INHERITED.test(name) && !surroundings.inheritance?.withholds(name));
  const given = { ...expandAll(spec.env ?? {}), ...expandAll(surroundings.env) };
  const env: Record<string, string> = {
    ...(Object.fromEntries(inherited) as Record<string, string>),
    TMPDIR: temporary,
    TMP: temporary,
    TEMP: temporary,
    IPYTHONDIR: path.join(folder, "ipython"),
    // jupyter_client makes this folder, and ILua does not start without it.
    JUPYTER_RUNTIME_DIR: process.env.JUPYTER_RUNTIME_DIR || path.join(folder, "runtime"),
    PYTHONHASHSEED: "0",
    TZ: "UTC",
    LANG: locale,
    TERM: "xterm-256color",
    COLUMNS: "80",
    LINES: "24",
    // On Windows this would be a handle. There the kernel's job ends it when golden ends.
    ...(IS_WINDOWS ? {} : { JPY_PARENT_PID: String(process.pid) }),
    ...surroundings.inheritance?.defaults(given, folder),
    ...given,
  };
  const names = new Map(
    Object.entries({
      connection_file: connectionFileIn(folder),
      resource_dir: spec.folder,
      prefix: prefixFor(spec),
      ...spec.names,
    }),
  );
  const [program = "", ...args] = spec.argv.map((word, at) => {
    const fromHome = word.replace(/^~(?=$|[\\/])/, () => homedir());
    const filled = fromHome.replace(/\{(\w+)\}/g, (whole, name: string) => names.get(name) ?? whole);
    return at > 0 && filled === word ? anchor(word, spec) : filled;
  });
  const found = locate(program, spec, env.Path ?? env.PATH);
  if (!found) throw new StartError(`the program "${program}" was not found`, { missing: true });
  return { argv: [found, ...args], env, cwd: surroundings.cwd };
}

/** A kernel's `argv` with all filled in but its connection file, so that it starts the same from anywhere. */
export function resolvedArgv(spec: KernelSpec, env: Record<string, string> = {}): string[] {
  return commandFor(spec, { cwd: ".", env }, "").argv.map((word, at) =>
    spec.argv[at]?.includes("{connection_file}") ? word.replace(connectionFileIn(""), "{connection_file}") : word,
  );
}

export const connectionFileIn = (folder: string): string => path.join(folder, "connection.json");

/** Windows has one variable for `Path` and `PATH`, where an object would have two keys. */
const variableName = (name: string): string => (IS_WINDOWS ? name.toUpperCase() : name);

/** Fills in `${NAME}` and `$NAME` from golden's environment; as in Jupyter, an unset name stays as typed. */
function expandAll(values: Record<string, string>): Record<string, string> {
  const expand = (value: string): string =>
    value.replace(/\$(?:\$|\{(\w+)\}|([A-Za-z_]\w*))/g, (whole, braced?: string, bare?: string) =>
      whole === "$$" ? "$" : (process.env[braced ?? bare ?? ""] ?? whole),
    );
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [variableName(name), expand(value)]));
}

/** The environment that a kernelspec is installed in: `PREFIX/share/jupyter/kernels/NAME`. */
export function prefixOfSpec(spec: KernelSpec): string | undefined {
  const match = /^(.+)[\\/]share[\\/]jupyter[\\/]kernels[\\/][^\\/]+$/.exec(spec.folder);
  return spec.origin === "kernelspec" ? match?.[1] : undefined;
}

/** Jupyter's `{prefix}` is that of its Python, which is the kernelspec's own unless that lacks what `argv` names. */
function prefixFor(spec: KernelSpec): string | undefined {
  const below = spec.argv.flatMap((word) => word.split("{prefix}").slice(1, 2));
  if (below.length === 0) return undefined;
  const holdsAll = (prefix: string): boolean => below.every((rest) => hasEntry(prefix + rest));
  const own = prefixOfSpec(spec);
  if (own && holdsAll(own)) return own;
  const pythons = pythonFacts()?.prefix;
  return own && !(pythons && holdsAll(pythons)) ? own : pythons;
}

function locate(program: string, spec: KernelSpec, searchPath?: string): string | undefined {
  if (path.basename(program) !== program) return findProgram(path.resolve(spec.folder, program));
  const prefix = prefixOfSpec(spec);
  const own = prefix ? [path.join(prefix, "bin"), path.join(prefix, "Scripts"), prefix].join(path.delimiter) : "";
  // Jupyter puts its own interpreter in place of a bare `python`, and kernelspecs rely on that.
  if (/^python[\d.]*$/.test(program)) {
    const inPrefix = findProgram(program, own) ?? findProgram(IS_WINDOWS ? "python" : "python3", own);
    if (inPrefix || spec.origin !== "kernelspec") return inPrefix ?? findProgram(program, searchPath);
    if (process.env.GOLDEN_PYTHON) return process.env.GOLDEN_PYTHON;
    // On Windows a Python is python.exe, and a python3.exe on PATH is mostly a link to the Microsoft Store.
    const names = IS_WINDOWS && program === "python3" ? ["python", "python3"] : [program];
    if (program === "python") names.push("python3");
    return names.map((name) => findProgram(name, searchPath)).find(Boolean);
  }
  return findProgram(program, searchPath) ?? findProgram(program, own);
}

/** The kernel starts in the case's folder, so an argument that names a file beside its definition is made absolute. */
function anchor(word: string, spec: KernelSpec): string {
  if (spec.origin === "kernelspec" || !/[./]/.test(word) || word.startsWith("-")) return word;
  const file = path.resolve(spec.folder, word);
  return isFile(file) ? file : word;
}

/** The folders of this machine and this run that may show up in a kernel's output. */
export function knownFoldersOf(command: Command, folder: string): KnownFolder[] {
  const prefixes = [command.argv[0], realPath(command.argv[0])]
    .map((program) => /^(.+)[\\/](?:bin|Scripts)[\\/][^\\/]+$/.exec(program)?.[1])
    .filter((prefix): prefix is string => prefix !== undefined && !/^\/usr(?:\/local)?$/.test(prefix));
  return [
    [path.join(folder, "tmp"), "tmp"],
    [folder, "tmp"],
    [path.join(shortWayTo(folder), "tmp"), "tmp"],
    [tmpdir(), "tmp"],
    [command.env.HOME ?? homedir(), "home"],
    ...prefixes.map((prefix): KnownFolder => [prefix, "prefix"]),
  ];
}
