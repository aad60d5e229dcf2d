// How a bug report's script starts the kernel on a maintainer's machine, which has none of the reporter's folders.
import path from "node:path";
import { hasEntry } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { prefixOfSpec, resolvedArgv } from "../../jupyter/kernel/local/command.js";
import { installedKernels, type KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { literal } from "../../jupyter/protocol/python.js";

/** Starts the kernel by name if Jupyter can find it by that name where it is installed, and otherwise by its command. */
export function launchOf(kernel: KernelSpec | string, { settings }: Case): { definitions: string[]; manager: string } {
  const byName = (name: string) => ({ definitions: [], manager: `KernelManager(kernel_name=${literal(name)})` });
  if (typeof kernel === "string") return byName(kernel);
  if (kernel.origin === "ipykernel" || installedKernels().get(kernel.name) === kernel.folder)
    return byName(kernel.name);
  const argv = resolvedArgv(kernel, settings.env);
  const environment = environmentOf(argv[0] ?? "") ?? prefixOfSpec(kernel);
  const portable = (word: string): string => inEnvironment(word, environment);
  const variables = Object.entries(kernel.env ?? {}).map(([name, value]) => `${literal(name)}: ${portable(value)}`);
  const fields = `argv=[${argv.map(portable).join(", ")}], env={${variables.join(", ")}}, interrupt_mode=${literal(kernel.interrupt_mode ?? "signal")}`;
  const specs = `class Specs(kernelspec.KernelSpecManager):
    def get_kernel_spec(self, name):
        return kernelspec.KernelSpec(${fields})`;
  return { definitions: [specs], manager: "KernelManager(kernel_spec_manager=Specs())" };
}

/** The virtualenv or conda environment that a program is in. */
function environmentOf(program: string): string | undefined {
  const folders = [path.dirname(program), path.dirname(path.dirname(program))];
  return folders.find((folder) => ["pyvenv.cfg", "conda-meta"].some((name) => hasEntry(path.join(folder, name))));
}

/** A word as a Python expression. A path in the kernel's environment is taken from the environment that runs the script. */
function inEnvironment(word: string, environment: string | undefined): string {
  if (!environment || !word.startsWith(environment + path.sep)) return literal(word);
  const isPython = /^python[\d.]*(?:\.exe)?$/.test(path.basename(word));
  return isPython ? "sys.executable" : `sys.prefix + ${literal(word.slice(environment.length))}`;
}
