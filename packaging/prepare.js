// Builds the package when npm installs it from git, or packs it.
import { execSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import path from "node:path";

const { npm_config_global, npm_config_location, npm_config_global_prefix = "", npm_package_name = "" } = process.env;
const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

// For "npm install --global GIT_URL", npm prepares its temporary clone with --global too. That installs no
// dependencies, and links the clone into the place where the package is about to be unpacked. Whatever npm had
// put there is lost, which is why package.json bundles the dependencies.
if (!existsSync("node_modules/typescript"))
  run("npm ci --global=false --location=project --prefix . --include=dev --ignore-scripts --no-audit --no-fund");
const isGlobal = npm_config_global === "true" || npm_config_location === "global";
if (isGlobal && /^git-clone/.test(path.basename(process.cwd()))) {
  const lib = process.platform === "win32" ? "" : "lib";
  const link = path.join(npm_config_global_prefix, lib, "node_modules", npm_package_name);
  if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(link) === process.cwd()) {
    unlinkSync(link);
    mkdirSync(link);
  }
}
run("npm run build --global=false --location=project --prefix .");
