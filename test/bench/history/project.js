// A project whose cases are approved on a bug's good side, and then run on its bad side. All that it has done is kept
// in its folder, so bugs with the same sides share the work, and an interrupted benchmark goes on where it stopped.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { activate, CACHE, nameOfSide } from "./install.js";
import { provokingSteps, stepWithSign } from "./sign.js";

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

function golden({ checkout, folder, kernel, good, jobs }, pins, command, ...args) {
  const { name, env } = activate(kernel, pins, good);
  const argv = [path.join(checkout, "bin/golden.js"), command, ...args, "--kernel", name, "--jobs", jobs];
  if (command === "run") argv.push("--reporter", "json");
  const { status, stdout, stderr } = spawnSync(process.execPath, argv, {
    cwd: folder,
    env: { ...process.env, ...env, GOLDEN_CACHE_DIR: path.join(CACHE, "golden-cache") },
    encoding: "utf8",
    maxBuffer: 1e9,
  });
  if (status !== 0 && status !== 1)
    throw new Error(`golden ${command} exited with ${status} on ${pins.join(" ")}:\n${stderr}${stdout.slice(0, 2000)}`);
  return stdout;
}

/** Approves the one case `proof`, or else the generated suite. A case that golden does not approve catches nothing. */
function approve(project, proof) {
  const { good } = project;
  const results = path.join(project.folder, "approved.json");
  if (existsSync(results)) return;
  rmSync(project.folder, { recursive: true, force: true });
  // golden looks for settings up to the root of a repository.
  mkdirSync(path.join(project.folder, ".git"), { recursive: true });
  if (proof) {
    mkdirSync(path.join(project.folder, "golden"));
    writeFileSync(path.join(project.folder, "golden/proof.input"), proof);
  } else {
    console.error(`writing and approving the suite on ${good.join(" ")}`);
    writeFileSync(path.join(project.folder, "init.txt"), golden(project, good, "init", "--full"));
  }
  writeFileSync(results, golden(project, good, "run", "--update"));
}

function resultOn(project, bad, name) {
  const file = path.join(project.folder, `${name}.on-${nameOfSide(bad)}.json`);
  if (!existsSync(file)) writeFileSync(file, golden(project, bad, "run", `golden/${name}.input`));
  return readJson(file).cases[0];
}

/**
 * The step at which the project goes red for the bug, if there is one. Each case has a kernel to itself, so a case
 * with no step that provokes the bug cannot show its sign, and is not run on the bad side.
 */
export function findSign(project, { bad, sign }, proof) {
  approve(project, proof);
  const cases = path.join(project.folder, "golden");
  for (const file of readdirSync(cases).filter((each) => each.endsWith(".expected"))) {
    const { steps } = readJson(path.join(cases, file));
    if (provokingSteps(sign, steps).length === 0) continue;
    const place = stepWithSign(sign, steps, resultOn(project, bad, path.basename(file, ".expected")));
    if (place) return place;
  }
  return undefined;
}
