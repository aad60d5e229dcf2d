// Installs one side of a bug: a kernel with the pinned releases, in a folder of its own that later runs use again.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../measure.js";
import { packageOf } from "./bugs.js";

export const CACHE = path.join(ROOT, ".kernels/bench/history");
const TOOLS = path.join(ROOT, ".kernels/installer/bin");

const run = (program, ...args) => execFileSync(program, args, { stdio: "pipe" });

function conda(prefix, pins) {
  run("micromamba", "create", "--yes", "--quiet", "--prefix", prefix, "--channel", "conda-forge", ...pins);
}

function npm(prefix, pins) {
  run("npm", "install", "--silent", "--prefix", prefix, ...pins);
}

/** What is not pinned has the version of the project's own tests. A pin such as `python=3.13` comes from conda-forge. */
function pypi(prefix, pins, goodPrefix) {
  const python = pins.find((pin) => packageOf(pin) === "python");
  const base = python ? path.join(install("python", [python]), "bin/python") : "python3";
  run(`${TOOLS}/uv`, "venv", "--quiet", "--python", base, prefix);
  // Starting from the good side's files saves compiling the packages that both sides have.
  if (goodPrefix) run("cp", "--archive", "--link", "--no-clobber", `${goodPrefix}/lib`, `${goodPrefix}/share`, prefix);
  const pinned = pins.filter((pin) => pin.includes("==")).map(packageOf);
  const held = readFileSync(path.join(ROOT, "test/kernels/requirements.txt"), "utf8")
    .split("\n")
    .filter((line) => !pinned.includes(packageOf(line)));
  writeFileSync(path.join(prefix, "constraints.txt"), held.join("\n"));
  // uv does not read pip's settings.
  const configured = spawnSync(`${TOOLS}/pip`, ["config", "get", "global.index-url"], { encoding: "utf8" }).stdout;
  const index = process.env.PIP_INDEX_URL ?? configured.trim();
  const options = ["--python", `${prefix}/bin/python`, "--constraint", `${prefix}/constraints.txt`];
  // A trial cannot write bytecode, so the kernel of `init --full` would compile its modules at every start.
  if (!goodPrefix) options.push("--compile-bytecode");
  if (index) options.push("--default-index", index);
  run(`${TOOLS}/uv`, "pip", "install", "--quiet", ...options, ...pins.filter((pin) => pin !== python));
}

const pythonModule = (name) => ["python", "-m", name, "-f", "{connection_file}"];

/** `name` is the kernelspec's. `spec` stands in for a package that brings none. `libraries` are on both sides. */
const KERNELS = {
  "async-kernel": { installer: pypi, name: "async" },
  bash_kernel: {
    installer: pypi,
    libraries: ["ipykernel"],
    name: "bash",
    spec: { argv: pythonModule("bash_kernel"), language: "bash", env: { PS1: "$" } },
  },
  "calysto-scheme": {
    installer: pypi,
    libraries: ["calysto-scheme"],
    name: "calysto_scheme",
    spec: { argv: pythonModule("calysto_scheme"), language: "scheme" },
  },
  deno: {
    installer: npm,
    name: "deno",
    spec: {
      argv: ["deno", "jupyter", "--kernel", "--conn", "{connection_file}"],
      language: "typescript",
      interrupt_mode: "message",
    },
  },
  // PyQt5 5.15.12 crashes as soon as it makes an application.
  ipykernel: { installer: pypi, libraries: ["ipywidgets", "matplotlib", "PyQt5==5.15.11"], name: "python3" },
  irkernel: { installer: conda, name: "ir" },
  jjava: { installer: pypi, name: "java" },
  python: { installer: conda },
  "xeus-python": { installer: pypi, name: "xpython" },
};

export const nameOfSide = (pins) => pins.join("_").replace(/[=@]+/g, "-");

function install(kernel, pins, good = pins) {
  const { installer, libraries = [], name, spec } = KERNELS[kernel];
  const prefix = path.join(CACHE, "installs", nameOfSide(pins));
  const done = path.join(prefix, "installed");
  if (existsSync(done)) return prefix;
  console.error(`installing ${pins.join(" ")}`);
  rmSync(prefix, { recursive: true, force: true });
  installer(prefix, [...pins, ...libraries], pins === good ? undefined : install(kernel, good));
  if (spec) {
    const folder = path.join(prefix, "share/jupyter/kernels", name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, "kernel.json"), JSON.stringify({ display_name: name, ...spec }));
  }
  writeFileSync(done, "");
  return prefix;
}

/** The kernel's name, and the variables under which that name means these releases. */
export function activate(kernel, pins, good) {
  const prefix = install(kernel, pins, good);
  const env = {
    JUPYTER_PATH: `${prefix}/share/jupyter`,
    PATH: `${prefix}/bin:${prefix}/node_modules/.bin:${process.env.PATH}`,
    QT_QPA_PLATFORM: "offscreen",
  };
  return { name: KERNELS[kernel].name, env };
}
