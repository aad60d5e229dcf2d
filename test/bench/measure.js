// What the benchmarks share. Memory is read from /proc, so they run on Linux.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const GOLDEN = [process.execPath, path.join(ROOT, "bin/golden.js")];
/** Another release to measure beside this one, if the variable EARLIER names its bin/golden.js. */
export const EARLIER = process.env.EARLIER && [process.execPath, path.resolve(process.env.EARLIER)];
export const MACHINE = `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`;

export const WORK = mkdtempSync(path.join(tmpdir(), "bench-"));
process.on("exit", () => rmSync(WORK, { recursive: true }));

export function folderWith(name, files) {
  const folder = path.join(WORK, name);
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(path.join(folder, file), text);
  return folder;
}

/** Each tool has an environment of its own, since pytest imports every plugin that is installed. */
export function pythonWith(name, ...packages) {
  const constraints = path.join(ROOT, "test/kernels/requirements.txt");
  const venv = path.join(ROOT, ".kernels/bench", name);
  if (!existsSync(venv)) execFileSync("python3", ["-m", "venv", venv]);
  // A package that is given with its version is not held to the tests' own.
  const held = readFileSync(constraints, "utf8")
    .split("\n")
    .filter((line) => !packages.some((each) => each.startsWith(`${line.split("=")[0]}==`)));
  const list = path.join(venv, "constraints.txt");
  if (read(list) !== `${held.join("\n")}\n# ${packages}`) {
    writeFileSync(list, held.join("\n"));
    execFileSync(`${venv}/bin/python`, ["-m", "pip", "install", "--quiet", "--constraint", list, ...packages]);
    writeFileSync(list, `\n# ${packages}`, { flag: "a" });
  }
  return `${venv}/bin/python`;
}

function read(file) {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return "";
  }
}

const megabytes = (pid, file, field) =>
  Number(new RegExp(`^${field}:\\s+(\\d+)`, "m").exec(read(`/proc/${pid}/${file}`))?.[1] ?? 0) / 1024;

function treeOf(pid) {
  const children = read(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean);
  return [pid, ...children.flatMap(treeOf)];
}

/**
 * Runs a command, and throws unless it exits with `code` and prints `proof`. `own` is the peak memory of its own
 * process, and `cpu` its time. With `wholeTree`, which costs time, `tree` is the peak of all its processes, shared pages counted once.
 */
export async function measure([program, ...args], { cwd, env, code = 0, proof = "", wholeTree = false } = {}) {
  // Extra certificates are parsed at every start of Node, and would hide what is being measured.
  const { NODE_EXTRA_CA_CERTS: _certificates, ...inherited } = process.env;
  const began = performance.now();
  const child = spawn(program, args, {
    cwd,
    env: { ...inherited, GOLDEN_CACHE_DIR: path.join(WORK, "cache"), ...env },
  });
  let [output, own, tree, cpu] = ["", 0, 0, 0];
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  const sampler = setInterval(() => {
    own = Math.max(own, megabytes(child.pid, "status", "VmHWM"));
    // User and system time, in hundredths of a second.
    const [user, system] = read(`/proc/${child.pid}/stat`).replace(/.*\) /s, "").split(" ").slice(11, 13).map(Number);
    cpu = Math.max(cpu, (user + system) / 100 || 0);
    if (wholeTree)
      tree = Math.max(
        tree,
        treeOf(child.pid).reduce((sum, pid) => sum + megabytes(pid, "smaps_rollup", "Pss"), 0),
      );
  }, 25);
  const exit = await new Promise((resolve) => child.on("close", resolve));
  const seconds = (performance.now() - began) / 1000;
  clearInterval(sampler);
  if (exit !== code || !output.includes(proof))
    throw new Error(`${args.join(" ")} exited with ${exit}:\n${output.slice(-3000)}`);
  return { seconds, own, tree, cpu, output };
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export function target(what, value, isMet) {
  console.log(`${isMet(value) ? "met   " : "MISSED"}  ${what}: ${value.toFixed(2)}`);
}
