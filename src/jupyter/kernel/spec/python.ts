import { spawnSync } from "node:child_process";
import { findProgram, invocation } from "../../../base/programs.js";
import type { Json } from "../../protocol/json.js";

/** What jupyter_client would know of itself, if the Python on PATH ran it. */
export interface PythonFacts {
  executable: string;
  prefix: string;
  /** Where `pip install --user` installs, if this Python looks there. */
  userBase: string | null;
}

const FACTS = `import site
value = {"executable": sys.executable, "prefix": sys.prefix, "userBase": site.getuserbase() if site.ENABLE_USER_SITE else None}`;

const NATIVE_SPEC = `import ipykernel.kernelspec
value = ipykernel.kernelspec.get_kernel_dict()`;

export const pythonOnPath = (searchPath = process.env.PATH): string | undefined =>
  findProgram(process.platform === "win32" ? "python" : "python3", searchPath) ?? findProgram("python", searchPath);

/** The Python whose wheel golden runs from, or else the one on `PATH`. */
export const findPython = (searchPath?: string): string | undefined =>
  process.env.GOLDEN_PYTHON ?? pythonOnPath(searchPath);

const answers = new Map<string, Json | undefined>();

/** The `value` that this code sets; nothing if there is no Python, or the code fails. */
function ask(code: string, python = findPython()): Json | undefined {
  if (!python) return undefined;
  // With the current folder on its path, a json.py that lies there would run.
  const script = `import sys\nsys.path[:] = filter(None, sys.path)\nimport json\n${code}\nprint("\\n" + json.dumps(value))`;
  if (!answers.has(python + code)) {
    const { program, args, options } = invocation([python, "-"], process.env);
    const { stdout } = spawnSync(program, args, { ...options, input: script, encoding: "utf8", timeout: 60_000 });
    answers.set(python + code, lastLineOf(stdout ?? ""));
  }
  return answers.get(python + code);
}

function lastLineOf(text: string): Json | undefined {
  try {
    return JSON.parse(text.trim().split("\n").at(-1) as string);
  } catch {
    return undefined;
  }
}

export const pythonFacts = (): PythonFacts | undefined => ask(FACTS) as PythonFacts | undefined;

/** The kernelspec that an importable ipykernel stands for when none is installed. */
export const nativeSpec = (): Json | undefined => ask(NATIVE_SPEC) ?? ask(NATIVE_SPEC, pythonOnPath());
