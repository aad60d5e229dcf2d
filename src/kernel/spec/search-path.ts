import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { findPython, pythonFacts } from "./python.js";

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

/** The folders that hold kernelspecs, in Jupyter's order: the first to have a name wins. */
export function kernelFolders(host: Host = thisHost(), asksPython = false): string[] {
  const { env, platform } = host;
  const { join, delimiter, dirname } = platform === "win32" ? path.win32 : path.posix;
  const shared = (prefix: string | undefined): string[] => (prefix ? [join(prefix, "share", "jupyter")] : []);
  const active = [env.GOLDEN_PYTHON_PREFIX, env.VIRTUAL_ENV, env.CONDA_PREFIX].flatMap(shared);
  const preference = env.JUPYTER_PREFER_ENV_PATH;
  const activeFirst =
    preference === undefined
      ? Boolean(env.VIRTUAL_ENV) || env.CONDA_DEFAULT_ENV !== "base"
      : !/^(?:no|n|false|off|0|0\.0)$/i.test(preference);
  // Jupyter always searches the prefix of the Python that runs it; the one on PATH stands in for that.
  const python = findPython(env.PATH ?? "");
  const facts = python && (asksPython || isScript(python)) ? pythonFacts() : undefined;
  const pythonPrefix = python && (platform === "win32" ? dirname(python) : dirname(dirname(python)));
  const user = [userDataFolder(host), ...shared(env.PYTHONUSERBASE)];
  const programData = env.PROGRAMDATA ? [join(env.PROGRAMDATA, "jupyter")] : [];
  const system = platform === "win32" ? programData : ["/usr/local/share/jupyter", "/usr/share/jupyter"];
  const folders = [
    ...(env.JUPYTER_PATH ?? "").split(delimiter).filter(Boolean),
    ...(activeFirst ? [...active, ...user] : [...user, ...active]),
    ...[...shared(pythonPrefix), ...shared(facts?.prefix)].filter((folder) => !system.includes(folder)),
    ...system,
    // Last, so that a name means the same whether or not Python had to be asked.
    ...shared(facts?.userBase ?? undefined),
    env.IPYTHONDIR || join(host.home, ".ipython"),
  ];
  return [...new Set(folders.map((folder) => join(folder, "kernels")))];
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
