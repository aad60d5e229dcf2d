import path from "node:path";
import { UsageError } from "../base/errors.js";
import { shown } from "../base/files.js";
import { Kernel } from "../kernel/kernel.js";
import { LocalBackend } from "../kernel/local.js";
import { commandSpec, findSpec, type KernelSpec } from "../kernel/spec.js";
import type { Case } from "../suite/case.js";

/** What the caller says about the kernel. It wins over every setting. */
export interface KernelChoice {
  /** A name or a path. */
  kernel?: string;
  kernelCmd?: string;
  spec?: KernelSpec;
}

export const isChosen = ({ kernel, kernelCmd, spec }: KernelChoice): boolean => Boolean(kernel ?? kernelCmd ?? spec);

export function specFor({ file, settings }: Pick<Case, "file" | "settings">, choice: KernelChoice): KernelSpec {
  if (choice.spec) return choice.spec;
  if (choice.kernelCmd !== undefined) return commandSpec(choice.kernelCmd);
  if (choice.kernel !== undefined) return findSpec(choice.kernel, settings.kernels, process.cwd());
  if (settings.kernel) return findSpec(settings.kernel, settings.kernels, settings.kernelBase ?? path.dirname(file));
  throw new UsageError(`${shown(file)}: no kernel is chosen; set kernel = "NAME" in golden.toml, or pass --kernel`);
}

/** A fresh kernel for a case. Nothing starts until its first session is asked for. */
export function kernelFor(testCase: Pick<Case, "file" | "settings">, choice: KernelChoice): Kernel {
  const { file, settings } = testCase;
  return new Kernel(
    new LocalBackend(specFor(testCase, choice), { cwd: path.dirname(file), env: settings.env }, settings),
  );
}
