import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { isFile, readText } from "../../base/files.js";
import { load } from "../../base/lazy.js";
import { getString } from "../../jupyter/protocol/json.js";
import { runLogged } from "./build.js";
import { type Manager, output } from "./manager.js";

const semver = (): typeof import("semver") => load("semver") as typeof import("semver");

export const npm: Manager = {
  async releases(name) {
    // A batch file may echo lines of its own first.
    const json = /^[["][\s\S]*/m.exec(output(["npm", "view", name, "versions", "--json"]))?.[0] ?? "[]";
    const listed = [JSON.parse(json) as string | string[]].flat();
    return semver()
      .sort(listed)
      .map((version) => ({ version }));
  },
  isPrerelease: (version) => semver().prerelease(version) !== null,
  isSame: (given, version) => semver().clean(given) === version,
  async install(name, version, others, dir, log) {
    writeFileSync(path.join(dir, "package.json"), '{"private": true}\n');
    // With --prefix, npm looks there for the project's settings. They may hold a token, which must not stay in the cache.
    const project = output(["npm", "prefix"]).trim().split("\n").at(-1) ?? ".";
    const [settings, copy] = [path.join(project, ".npmrc"), path.join(dir, ".npmrc")];
    if (isFile(settings)) copyFileSync(settings, copy);
    await runLogged("npm", ["npm", "install", "--prefix", dir, `${name}@${version}`, ...others], process.cwd(), log);
    rmSync(copy, { force: true });
  },
  flawOf(name, version, dir) {
    const manifest = path.join(dir, "node_modules", name, "package.json");
    const found = isFile(manifest) ? getString(JSON.parse(readText(manifest)), "version") : undefined;
    if (found && npm.isSame(found, version)) return undefined;
    return `${found ?? "nothing"} was installed in place of ${name} ${version}`;
  },
  platform: () => `${process.arch} ${process.versions.modules}`,
  programs: path.join("node_modules", ".bin"),
  kernelOf: (name) => (name === "deno" ? "deno jupyter --kernel --conn {connection_file}" : undefined),
};
