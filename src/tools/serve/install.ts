import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { isFile, readText, writeAtomic } from "../../base/files.js";
import { installedFile } from "../../base/installed.js";
import type { Transcript } from "../../case/transcript/types.js";
import { resolvedArgv } from "../../jupyter/kernel/local/command.js";
import { userDataFolder } from "../../jupyter/kernel/spec/search-path.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { get, getString } from "../../jupyter/protocol/json.js";
import { featuresIn } from "./script.js";

const BIN = installedFile("bin/golden.js");

/** What a front end must know of a kernel before it starts it. */
interface Traits {
  language?: string;
  interrupt_mode: "signal" | "message";
  hasDebugger: boolean;
}

export function traitsOfReplay(transcripts: Transcript[]): Traits {
  // An interrupt by message leaves a reply in the transcript and a signal does not, so the replay must use the recorded
  // mode.
  const bySignal = transcripts.some(({ steps }) => steps.some(({ interrupted, control }) => interrupted && !control));
  return {
    language: getString(transcripts[0]?.kernel, "language_info", "name"),
    interrupt_mode: bySignal ? "signal" : "message",
    hasDebugger: featuresIn(transcripts).includes("debugger"),
  };
}

export function traitsOfKernel({ language, interrupt_mode = "signal", metadata }: KernelSpec): Traits {
  return { language, interrupt_mode, hasDebugger: get(metadata, "debugger") === true };
}

/** A front end has another PATH and other folders to search, so the recorder gets a copy of the kernelspec found here. */
function keep(spec: KernelSpec, folder: string): string {
  const { name, origin: _origin, folder: _folder, names: _names, ...fields } = spec;
  const file = path.join(folder, "kept", name, "kernel.json");
  writeAtomic(file, `${JSON.stringify({ ...fields, argv: resolvedArgv(spec) }, null, 2)}\n`, true);
  return file;
}

/**
 * Writes a kernelspec that runs `golden serve` with `args`, and returns its folder. It overwrites only a kernelspec
 * that golden wrote.
 */
export function installKernel(
  name: string,
  prefix: string | undefined,
  args: string[],
  { language = "text", interrupt_mode, hasDebugger }: Traits,
  kept?: KernelSpec,
): string {
  if (!/^[a-z0-9][a-z0-9._-]*$/i.test(name))
    throw new UsageError(`--install ${name}: a kernel's name holds only letters, digits and . _ -`);
  const data = prefix === undefined ? userDataFolder() : path.join(prefix, "share", "jupyter");
  const file = path.resolve(data, "kernels", name.toLowerCase(), "kernel.json");
  if (isFile(file) && !readText(file).includes('"golden_serve"')) {
    throw new UsageError(`${file} is another kernel's; choose another name`);
  }
  const keptArgs = kept ? ["--kept", keep(kept, path.dirname(file))] : [];
  const spec = {
    argv: [process.execPath, BIN, "serve", ...args, ...keptArgs, "-f", "{connection_file}"],
    display_name: name,
    language,
    interrupt_mode,
    metadata: { golden_serve: true, ...(hasDebugger ? { debugger: true } : {}) },
  };
  writeAtomic(file, `${JSON.stringify(spec, null, 2)}\n`, true);
  return path.dirname(file);
}
