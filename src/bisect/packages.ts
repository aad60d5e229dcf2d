import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import path from "node:path";
import { digest } from "../base/digest.js";
import { causeOf, UsageError } from "../base/errors.js";
import { cacheFolder, readText, writeAtomic } from "../base/files.js";
import { load } from "../base/lazy.js";
import { invocation } from "../base/programs.js";
import { removeFolder } from "../kernel/kill.js";
import { findPython } from "../kernel/spec/python.js";
import { follow, runLogged } from "./build.js";
import type { History } from "./history.js";
import { releaseHistory } from "./releases.js";

/** A package manager. */
interface Manager {
  /** The oldest first. Pre-releases count only if one of `ends` is one. */
  versions(name: string, ends: string[]): string[];
  install(name: string, version: string, others: string[], dir: string, log: string): Promise<void>;
  /** Besides the packages, what an installation depends on. */
  platform(): string;
  /** The folder of an installation's programs. */
  programs: string;
  /** The commands of the kernels that need no `--kernel-cmd`. */
  kernels: Record<string, string>;
}

function output(program: string, args: string[]): string {
  const call = invocation([program, ...args], process.env);
  const options = { ...call.options, encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr, error } = spawnSync(call.program, call.args, options);
  if (status === 0) return stdout;
  const cause = error ? causeOf(error) : stderr.trim().split("\n").slice(-3).join("\n") || stdout.trim();
  throw new UsageError(`"${path.basename(program)} ${args.join(" ")}" failed: ${cause}`);
}

const python = (): string => findPython() ?? "python";
const PYTHON_PROGRAMS = process.platform === "win32" ? "Scripts" : "bin";

const pip: Manager = {
  versions(name, ends) {
    const pre = ends.some((end) => /\d(?:a|b|rc|\.dev)\d/.test(end)) ? ["--pre"] : [];
    // pip sorts them by version, the newest first.
    const listed = /^Available versions: (.*)$/m.exec(
      output(python(), ["-m", "pip", "index", "versions", ...pre, name]),
    );
    return (listed?.[1] ?? "").trim().split(", ").reverse();
  },
  async install(name, version, others, dir, log) {
    await runLogged("venv", [python(), "-m", "venv", dir], dir, log);
    const own = path.join(dir, PYTHON_PROGRAMS, "python");
    await runLogged("pip", [own, "-m", "pip", "install", `${name}==${version}`, ...others], process.cwd(), log);
  },
  platform: () => output(python(), ["-c", "import sys; print(sys.base_prefix, sys.version)"]),
  programs: PYTHON_PROGRAMS,
  kernels: { ipykernel: "python -m ipykernel_launcher -f {connection_file}" },
};

const npm: Manager = {
  versions(name, ends) {
    const { sort, prerelease } = load("semver") as typeof import("semver");
    // A batch file may echo lines of its own first.
    const json = /^[["][\s\S]*/m.exec(output("npm", ["view", name, "versions", "--json"]))?.[0] ?? "[]";
    const listed = [JSON.parse(json) as string | string[]].flat();
    return sort(ends.some((end) => prerelease(end)) ? listed : listed.filter((version) => !prerelease(version)));
  },
  async install(name, version, others, dir, log) {
    writeFileSync(path.join(dir, "package.json"), '{"private": true}\n');
    await runLogged("npm", ["npm", "install", "--prefix", dir, `${name}@${version}`, ...others], process.cwd(), log);
  },
  platform: () => `${process.arch} ${process.versions.modules}`,
  programs: path.join("node_modules", ".bin"),
  kernels: { deno: "deno jupyter --kernel --conn {connection_file}" },
};

export interface PackageOptions {
  good: string;
  bad: string;
  with?: string[];
  build?: string;
  kernelCmd?: string;
}

/** The releases of a package, each installed once into a cache folder of its own. */
export function packageHistory(managerName: "pip" | "npm", name: string, options: PackageOptions): History {
  const manager = { pip, npm }[managerName];
  const others = options.with ?? [];
  const option = [name, ...others].find((word) => word.startsWith("-"));
  if (option !== undefined) throw new UsageError(`"${option}" is not a package`);
  const known = Object.hasOwn(manager.kernels, name) ? manager.kernels[name] : undefined;
  const kernelCmd = options.kernelCmd ?? known;
  if (!kernelCmd) throw new UsageError(`--${managerName} ${name} needs --kernel-cmd, to say how its kernel starts`);
  const platform = manager.platform();

  return releaseHistory(manager.versions(name, [options.good, options.bad]), options, async (version, log) => {
    const key = digest(JSON.stringify([name, version, others, options.build ?? "", platform]), 8);
    const stem = path.join(cacheFolder(), managerName, `${`${name}-${version}`.replace(/[^\w.-]/g, "_")}-${key}`);
    const dir = await cached(stem, (fresh) => manager.install(name, version, others, fresh, log));
    const built = await follow({ build: options.build, kernelCmd }, { dir, version }, process.cwd(), log);
    // Kernelspecs expand `$NAME` in their variables, so a `$` in the path is doubled.
    const programs = path.join(dir, manager.programs).replaceAll("$", "$$$$");
    return { ...built, spec: { ...built.spec, env: { PATH: `${programs}${path.delimiter}$PATH` } } };
  });
}

/** A virtualenv cannot be moved, so it is made under a name of its own, and a note marks it as whole afterwards. */
async function cached(stem: string, install: (dir: string) => Promise<void>): Promise<string> {
  const note = `${stem}.ready`;
  const known = existsSync(note) ? readText(note) : "";
  if (existsSync(known)) return known;
  mkdirSync(path.dirname(stem), { recursive: true });
  const dir = mkdtempSync(`${stem}-`);
  const discard = (): void => removeFolder(dir);
  process.once("exit", discard);
  try {
    await install(dir);
    writeAtomic(note, dir);
    return dir;
  } catch (error) {
    discard();
    throw error;
  } finally {
    process.off("exit", discard);
  }
}
