import { writeFileSync } from "node:fs";
import path from "node:path";
import { load } from "../base/lazy.js";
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
    await runLogged("npm", ["npm", "install", "--prefix", dir, `${name}@${version}`, ...others], process.cwd(), log);
  },
  platform: () => `${process.arch} ${process.versions.modules}`,
  programs: path.join("node_modules", ".bin"),
  kernelOf: (name) => (name === "deno" ? "deno jupyter --kernel --conn {connection_file}" : undefined),
};
