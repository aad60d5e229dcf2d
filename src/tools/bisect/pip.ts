import path from "node:path";
import { digest } from "../../base/digest.js";
import { cacheFolder, readText } from "../../base/files.js";
import { load } from "../../base/lazy.js";
import { findProgram } from "../../base/programs.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import { findPython } from "../../jupyter/kernel/spec/python.js";
import { search } from "../../store/search.js";
import { runLogged } from "./build.js";
import { cached } from "./cache.js";
import { Unusable } from "./history.js";
import { ask, failure, type Manager, output, type Release } from "./manager.js";

const PROGRAMS = process.platform === "win32" ? "Scripts" : "bin";

const pep440 = (): typeof import("@renovatebot/pep440") =>
  load("@renovatebot/pep440") as typeof import("@renovatebot/pep440");
export const compareVersions = (one: string, other: string): number => pep440().compare(one, other);

const python = (): string => findPython() ?? "python";
const findUv = (): string | undefined => findProgram("uv", process.env.PATH);
const pythonIn = (dir: string): string => path.join(dir, PROGRAMS, "python");
const withoutExtras = (name: string): string => name.replace(/\s*\[.*/, "");

/** pip lists releases and uv may install them, so each is given the index that is set for the other. */
const UV_NAMES = {
  "index-url": "UV_INDEX_URL",
  "extra-index-url": "UV_EXTRA_INDEX_URL",
  "find-links": "UV_FIND_LINKS",
};

function pipSettings(): NodeJS.ProcessEnv {
  const { env } = process;
  const own = {
    PIP_INDEX_URL: env.PIP_INDEX_URL ?? env.UV_DEFAULT_INDEX ?? env.UV_INDEX_URL,
    PIP_EXTRA_INDEX_URL: env.PIP_EXTRA_INDEX_URL ?? env.UV_EXTRA_INDEX_URL,
    PIP_FIND_LINKS: env.PIP_FIND_LINKS ?? env.UV_FIND_LINKS?.replaceAll(",", " "),
  };
  return { ...own, PIP_QUIET: "0", PIP_NO_COLOR: "1", PIP_REQUIRE_VIRTUALENV: "0", PIP_DISABLE_PIP_VERSION_CHECK: "1" };
}

function uvFlags(pipCommand: string[]): string[] {
  const lines = ask([...pipCommand, "config", "list"]).stdout.split("\n");
  const settingOf = (key: string): string[] => {
    const [line] = [":env:", "install", "global"].flatMap((section) =>
      lines.filter((each) => each.startsWith(`${section}.${key}=`)),
    );
    return (/='(.*)'/.exec(line ?? "")?.[1] ?? "").split(/\s+|\\n/).filter(Boolean);
  };
  const unset = Object.entries(UV_NAMES).filter(
    ([key, name]) => !process.env[name] && !(key === "index-url" && process.env.UV_DEFAULT_INDEX),
  );
  const flags = unset.flatMap(([key]) => settingOf(key).map((value) => `--${key}=${value}`));
  const isOffline = /^(?:1|true|yes|on)$/i.test(settingOf("no-index")[0] ?? "");
  return [...flags, ...(isOffline ? ["--no-index"] : []), ...settingOf("cert").flatMap(() => "--native-tls")];
}

let knownPip: Promise<string[]> | undefined;

function anyPip(): Promise<string[]> {
  knownPip ??= findPip();
  return knownPip;
}

/** A virtualenv that uv has made has no pip, so golden then keeps a pip in its cache. */
async function findPip(): Promise<string[]> {
  if (ask([python(), "-c", "import pip"]).isOk) return [python(), "-m", "pip"];
  const dir = await cached(path.join(cacheFolder(), "pip", `pip-${digest(pip.platform(), 8)}`), async (fresh) => {
    const [uv, venv] = [findUv(), [python(), "-m", "venv", fresh]];
    const made = ask(venv);
    if (!made.isOk && !uv) throw failure(venv, made);
    if (!made.isOk && uv) output([uv, "venv", "--seed", "--allow-existing", "--python", python(), fresh]);
  });
  return [pythonIn(dir), "-m", "pip"];
}

const listAfter = (label: RegExp, text: string, separator = ", "): string[] =>
  new RegExp(`${label.source}(.*?)\\)?\\r?$`, "m").exec(text)?.[1]?.split(separator) ?? [];

/** pip's list leaves out what is yanked or needs another Python. It names those when it fails to find a version. */
async function releases(requirement: string): Promise<Release[]> {
  const [command, name] = [await anyPip(), withoutExtras(requirement)];
  const listing = [...command, "index", "versions", "--pre", name];
  const listed = ask(listing, pipSettings());
  const { stderr } = ask(
    [...command, "download", "--no-deps", "--dest", scratchFolder(), `${name}==0+none`],
    pipSettings(),
  );
  const available = listAfter(/^Available versions: /, listed.stdout);
  const others = [...listAfter(/\(from versions: /, stderr), ...listAfter(/following yanked versions: /, stderr)];
  const tooNew = listAfter(/require a different python version: /, stderr, "; ");
  const { valid, compare } = pep440();
  const found = [
    ...available.map((version): Release => ({ version })),
    ...others.map((version): Release => ({ version, isYanked: true })),
    ...tooNew.map((text): Release => ({ version: text.split(" ", 1)[0] as string, obstacle: `pip says: ${text}` })),
  ].filter(({ version }) => valid(version));
  if (found.length === 0) throw failure(listing, listed);
  // The sort is stable, so of two entries for one version the more usable stays.
  const sorted = found.sort((a, b) => compare(a.version, b.version));
  return sorted.filter(({ version }, at) => at === 0 || compare(version, (sorted[at - 1] as Release).version) !== 0);
}

async function install(name: string, version: string, others: string[], dir: string, log: string): Promise<void> {
  const uv = findUv();
  const venv = uv ? [uv, "venv", "--no-project", "--python", python(), dir] : [python(), "-m", "venv", dir];
  await runLogged("venv", venv, process.cwd(), log);
  await installWith([pythonIn(dir), "-m", "pip"], pythonIn(dir), [`${name}==${version}`, ...others], log);
}

/** Installs one release for this Python, without its dependencies, into a folder for `PYTHONPATH`. */
export async function installAlone(
  interpreter: string,
  name: string,
  version: string,
  dir: string,
  log: string,
): Promise<void> {
  const hasOwn = ask([interpreter, "-c", "import pip"]).isOk;
  const command = hasOwn ? [interpreter, "-m", "pip"] : [...(await anyPip()), "--python", interpreter];
  await installWith(command, interpreter, ["--no-deps", "--target", dir, `${name}==${version}`], log);
}

/** Installs with uv if that is on `PATH`, and otherwise with pip. */
async function installWith(pipCommand: string[], interpreter: string, words: string[], log: string): Promise<void> {
  const uv = findUv();
  const command = uv
    ? [uv, "pip", "install", "--compile-bytecode", "--python", interpreter, ...uvFlags(await anyPip()), ...words]
    : [...pipCommand, "install", ...words];
  await runLogged(uv ? "uv" : "pip", command, process.cwd(), log, pipSettings()).catch((error: unknown) => {
    // pip puts its reason first, and uv below a heading.
    const reason = /^(?:ERROR: (?!Ignored)| *(?:error:|×) )(.*(?:\n +\S.*)*)/m.exec(readText(log))?.[1];
    throw error instanceof Unusable && reason
      ? new Unusable(`${error.message}: ${reason.replace(/\n +/g, " ")}`)
      : error;
  });
}

/** One spelling for `Foo.Bar`, `foo-bar` and `foo_bar[extra]`. */
export const plainName = (name: string): string =>
  withoutExtras(name)
    .toLowerCase()
    .replace(/[-_.]+/g, "_");

/** An override in `[tool.uv]` or `UV_OVERRIDE` replaces the version that was asked for, and says nothing. */
function flawOf(name: string, version: string, dir: string): string | undefined {
  const found = search("{lib,lib64,Lib}/{*/,}site-packages/*.{dist,egg}-info", dir)
    .map((folder) => path.parse(folder).name.split("-"))
    .find(([each = ""]) => plainName(each) === plainName(name))?.[1];
  if (found && pip.isSame(found, version)) return undefined;
  return `${found ?? "nothing"} was installed in place of ${name} ${version}; if that is an override of uv's, set UV_NO_CONFIG=1`;
}

export const pip: Manager = {
  releases,
  isPrerelease: (version) => Boolean(pep440().explain(version)?.is_prerelease),
  isSame: (given, version) => pep440().valid(given) !== null && pep440().compare(given, version) === 0,
  install,
  flawOf,
  platform: () => output([python(), "-c", "import sys; print(sys.base_prefix, sys.version)"]),
  programs: PROGRAMS,
  kernelOf: (name) =>
    withoutExtras(name).toLowerCase() === "ipykernel" ? "python -m ipykernel_launcher -f {connection_file}" : undefined,
};
