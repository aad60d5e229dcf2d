import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, isFolder } from "../base/files.js";
import { type Case, folderOf } from "../case/case.js";
import { AttachedBackend } from "../jupyter/kernel/attached.js";
import { type Backend, Kernel } from "../jupyter/kernel/kernel.js";
import { LocalBackend } from "../jupyter/kernel/local/backend.js";
import type { Spawner } from "../jupyter/kernel/local/process.js";
import { RemoteBackend } from "../jupyter/kernel/remote/backend.js";
import { specOfNotebook } from "../jupyter/kernel/spec/language.js";
import { commandSpec, findSpec, type KernelSpec } from "../jupyter/kernel/spec/spec.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";

/** The kernel that the command line or the API chose. This choice wins over every setting. */
export interface KernelChoice {
  /** A name or a path. */
  kernel?: string;
  kernelCmd?: string;
  spec?: KernelSpec;
  /** The URL of a Jupyter Server or a gateway. */
  server?: string;
  /** The connection file of a running kernel. */
  existing?: string;
}

type CaseSettings = Pick<Case, "file" | "settings"> & { format?: number };

export function isChosen({ kernel, kernelCmd, spec, server, existing }: KernelChoice): boolean {
  return [kernel, kernelCmd, spec, server, existing].some((given) => given !== undefined);
}

export function specFor({ file, settings }: CaseSettings, choice: KernelChoice): KernelSpec {
  const command = choice.spec ?? (choice.kernelCmd === undefined ? undefined : commandSpec(choice.kernelCmd));
  // `--kernel-cmd` has no way to give an interrupt mode, so that comes from the `[kernels]` entry of the case's kernel.
  if (command)
    return { interrupt_mode: settings.kernels[settings.kernel?.toLowerCase() ?? ""]?.interrupt_mode, ...command };
  if (choice.kernel !== undefined) return findSpec(choice.kernel, settings.kernels, process.cwd());
  if (settings.notebookKernel) return specOfNotebook(settings.notebookKernel, settings.kernels, path.dirname(file));
  if (settings.kernel) return findSpec(settings.kernel, settings.kernels, settings.kernelBase ?? path.dirname(file));
  throw new UsageError(
    `${displayPath(file)}: no kernel is chosen; set kernel = "NAME" in golden.toml, or pass --kernel`,
  );
}

/** A fresh kernel for a case. Nothing starts until its first session is asked for. */
export function kernelFor(testCase: CaseSettings, choice: KernelChoice, spawner?: Spawner): Kernel {
  return new Kernel(backendFor(testCase, choice, spawner));
}

function backendFor(
  { file, settings, format = NEWEST.version }: CaseSettings,
  choice: KernelChoice,
  spawner?: Spawner,
): Backend {
  if (choice.existing !== undefined) return new AttachedBackend(choice.existing, settings);
  if (choice.server !== undefined) {
    // A local path means nothing on a server, so the kernelspec's folder name is used as the kernel's name there.
    const name = (choice.kernel ?? settings.kernel)?.replace(/[\\/]kernel\.json$/, "");
    if (!name && settings.notebookKernel)
      throw new UsageError(
        `${displayPath(file)}: the notebook names no kernel; choose one of the server's with --kernel`,
      );
    return new RemoteBackend(choice.server, name && path.basename(name), settings.env, settings);
  }
  const cwd = folderOf({ file, settings });
  if (settings.cwd && !isFolder(cwd))
    throw new UsageError(`${displayPath(file)}: its cwd, ${displayPath(cwd)}, is no folder`);
  const surroundings = { cwd, env: settings.env, inheritance: formatOf(format).inheritance };
  return new LocalBackend(specFor({ file, settings }, choice), surroundings, settings, spawner);
}
