import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, isFolder } from "../base/files.js";
import { type Case, folderOf } from "../case/case.js";
import { AttachedBackend } from "../jupyter/kernel/attached.js";
import { BrowserBackend } from "../jupyter/kernel/browser/backend.js";
import { type Backend, Kernel } from "../jupyter/kernel/kernel.js";
import { LocalBackend } from "../jupyter/kernel/local/backend.js";
import type { Spawner } from "../jupyter/kernel/local/process.js";
import { RemoteBackend } from "../jupyter/kernel/remote/backend.js";
import { specOfNotebook } from "../jupyter/kernel/spec/language.js";
import { browserSpec, commandSpec, findSpec, type KernelSpec } from "../jupyter/kernel/spec/spec.js";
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
  /** The folder of a built JupyterLite site. `kernel` is then the name of one of its kernels. */
  lite?: string;
  /** The program of the browser, for a kernel that runs in a browser. */
  browser?: string;
}

type CaseSettings = Pick<Case, "file" | "settings"> & { format?: number };

export function isChosen({ kernel, kernelCmd, spec, server, existing, lite }: KernelChoice): boolean {
  return [kernel, kernelCmd, spec, server, existing, lite].some((given) => given !== undefined);
}

export function specFor(testCase: CaseSettings, choice: KernelChoice): KernelSpec {
  const { lite, browser } = choice;
  const spec = lite === undefined ? namedSpec(testCase, choice) : specOnSite(testCase.settings, lite, choice.kernel);
  return spec.inBrowser && browser !== undefined ? { ...spec, inBrowser: { ...spec.inBrowser, browser } } : spec;
}

/** Whether a case would run in a browser. A choice that names no kernel is reported when the case runs. */
export function runsInBrowser(testCase: CaseSettings, choice: KernelChoice): boolean {
  if (choice.lite !== undefined || choice.spec)
    return choice.lite !== undefined || choice.spec?.inBrowser !== undefined;
  const { kernel, kernels, notebookKernel } = testCase.settings;
  const name = isChosen(choice) ? choice.kernel : (kernel ?? notebookKernel?.name);
  return choice.server === undefined && kernels[name?.toLowerCase() ?? ""]?.lite !== undefined;
}

/** A notebook that was saved on `python3` runs on the site's Python kernel, as it does in JupyterLite itself. */
function specOnSite({ kernel, notebookKernel }: Case["settings"], site: string, given: string | undefined): KernelSpec {
  const wanted = given === undefined && notebookKernel ? notebookKernel : { name: given ?? kernel };
  // A local path means nothing on a site, so the kernelspec's folder name is used as the kernel's name there.
  const name = wanted.name && path.basename(wanted.name.replace(/[\\/]kernel\.json$/, ""));
  return browserSpec({ ...wanted, name, site: path.resolve(site) });
}

function namedSpec({ file, settings }: CaseSettings, choice: KernelChoice): KernelSpec {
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
  const spec = specFor({ file, settings }, choice);
  if (spec.inBrowser) return new BrowserBackend(spec.inBrowser, file, settings);
  const cwd = folderOf({ file, settings });
  if (settings.cwd && !isFolder(cwd))
    throw new UsageError(`${displayPath(file)}: its cwd, ${displayPath(cwd)}, is no folder`);
  const surroundings = { cwd, env: settings.env, inheritance: formatOf(format).inheritance };
  return new LocalBackend(spec, surroundings, settings, spawner);
}
