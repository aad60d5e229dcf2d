import path from "node:path";
import { StartError } from "../../../base/errors.js";
import { findProgram } from "../../../base/programs.js";

const ON_PATH = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge"];

/** macOS and Windows install a browser where no search path leads. */
function usualPlaces(): string[] {
  if (process.platform === "darwin")
    return ["Chromium", "Google Chrome", "Microsoft Edge"].map(
      (app) => `/Applications/${app}.app/Contents/MacOS/${app}`,
    );
  const roots = ["LOCALAPPDATA", "PROGRAMFILES", "PROGRAMFILES(X86)"].flatMap((name) => process.env[name] ?? []);
  const programs = [
    "Chromium/Application/chrome",
    "Google/Chrome/Application/chrome",
    "Microsoft/Edge/Application/msedge",
  ];
  return programs.flatMap((program) => roots.map((root) => path.join(root, program)));
}

/** The program that `--browser` names, or else the first Chromium, Chrome or Edge that is installed. */
export function findBrowser(given: string | undefined): string {
  const candidates = given === undefined ? [...ON_PATH, ...usualPlaces()] : [given];
  const found = candidates.map((name) => findProgram(name, process.env.PATH)).find(Boolean);
  if (found) return found;
  if (given !== undefined) throw new StartError(`the browser "${given}" was not found`);
  throw new StartError("no browser was found; install Chromium, Chrome or Edge, or name its program with --browser", {
    missing: true,
  });
}
