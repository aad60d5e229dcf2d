import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { statOf } from "../../../base/files.js";
import { findPython, pythonFacts, pythonOnPath } from "./python.js";

export interface Host {
  env: NodeJS.ProcessEnv;
  platform: NodeJS.Platform;
  home: string;
}

const thisHost = (): Host => ({ env: process.env, platform: process.platform, home: homedir() });

/** The user's own Jupyter data folder. */
export function userDataFolder({ env, platform, home }: Host = thisHost()): string {
  const { join } = platform === "win32" ? path.win32 : path.posix;
  if (env.JUPYTER_DATA_DIR) return env.JUPYTER_DATA_DIR;
  if (platform === "darwin") return join(home, "Library", "Jupyter");
  if (platform === "win32") return env.APPDATA ? join(env.APPDATA, "jupyter") : join(home, ".jupyter", "data");
  return join(env.XDG_DATA_HOME || join(home, ".local", "share"), "jupyter");
}

/** The folders of `JUPYTER_PATH`. They come first, so a kernel in them is found without starting a Python. */
export const jupyterPath = ({ env, platform }: Omit<Host, "home"> = process): string[] =>
  (env.JUPYTER_PATH ?? "").split(platform === "win32" ? ";" : ":").filter(Boolean);

/** The folders that hold kernelspecs, in Jupyter's order: the first to have a name wins. */
export function kernelFolders(host: Host = thisHost(), asksPython = false): string[] {
  const { env, platform } = host;
  const { join, dirname } = platform === "win32" ? path.win32 : path.posix;
  const shared = (prefix: string | undefined): string[] => (prefix ? [join(prefix, "share", "jupyter")] : []);
  // Jupyter always searches the prefix of the Python that runs it; golden takes the Python on PATH for that.
  const python = findPython(env.PATH ?? "");
  const facts = python && (asksPython || isScript(python)) ? pythonFacts() : undefined;
  const prefixOf = (program?: string): string | undefined =>
    program && (platform === "win32" ? dirname(program).replace(/\\Scripts$/i, "") : dirname(dirname(program)));
  const prefixes = [prefixOf(python), facts?.prefix, prefixOf(pythonOnPath(env.PATH ?? ""))];
  // To Jupyter a virtualenv is active if its Python is the one that runs, whatever the variables say.
  const virtual = prefixes.filter((prefix) => prefix && isOwnVirtualenv(prefix));
  const active = [env.GOLDEN_PYTHON_PREFIX, env.VIRTUAL_ENV, ...virtual, env.CONDA_PREFIX].flatMap(shared);
  const activeFirst =
    env.JUPYTER_PREFER_ENV_PATH === undefined
      ? Boolean(env.VIRTUAL_ENV) || virtual.length > 0 || env.CONDA_DEFAULT_ENV !== "base"
      : isOn(env.JUPYTER_PREFER_ENV_PATH);
  const user = [userDataFolder(host), ...shared(env.PYTHONUSERBASE)];
  // Jupyter searches PROGRAMDATA only on request, because any user may write there.
  const programData =
    env.PROGRAMDATA && isOn(env.JUPYTER_USE_PROGRAMDATA ?? "0") ? [join(env.PROGRAMDATA, "jupyter")] : [];
  const system = platform === "win32" ? programData : ["/usr/local/share/jupyter", "/usr/share/jupyter"];
  const folders = [
    ...jupyterPath({ env, platform }),
    ...(activeFirst ? [...active, ...user] : [...user, ...active]),
    ...prefixes.flatMap(shared).filter((folder) => !system.includes(folder)),
    ...system,
    // Last, so that a name means the same whether or not Python had to be asked.
    ...shared(facts?.userBase ?? undefined),
    env.IPYTHONDIR || join(host.home, ".ipython"),
  ];
  return [...new Set(folders.map((folder) => join(folder, "kernels")))];
}

const isOn = (value: string): boolean => !/^(?:no|n|false|off|0|0\.0)$/i.test(value);

function isOwnVirtualenv(prefix: string): boolean {
  const owner = statOf(path.join(prefix, "pyvenv.cfg"))?.uid;
  return owner !== undefined && owner === (process.geteuid?.() ?? owner);
}

/** A version manager's shim is a script that stands in for the Python of another prefix. */
function isScript(file: string): boolean {
  try {
    return (
      /\.(?:cmd|bat)$/i.test(file) || (statSync(file).size < 16384 && readFileSync(file, "latin1").startsWith("#!"))
    );
  } catch {
    return false;
  }
}
