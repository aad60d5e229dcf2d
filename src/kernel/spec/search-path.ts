import { homedir } from "node:os";
import path from "node:path";
import { isFile } from "../../base/files.js";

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
export function kernelFolders(host: Host = thisHost()): string[] {
  const { env, platform } = host;
  const { join, delimiter, dirname } = platform === "win32" ? path.win32 : path.posix;
  const shared = (prefix: string | undefined): string[] => (prefix ? [join(prefix, "share", "jupyter")] : []);
  const active = [...shared(env.VIRTUAL_ENV), ...shared(env.CONDA_PREFIX)];
  const preference = env.JUPYTER_PREFER_ENV_PATH;
  const activeFirst =
    preference === undefined
      ? Boolean(env.VIRTUAL_ENV) || env.CONDA_DEFAULT_ENV !== "base"
      : !/^(?:no|n|false|off|0|0\.0)$/i.test(preference);
  const user = userDataFolder(host);
  // Jupyter always searches the prefix of the Python that runs it; the one on PATH stands in for that.
  const python = findProgram(platform === "win32" ? "python" : "python3", env.PATH);
  const pythonPrefix = python && (platform === "win32" ? dirname(python) : dirname(dirname(python)));
  const programData = env.PROGRAMDATA ? [join(env.PROGRAMDATA, "jupyter")] : [];
  const system = platform === "win32" ? programData : ["/usr/local/share/jupyter", "/usr/share/jupyter"];
  const folders = [
    ...(env.JUPYTER_PATH ?? "").split(delimiter).filter(Boolean),
    ...(activeFirst ? [...active, user] : [user, ...active]),
    ...shared(pythonPrefix).filter((folder) => !system.includes(folder)),
    ...system,
  ];
  return [...new Set(folders.map((folder) => join(folder, "kernels")))];
}

/** Where a program is: the name itself if it is a path, or else the first match on the search path. */
export function findProgram(name: string, searchPath = ""): string | undefined {
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  const folders = path.basename(name) === name ? searchPath.split(path.delimiter).filter(Boolean) : [""];
  return folders.flatMap((folder) => endings.map((ending) => path.resolve(folder, name + ending))).find(isFile);
}
