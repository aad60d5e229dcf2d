import type { Command } from "commander";
import type { KernelChoice } from "../run/kernels.js";
import { browserOption } from "./flags.js";

/** Where a kernel that is given by its name runs, if that is not as a process of this machine. */
type Place = Pick<KernelChoice, "server" | "lite">;

/**
 * Adds the flags by which a command takes several kernels. Returns a function that lists the kernels in the order
 * given.
 */
export function addSideFlags(command: Command): () => KernelChoice[] {
  const sides: KernelChoice[] = [];
  let place: Place | undefined;
  command
    .option(
      "-k, --kernel <name|path>",
      "a kernel's name, or the path of its kernelspec; repeat it for a second kernel",
      (kernel) => sides.push({ kernel, ...place }),
    )
    .option("--server <url>", "start each --kernel that follows on this Jupyter Server", (server) => {
      place = { server };
    })
    .option("--lite <dir>", "run each --kernel that follows in a browser, from this JupyterLite site", (lite) => {
      place = { lite };
    })
    .addOption(browserOption())
    .option(
      "--kernel-cmd <command>",
      "start a kernel with this command, which must hold {connection_file}",
      (kernelCmd) => sides.push({ kernelCmd }),
    );
  command.on("option:existing", (existing: string) => sides.push({ existing }));
  const placed = (): KernelChoice[] => {
    if (!place || sides.some(({ server, lite }) => server ?? lite)) return sides;
    // A `--server` or `--lite` that comes after all the kernels applies to each `--kernel`.
    return sides.length === 0 ? [place] : sides.map((side) => (side.kernel ? { ...side, ...place } : side));
  };
  return () => placed().map((side) => ({ ...side, browser: command.getOptionValue("browser") }));
}
