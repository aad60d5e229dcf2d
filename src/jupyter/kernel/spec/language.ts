// Finds a notebook's kernel from the kernelspec or the language in its metadata.
import { StartError, UsageError, unlessUsageError } from "../../../base/errors.js";
import { findSpec, type KernelDefinition, type KernelSpec, kernelNames } from "./spec.js";

type Defined = Record<string, KernelDefinition>;

/** Python's own kernel comes first. A name such as `C++17` counts for `c++`. */
export function kernelsOf(language: string, defined: Defined): string[] {
  const plain = (name = ""): string => name.toLowerCase().replace(/ ?\d+$/, "");
  const names = [...new Set([...Object.keys(defined), ...kernelNames()])];
  return names
    .filter((name) => plain(unlessUsageError(() => findSpec(name, defined, "."))?.language) === plain(language))
    .sort((a, b) => Number(b === "python3") - Number(a === "python3"));
}

/** The kernel that a notebook names or, if it names none, an installed kernel for its language. */
export function specOfNotebook(
  { name, language = "" }: { name?: string; language?: string },
  defined: Defined,
  base: string,
): KernelSpec {
  try {
    if (name) return findSpec(name, defined, base);
  } catch (error) {
    if (!(error instanceof StartError && error.missing)) throw error;
  }
  const [first, ...others] = language ? kernelsOf(language, defined) : [];
  if (name) {
    const none = language
      ? `no other kernel for ${language} is installed either`
      : 'choose a kernel with --kernel; "golden kernels" lists them';
    const remedy = first ? `try --kernel ${first}, which runs ${language}` : none;
    throw new StartError(`the kernel "${name}" is not installed, and the notebook names it; ${remedy}`, {
      missing: true,
    });
  }
  const unnamed = `the notebook names no kernel, only its language, ${language}`;
  if (!first) throw new StartError(`${unnamed}, and no kernel for that language is installed`, { missing: true });
  if (others.length > 0)
    throw new UsageError(`${unnamed}; choose with --kernel among ${[first, ...others].join(", ")}`);
  return findSpec(first, defined, base);
}
