import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { test } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const VENV = path.join(ROOT, ".kernels/venv");
export const PYTHON = path.join(VENV, "bin/python");
export const specOf = (name) => path.join(VENV, "share/jupyter/kernels", name);

export const DENO_ARGV = [
  process.execPath,
  path.join(ROOT, "node_modules/deno/bin.cjs"),
  ...["jupyter", "--kernel", "--conn", "{connection_file}"],
];

/** A golden.toml for a kernel that is given by its command. */
export const tomlFor = (argv, more = "") =>
  `kernel = "k"\n${more}\n[kernels.k]\nargv = ${JSON.stringify(argv)}\ninterrupt_mode = "message"\n`;

/** A golden.toml for the misbehaving kernel; `fault` is what it does wrong at its start. */
export const faulty = (more = "", fault = "none") =>
  tomlFor([process.execPath, path.join(ROOT, "test/kernels/faulty.js"), "{connection_file}", fault], more);

export const settingsOf = (name) =>
  name === "deno" ? tomlFor(DENO_ARGV) : `kernel = ${JSON.stringify(specOf(name))}\n`;

/** `test`, for one that needs these files. Without them it is skipped, unless GOLDEN_TEST_ALL is set, as in CI. */
export function needing(...files) {
  const missing = files.find((file) => !existsSync(file));
  if (!missing) return test;
  if (!process.env.GOLDEN_TEST_ALL) return test.skip;
  throw new Error(`${missing} is missing; run "npm run kernels"`);
}

export const withKernel = (...names) => needing(...names.filter((name) => name !== "deno").map(specOf));

/** Python that notes the folder of each run in a file outside the project. */
export const NOTE = 'print(os.getcwd(), file=open(os.path.expanduser("~/runs"), "a"), flush=True)';
export const runsOf = (p) => p.read("../home/runs").trimEnd().split("\n");
